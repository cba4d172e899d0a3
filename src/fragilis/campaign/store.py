"""A campaign on disk: `campaign.json`, and one Parquet file for each finished chunk."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from fragilis._atomic import replacing, write_text
from fragilis._version import __version__
from fragilis.errors import InputError
from fragilis.model import storage
from fragilis.model.frozen import Frozen

MANIFEST = "campaign.json"


class Manifest(Frozen):
    """`key` is a checksum of everything that the results depend on."""

    name: str
    key: str
    chunks: int
    version: str = __version__


@dataclass(frozen=True)
class Store:
    """The folder of one campaign. Each chunk is stamped with the key and its own number."""

    folder: Path
    manifest: Manifest

    @classmethod
    def open(cls, folder: Path) -> Self:
        """Open a campaign that exists."""
        path = folder / MANIFEST
        try:
            content = path.read_bytes()
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}. Check the folder.") from None
        return cls(folder, storage.loads("campaign", Manifest, content, str(path)))

    def prepare(self) -> list[int]:
        """Clear what a killed run left half written, and list the chunks still to do."""
        for leftover in self.folder.glob(".*.partial"):
            leftover.unlink()
        write_text(self.folder / MANIFEST, storage.dumps("campaign", self.manifest))
        return self.unfinished()

    def unfinished(self) -> list[int]:
        """The chunks that are missing, damaged, or from elsewhere."""
        return [chunk for chunk in range(self.manifest.chunks) if not self._is_sound(chunk)]

    def write(self, chunk: int, results: pd.DataFrame) -> None:
        """Save a chunk, whole or not at all."""
        table = pa.Table.from_pandas(results, preserve_index=False, nthreads=1)
        table = table.replace_schema_metadata({b"fragilis": self._stamp(chunk)})
        with replacing(self._path(chunk)) as scratch:
            pq.write_table(table, scratch, use_dictionary=False, write_page_checksum=True)

    def chunks(self, columns: Sequence[str] | None = None) -> Iterator[pd.DataFrame]:
        """The results, a chunk at a time and in order."""
        return (self._read(chunk, columns).to_pandas() for chunk in range(self.manifest.chunks))

    def read(self, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """All results."""
        return pd.concat(self.chunks(columns), ignore_index=True)

    def _path(self, chunk: int) -> Path:
        return self.folder / f"chunk-{chunk:06d}.parquet"

    def _stamp(self, chunk: int) -> bytes:
        return f"{self.manifest.key}/{chunk}".encode()

    def _read(self, chunk: int, columns: Sequence[str] | None = None) -> pa.Table:
        with pq.ParquetFile(self._path(chunk), page_checksum_verification=True) as file:
            return file.read(columns and list(columns), use_threads=False)

    def _is_sound(self, chunk: int) -> bool:
        try:
            stamps = self._read(chunk).schema.metadata or {}
        except (OSError, ValueError, pa.ArrowException):
            return False
        return bool(stamps.get(b"fragilis") == self._stamp(chunk))
