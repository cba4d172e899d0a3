"""`fragilis example`."""

from pathlib import Path
from typing import Annotated

import typer

from fragilis.cli.console import plain


def example(
    name: Annotated[str | None, typer.Argument(help="The example to write out.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="DIR", help="Its folder; by default, NAME."),
    ] = None,
) -> None:
    """List the examples, or write one out."""
    from fragilis.examples import EXAMPLES, write_example

    if name is None:
        for key, entry in EXAMPLES.items():
            print(f"{key:<10} {entry.about}")
        print("\nWrite one out with: fragilis example NAME -o DIR")
        return
    directory = output or Path(name)
    written = write_example(name, directory)
    print(plain(f"{written.about}\nIn {directory}, run:\n\n  {written.command}"))
