"""The files behind a list of paths, in a fixed order. Archives are never unpacked to disk."""

import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from lzma import LZMAError
from pathlib import Path, PurePosixPath

from fragilis.errors import LimitError, RecordError

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

MAX_FILE_BYTES = 1024**3
MAX_ARCHIVE_BYTES = 8 * 1024**3
MAX_MEMBERS = 200_000
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, LZMAError, EOFError, OSError, RuntimeError)


@dataclass(frozen=True)
class Source:
    """A file that may hold records. `load(n)` gives its first `n` bytes."""

    name: str  # within the folder or archive that was asked for
    path: Path  # the file on disk: for a member, its archive
    size: int
    load: Callable[[int], bytes]
    asked_for: bool = False

    def whole(self) -> bytes:
        if self.size > MAX_FILE_BYTES:
            raise LimitError(f"{self.name} is past the limit of 1 GB for a record. Split it.")
        return self.load(self.size + 1)


def sources(path: Path) -> Iterator[Source]:
    """Yield a file, or all that a folder or an archive holds."""
    try:
        if not path.is_dir():
            if not path.is_file():
                raise RecordError(f"{path} is not a file or a folder. Check the path.")
            yield from _file(path, path.name, asked_for=True)
            return
        for found in _walk(path, {path.resolve()}):
            yield from _file(found, found.relative_to(path).as_posix(), asked_for=False)
    except OSError as error:
        raise _unreadable(error.filename or path, error) from None


def _walk(folder: Path, seen: set[Path]) -> Iterator[Path]:
    for path in sorted(folder.iterdir(), key=lambda p: _natural(p.name)):
        if not path.is_dir():
            yield path
        elif not path.name.startswith(".") and path.resolve() not in seen:
            seen.add(path.resolve())
            yield from _walk(path, seen)


def _natural(name: str) -> tuple[list[str], str]:
    """Sort `far-2a` before `far-10a`, in the same way on every system."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [part.zfill(30) if index % 2 else part for index, part in enumerate(parts)], name


def _file(path: Path, name: str, *, asked_for: bool) -> Iterator[Source]:
    name = name.encode(errors="replace").decode()
    size = path.stat().st_size
    if size and _load(path, 4) in (b"PK\x03\x04", b"PK\x05\x06"):
        whole = Source(name, path, size, partial(_load, path), asked_for)
        yield from _members(whole)
    else:  # a pipe or a device has no size, and is not opened
        yield Source(name, path, size, partial(_load, path) if size else lambda _: b"", asked_for)


def _members(whole: Source) -> Iterator[Source]:
    try:
        archive = zipfile.ZipFile(whole.path)
    except _ZIP_FAULTS as error:
        raise _unreadable(whole.name, error) from None
    with archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):  # an office document
            yield whole
            return
        if len(members) > MAX_MEMBERS or sum(m.file_size for m in members) > MAX_ARCHIVE_BYTES:
            raise LimitError(
                f"{whole.name} is past the limit of {MAX_MEMBERS:,} files or 8 GB once unpacked. "
                "Split the archive."
            )
        for member in sorted(members, key=lambda m: _natural(m.filename)):
            inner = str(PurePosixPath(member.filename.replace("\\", "/")))
            name = inner if whole.asked_for else f"{whole.name}/{inner}"
            yield Source(name, whole.path, member.file_size, partial(_unpack, archive, member))


def _load(path: Path, count: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise _unreadable(path, error) from None


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo, count: int) -> bytes:
    try:
        with archive.open(member) as file:
            return file.read(count)
    except _ZIP_FAULTS as error:
        raise _unreadable(f"{member.filename} in {archive.filename}", error) from None


def _unreadable(name: object, error: Exception) -> RecordError:
    cause = getattr(error, "strerror", None) or error
    return RecordError(f"Cannot read {name}: {cause}. Get a whole, unlocked copy of it.")
