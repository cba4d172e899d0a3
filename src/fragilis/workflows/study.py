"""Run a study file of any kind."""

import pkgutil
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from os import PathLike
from pathlib import Path

from fragilis.errors import InputError
from fragilis.files.output import check_folder
from fragilis.files.study import mistakes, read_toml, validated
from fragilis.model.provenance import InputFile, Notice, Provenance, warn_all
from fragilis.studies.base import Study
from fragilis.workflows import studies
from fragilis.workflows.command import command_line
from fragilis.workflows.fit import Result

KINDS = tuple(m.name for m in pkgutil.iter_modules(studies.__path__) if m.name[0] != "_")


@dataclass(frozen=True)
class StudyRun:
    """Where a study comes from, where its results go, and what does the work."""

    path: Path
    output: Path
    seed: int
    workers: int | None = None
    scheduler: str | None = None

    @property
    def command(self) -> str:
        """The command that repeats the study."""
        return command_line(["run", self.path], {"seed": self.seed})

    def provenance(
        self, study: Study, notices: Iterable[Notice], inputs: Iterable[InputFile] = ()
    ) -> Provenance:
        """Record the study. Its file's checksum stands for its options."""
        return Provenance(
            route=study.kind,
            inputs=(InputFile.of(self.path), *inputs),
            seed=study.seed,
            warnings=tuple(notices),
        )


def run_study(
    study: str | PathLike[str],
    output: str | PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    seed: int | None = None,
) -> Result:
    """Run a study file and save its results in `output`, as `fragilis run` does."""
    if workers is not None and scheduler is not None:
        raise InputError("Give --workers for this machine or --scheduler for a cluster, not both.")
    if workers is not None and workers < 1:
        raise InputError(f"--workers must be 1 or more, not {workers}.")
    path = Path(study)
    document = read_toml(path) | ({} if seed is None else {"seed": seed})
    if (kind := document.get("kind")) not in KINDS:
        found = "missing" if kind is None else f"{kind!r:.40} is unknown"
        raise mistakes(str(path), [f"kind: {found}. Use one of {', '.join(KINDS)}."])
    module = import_module(f"{studies.__name__}.{kind}")
    spec = validated(module.SPEC, document, str(path), context=path.parent)
    check_folder(output, [path])
    result: Result = module.run(spec, StudyRun(path, Path(output), spec.seed, workers, scheduler))
    warn_all(result.warnings)
    result.save(output)
    return result
