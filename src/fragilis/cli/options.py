"""Options that several commands share, and the parsing of their values."""

import csv
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from fragilis.errors import InputError

if TYPE_CHECKING:
    from fragilis.files.tables import Table


def column(about: str) -> Any:
    """An option that names a column."""
    return typer.Option(metavar="COL", help=about, show_default=False)


def text(metavar: str, about: str) -> Any:
    """An option whose value is described by `metavar`."""
    return typer.Option(metavar=metavar, help=about, show_default=False)


TablePath = Annotated[
    Path, typer.Argument(metavar="TABLE", help="A CSV, text, spreadsheet or Parquet file.")
]
ModelPath = Annotated[
    Path,
    typer.Argument(metavar="MODEL", help="A model.json, an OpenQuake NRML file or a pelicun CSV."),
]
Folder = Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="Where results go.")]
Groups = Annotated[
    list[str] | None, text("NAME", "Use only this group; * and ? are wildcards. May be repeated.")
]
CsvFile = Annotated[Path, typer.Option("-o", "--output", metavar="FILE.csv", help="The result.")]
Im = Annotated[str, column("The intensity.")]
By = Annotated[str | None, column("Fit each group of this column on its own.")]
Where = Annotated[list[str] | None, text("COL=VALUE", "Use only these rows. May be repeated.")]
ImName = Annotated[str | None, text("NAME", "The intensity's name, in place of its header.")]
ImUnit = Annotated[str | None, text("UNIT", "The intensity's unit, if its header has none.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of the random numbers.")]
Level = Annotated[float, typer.Option(metavar="P", help="Probability inside the credible band.")]
Sheet = Annotated[str | None, text("NAME", "The sheet of a workbook, by name or from 1.")]
Encoding = Annotated[str | None, text("NAME", "The text encoding, such as cp1252.")]
Delimiter = Annotated[str | None, text("CHAR", "What separates the columns.")]
Decimal = Annotated[str | None, text("CHAR", "The decimal mark: a point or a comma.")]
Header = Annotated[
    bool | None,
    typer.Option("--header/--no-header", help="Whether there is a header.", show_default=False),
]


class TableFile(NamedTuple):
    """A table's path, with the options that settle how it is read."""

    path: Path
    sheet: str | None
    encoding: str | None
    delimiter: str | None
    decimal: str | None
    header: bool | None

    def read(self) -> "Table":
        from fragilis.files.tables import read_table

        return read_table(**self._asdict())


def names(option: str, value: str) -> list[str]:
    """Split a list at its commas. An item that holds a comma goes in double quotes."""
    try:
        items = [item.strip() for item in next(csv.reader([value], skipinitialspace=True), [])]
    except csv.Error:
        items = []
    if not items or "" in items:
        raise InputError(f"{option} has an empty item in {value!r}. Separate items by one comma.")
    return items


def numbers(option: str, value: str) -> list[float]:
    """Split a list of finite numbers."""
    return [_number(option, item) for item in names(option, value)]


def _number(option: str, item: str) -> float:
    try:
        if math.isfinite(number := float(item)):
            return number
    except ValueError:
        pass
    raise InputError(f"{option} takes numbers, such as 0.5,1,2, and {item!r} is not one.")


def conditions(where: list[str] | None) -> list[tuple[str, str]] | None:
    """Split each COL=VALUE."""
    for condition in where or ():
        if "=" not in condition:
            raise InputError(f"--where takes COL=VALUE, and {condition!r} has no equals sign.")
    return [(c.partition("=")[0], c.partition("=")[2]) for c in where] if where else None
