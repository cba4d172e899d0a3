"""The one reader of ground motions: files, folders and zip archives, recognised by content."""

from fragilis.files.records.read import RecordReader
from fragilis.files.records.sources import Paths

__all__ = ["Paths", "RecordReader"]
