"""Many columns at once, many cells, and a title as wide as the table."""

import numpy as np
import pytest

from fragilis.errors import TableError
from fragilis.files.tables import Selection, read_table


@pytest.fixture
def read(tmp_path):
    def read(text):
        (path := tmp_path / "table.csv").write_text(text)
        return read_table(path)

    return read


def test_a_matrix_leaves_out_missing_and_unwanted_rows(read):
    rows = Selection(read("g,a,b\nx,1.5,2\nx,3,NA\ny,5,6\nx,7,8D0\n"), {"g": "x"})
    expected = [[2, 1.5], [np.nan, 3], [np.nan, np.nan], [8, 7]]
    np.testing.assert_array_equal(rows.matrix(["b", "a"]), expected)
    assert rows.keep.tolist() == [True, False, False, True]


def test_a_matrix_follows_the_decimal_mark(read):
    assert Selection(read("a;b\n1,5;2\n3;4\n")).matrix([1, 2]).tolist() == [[1.5, 2], [3, 4]]


@pytest.mark.parametrize("cell", ["-1", "inf", "9999", ">2"])
def test_a_matrix_refuses_a_bad_cell(read, cell):
    with pytest.raises(TableError, match="row 3, column 'b'"):
        Selection(read(f"a,b\n1,2\n3,{cell}\n5,6\n")).matrix(["a", "b"])


def test_cells_stay_in_place_from_block_to_block(read):
    table = read("n,label\n" + "".join(f'{i}.5 ,"é""{i}"\n' for i in range(70_000))).to_pandas()
    assert table["n"].tolist() == [i + 0.5 for i in range(70_000)]
    assert table["label"].tolist() == [f'é"{i}' for i in range(70_000)]


def test_a_title_with_as_many_cells_as_the_header(read):
    table = read("Survey, Samoa\ndepth,damage\n0.5,1\n1.5,2\n")
    assert Selection(table).numbers("depth").tolist() == [0.5, 1.5]
    assert "counted as a title" in table.notices[0].message


@pytest.mark.parametrize("row", ["unknown,slight", "unknown,unknown", ">2,heavy"])
def test_a_bad_first_row_is_not_taken_for_the_header(read, row):
    assert read(f"depth,damage\n{row}\n0.5,slight\n1.5,none\n").columns == ("depth", "damage")
