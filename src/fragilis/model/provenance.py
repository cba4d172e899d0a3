"""Where a model came from, and the warnings that travel with it."""

import hashlib
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field, JsonValue

from fragilis import errors
from fragilis._version import __version__
from fragilis.model.frozen import Frozen, ReadOnlyDict


class InputFile(Frozen):
    """An input, by its name (never its folder) and its SHA-256 checksum."""

    name: str
    sha256: str

    @classmethod
    def of(cls, path: Path) -> Self:
        """Checksum the file at `path`."""
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        return cls(name=path.name.encode(errors="replace").decode(), sha256=digest)


class Notice(Frozen):
    """A warning kept as data, so that reports and saved models can repeat it."""

    kind: str
    message: str
    group: str = ""

    @classmethod
    def of(cls, category: type[errors.FragilisWarning], message: str, group: str = "") -> Self:
        """Make a notice of the given warning class."""
        return cls(kind=category.__name__, message=message, group=group)

    def __str__(self) -> str:
        return f"group {self.group!r}: {self.message}" if self.group else self.message


def warn_all(notices: Iterable[Notice]) -> None:
    """Raise notices as Python warnings, attributed to the caller of a public function."""
    for notice in notices:
        category = getattr(errors, notice.kind, errors.FragilisWarning)
        warnings.warn(str(notice), category, stacklevel=3)


class LeftOut(Frozen):
    """Rows of a table left out for one reason. `rows` numbers the first of them as in the file."""

    reason: str
    count: int
    rows: tuple[int, ...] = ()


class RowLedger(Frozen):
    """What became of a table's rows: `read` is `used` plus all that were left out."""

    read: int
    used: int
    left_out: tuple[LeftOut, ...] = ()


class Provenance(Frozen):
    """What it takes to make a model again, and what was said when it was made."""

    route: str = "python"
    version: str = __version__
    inputs: tuple[InputFile, ...] = ()
    options: Annotated[dict[str, JsonValue], AfterValidator(lambda d: ReadOnlyDict(d))] = Field(
        default_factory=ReadOnlyDict
    )
    seed: int | None = None
    rows: RowLedger | None = None
    warnings: tuple[Notice, ...] = ()
