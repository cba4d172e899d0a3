"""Open the ground motions that a study names."""

from dataclasses import dataclass
from pathlib import Path

from fragilis.files.records import RecordReader
from fragilis.model.provenance import InputFile, Notice
from fragilis.studies.shared.motion_source import Generated, MotionSource, Recorded, ShakenStudy


@dataclass(frozen=True)
class Motions:
    """A source, with what its reading has to report."""

    source: MotionSource
    notices: tuple[Notice, ...]
    inputs: tuple[InputFile, ...] = ()
    files: tuple[Path, ...] = ()


def open_motions(study: ShakenStudy) -> Motions:
    """Read the study's records, or check that all of its synthetic motions can be made."""
    if study.records:
        reader = RecordReader(study.records.paths, unit=study.records.unit, dt=study.records.dt)
        source = Recorded(list(reader))
        return Motions(source, tuple(reader.notices), tuple(reader.inputs), tuple(reader.files))
    assert study.motions is not None
    model, every = study.motions, range(study.motions.count)
    model.lengths(study.seed, every)
    notices = model.notices(model.parameters(study.seed, every))
    return Motions(Generated(model, model.count, study.seed), tuple(notices))
