"""Workbooks and Parquet, written by other libraries and named without a telling extension."""

import datetime
import io
import random
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

from fragilis.errors import InputError, LimitError, TableError
from fragilis.files.tables import Selection, limits, read_table

ROWS = [["site", "depth (m)", "damage"], ["A", 1.234, 0], ["007", 2.345, 3]]
FORMATS = ["xlsx", "xls", "ods", "parquet"]


def save(path, kind, rows=ROWS):
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    if kind == "parquet":
        frame.to_parquet(path)
    elif kind == "xls":
        sheet = (book := xlwt.Workbook()).add_sheet("data")
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell)
        book.save(path)
    else:
        frame.to_excel(
            buffer := io.BytesIO(), index=False, engine="odf" if kind == "ods" else "openpyxl"
        )
        path.write_bytes(buffer.getvalue())
    return path


def xlsx(path, **sheets):
    book = openpyxl.Workbook()  # its first sheet stays empty
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("kind", FORMATS)
def test_format_is_told_from_content(tmp_path, kind):
    rows = Selection(read_table(save(tmp_path / "survey.csv", kind)))
    assert rows.numbers("depth").tolist() == [1.234, 2.345]
    assert rows.labels("site")[1] == ("007", "A")
    assert rows.damage("damage")[1] == ("0", "3")
    assert rows.notices == []


def test_several_sheets_need_a_choice(tmp_path):
    path = xlsx(tmp_path / "b.xlsx", north=ROWS, south=ROWS[:2])
    with pytest.raises(TableError, match=r"'north', 'south'.*--sheet"):
        read_table(path)
    assert [len(read_table(path, sheet=sheet)) for sheet in ("North", 3, "3")] == [2, 1, 1]
    with pytest.raises(TableError, match="no sheet 'east'"):
        read_table(path, sheet="east")


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ("#DIV/0!", "#DIV/0!"),
        (datetime.date(2024, 5, 1), "2024-05-01"),
        ("=1+1", "formula"),
        (True, "True"),
    ],
)
def test_cells_that_are_not_numbers_are_refused(tmp_path, cell, shown):
    path = xlsx(tmp_path / "b.xlsx", data=[["Title"], [], *ROWS, ["C", cell, 1]])
    with pytest.raises(TableError, match=f"row 6, column 'depth.*{shown}"):
        Selection(read_table(path)).numbers("depth")


def test_typed_decimal_commas_leave_stored_numbers_alone(tmp_path):
    path = xlsx(tmp_path / "b.xlsx", data=[*ROWS, ["C", "0,5", 1]])
    assert Selection(read_table(path, decimal=",")).numbers(2).tolist() == [1.234, 2.345, 0.5]


def test_a_stray_far_cell_is_refused_before_the_sheet_is_laid_out(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "b.xlsx")
    with pytest.raises(LimitError, match="1,048,576 rows by 16,384 columns"):
        read_table(tmp_path / "b.xlsx")


def test_repeated_ods_rows_count_towards_the_limit(tmp_path):
    with (
        zipfile.ZipFile(save(tmp_path / "a", "ods")) as old,
        zipfile.ZipFile(tmp_path / "b", "w") as new,
    ):
        for member in old.namelist():
            repeated = b'<table:table-row table:number-rows-repeated="900000000">'
            new.writestr(member, old.read(member).replace(b"<table:table-row>", repeated))
    with pytest.raises(LimitError, match="rows, past the limit"):
        read_table(tmp_path / "b")


def test_the_size_limit_applies_once_unpacked(tmp_path, monkeypatch):
    path = save(tmp_path / "b.xlsx", "xlsx")
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2_000_000)
    monkeypatch.setattr(limits, "MAX_BYTES", 1_000_000)
    with pytest.raises(LimitError, match="GB"):
        read_table(path)


@pytest.mark.parametrize("kind", FORMATS)
def test_damaged_files_give_a_table_or_an_input_error(tmp_path, kind):
    rng, path, refused = random.Random(0), save(tmp_path / "b", kind), 0
    whole = path.read_bytes()
    for trial in range(40):
        data = bytearray(whole if trial % 4 else whole[: rng.randrange(len(whole))])
        for _ in range(3):
            data[rng.randrange(len(data))] = rng.randrange(256)
        path.write_bytes(data)
        try:
            read_table(path).to_pandas()
        except InputError:
            refused += 1
    assert refused
