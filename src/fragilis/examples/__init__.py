"""Examples to start from. All of their data is generated."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from fragilis.errors import InputError, nearest_names
from fragilis.examples import cloud, survey
from fragilis.files.output import write_file


@dataclass(frozen=True)
class Example:
    """`command` runs the example from inside its folder."""

    about: str
    command: str
    files: Callable[[], dict[str, str]]


EXAMPLES = {
    "survey": Example(
        "A generated tsunami damage survey of three building classes.",
        "fragilis fit survey survey.csv --im depth --damage damage --by class -o out",
        survey.files,
    ),
    "cloud": Example(
        "Generated results of 200 time histories of a frame, some of which collapse.",
        "fragilis fit cloud cloud.csv --im AvgSA --edp drift --thresholds 0.0025,0.006,0.015,0.02"
        " --collapse collapsed --candidates PGA,PGV -o out",
        cloud.files,
    ),
}


def write_example(name: str, directory: Path) -> Example:
    """Write an example's files, unless that would replace something else."""
    if name not in EXAMPLES:
        raise InputError(f"There is no example {name!r}. Try {nearest_names(name, EXAMPLES)}.")
    example = EXAMPLES[name]
    about = (
        f"{example.about}\nNothing here was observed.\n\nIn this folder, run:\n{example.command}\n"
    )
    files = example.files() | {f"about-{name}.txt": about}
    for file, text in files.items():
        path = directory / file
        if path.is_file() and path.read_bytes() != text.encode():
            raise InputError(f"{path} exists and differs from the example. Choose another -o.")
    for file, text in files.items():
        write_file(directory / file, text)
    return example
