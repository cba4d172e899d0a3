"""Run a study file of any kind."""

import pkgutil
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from os import PathLike
from pathlib import Path

from fragilis._lock import locked
from fragilis.campaign.executors import Workers
from fragilis.campaign.run import Campaigns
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
    workers: Workers

    @property
    def campaigns(self) -> Campaigns:
        """Where the study's long work is kept."""
        return Campaigns(self.output / "campaign", self.workers)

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
            options=study.model_dump(include={"extra_dispersion"}),
            seed=study.seed,
            warnings=tuple(notices),
        )


def run_study(
    path: str | PathLike[str],
    directory: str | PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    seed: int | None = None,
) -> Result:
    """Run a study file and save its results in `directory`, as `fragilis run` does."""
    path, folder, team = Path(path), Path(directory), Workers(workers, scheduler)
    document = read_toml(path) | ({} if seed is None else {"seed": seed})
    if (kind := document.get("kind")) not in KINDS:
        found = "missing" if kind is None else f"{kind!r:.40} is unknown"
        raise mistakes(str(path), [f"kind: {found}. Use one of {', '.join(KINDS)}."])
    module = import_module(f"{studies.__name__}.{kind}")
    form = module.spec(document) if hasattr(module, "spec") else module.SPEC
    spec = validated(form, document, str(path), context=path.parent)
    check_folder(folder, [path])
    with locked(folder):
        result: Result = module.run(spec, StudyRun(path, folder, spec.seed, team))
        warn_all(result.warnings)
        result.save(folder)
    return result
