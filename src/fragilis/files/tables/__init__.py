"""The one reader of users' tables: text, workbooks, Parquet and data frames."""

from fragilis.files.tables.read import TableLike, as_table, read_table
from fragilis.files.tables.selection import Selection, Where
from fragilis.files.tables.table import Table

__all__ = ["Selection", "Table", "TableLike", "Where", "as_table", "read_table"]
