"""Naming columns, reading their cells, and accounting for rows."""

import numpy as np
import pandas as pd
import pytest

from fragilis.errors import LimitError, TableError
from fragilis.files.tables import Selection, as_table


def column(*cells):
    return Selection(as_table({"x": list(cells)}))


def test_columns_by_header_then_by_position():
    names = ["PGA [g]", "SA(0.3) [g]", "SA(1.0) [g]", "Damage State(DS)", "1", "a", "A"]
    table = as_table({name: [1] for name in names})
    wanted = ["pga", "sa(0.3)", "damage_state", "1", 1, "2", "A"]
    assert [table.find(col) for col in wanted] == [0, 1, 3, 4, 0, 1, 6]
    for col, message in [
        ("PGV", r"one of: 'PGA \[g\]'"),
        ("PGA [m/s2]", "no column"),
        (0, "from 1 to 7"),
        (" a", "any of"),
    ]:
        with pytest.raises(TableError, match=message):
            table.find(col)


def test_a_repeated_header_is_reached_by_position_only():
    rows = Selection(as_table(pd.DataFrame([[1, 2]], columns=["x", "x"])))
    with pytest.raises(TableError, match=r"column 1.*column 2"):
        rows.numbers("x")
    assert rows.numbers(2).tolist() == [2]


@pytest.mark.parametrize("table", [{}, {"a": [1], "b": [1, 2]}, {"a": 1}, {"a": np.eye(2)}, 3])
def test_what_is_not_a_table_is_refused(table):
    with pytest.raises(TableError):
        as_table(table)


def test_each_row_is_counted_once():
    table = as_table(
        {
            "g": ["a", " A", "b", "a", "a"],
            "x": [1, None, "junk", "n/a", 2],
            "d": [0, None, 1, 1, "-"],
        }
    )
    rows = Selection(table, {"g": "a"})
    np.testing.assert_array_equal(rows.numbers("x"), [1, np.nan, np.nan, np.nan, 2])
    rows.damage("d")
    ledger = rows.ledger()
    assert (ledger.read, ledger.used) == (5, 1)
    assert [(out.reason, out.rows) for out in ledger.left_out] == [
        ("g is not a", (3,)),
        ("no value for x", (2, 4)),
        ("no value for d", (5,)),
    ]
    assert [notice.kind for notice in rows.notices] == ["RowsLeftOutWarning"] * 2


def test_where():
    table = as_table({"g": [1.0, 2.0, 3.0]})
    assert Selection(table, [("g", "1"), ("G", "3.0")]).keep.tolist() == [True, False, True]
    assert Selection(table, {"g": np.array([2, 3])}).keep.tolist() == [False, True, True]
    assert "no row has '7'" in Selection(table, {"g": [1, 7]}).notices[0].message
    with pytest.raises(TableError, match=r"no row has '4'.*'1', '2', '3'"):
        Selection(table, {"g": 4})


def test_optional_and_unchecked_rows():
    rows = column("1", "", "", "diverged", "inf")
    values = rows.numbers("x", optional=np.arange(5) == 1, unchecked=np.arange(5) > 2)
    assert np.isnan(values).tolist() == [False, True, True, True, True]
    assert rows.keep.tolist() == [True, True, False, True, True]


@pytest.mark.parametrize(
    ("cell", "options", "message"),
    [
        (-1, {}, "negative"),
        (np.inf, {}, "finite"),
        (0, {"sign": "positive"}, "above zero"),
        (1.5, {"integer": True}, "whole"),
        (-999, {"sign": "any"}, "missing value"),
        (9999, {}, "missing value"),
        ("1_0", {}, "not a number"),
    ],
)
def test_bad_numbers(cell, options, message):
    with pytest.raises(TableError, match=f"row 2, column 'x'.*{message}"):
        column(2, cell).numbers("x", **options)


def test_nines_among_their_like_are_numbers():
    assert column(850, 999).numbers("x").tolist() == [850, 999]
    assert column(3, 99).numbers("x", integer=True).tolist() == [3, 99]


def test_labels():
    rows = column("B10", "b2", "B2", "B2 ", "1.0", "1", "01", "10", "2", "")
    codes, names = rows.labels("x")
    assert names == ("01", "1", "2", "10", "B2", "B10")
    assert codes.tolist() == [5, 4, 4, 4, 1, 1, 0, 3, 2, -1]
    assert "'B2', 'b2'" in rows.notices[-1].message


@pytest.mark.parametrize(
    ("cells", "states", "codes", "names", "undamaged"),
    [
        (["3.0", "DS3", "ds 3", "D10", "0"], None, [1, 1, 1, 2, 0], ("0", "3", "D10"), "0"),
        (["DS2", "DS1"], None, [1, 0], ("DS1", "DS2"), None),
        (["Complete", "None", "slight"], None, [2, 0, 1], ("None", "slight", "Complete"), "None"),
        (["RED", "green"], ["green", "amber", "red"], [2, 0], ("green", "amber", "red"), "green"),
        (["-", "+"], ["-", "+"], [0, 1], ("-", "+"), "-"),
    ],
)
def test_damage_scales(cells, states, codes, names, undamaged):
    rows = column(*cells)
    found = rows.damage("x", states)
    assert (found[0].tolist(), found[1]) == (codes, names)
    assert rows.undamaged("x", states) == undamaged


@pytest.mark.parametrize(
    "cells",
    [["1", "2.5"], ["1", "-1"], ["1", "99"], ["1", "slight"], ["none", "red"], ["heavy", "severe"]],
)
def test_damage_with_no_clear_order_is_refused(cells):
    with pytest.raises(TableError, match=r"row 2.*--states"):
        column(*cells).damage("x")


def test_twenty_states_at_most():
    assert len(column(*range(20)).damage("x")[1]) == 20
    with pytest.raises(LimitError, match="limit of 20"):
        column(*range(21)).damage("x")


def test_flags():
    assert column("Yes", "FALSE", "1.0", "0").flags("x").tolist() == [True, False, True, False]
    assert column(True, False).flags("x").tolist() == [True, False]
    with pytest.raises(TableError, match="row 2"):
        column(1, 2).flags("x")
