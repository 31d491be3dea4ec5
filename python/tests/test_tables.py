"""Repairs and mended tables, in the kind that was added."""

import itertools
import random
import sqlite3
from datetime import datetime, timezone
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from pandas.testing import assert_frame_equal

import repairlog

RULES = "fd t: zip_code -> city. apply higher(t, trust)."
COLUMNS = {"Zip Code": [1, 1, 2, 2], "City": ["oslo", "olso", "rome", "rome"], "Trust": [0.9, 0.1, 0.5, 0.5]}


def test_pandas_keeps_its_labels_and_types(engine):
    index = pd.MultiIndex.from_tuples([("x", 1), ("x", 1), ("y", 7), ("z", 0)], names=["p", "q"])
    frame = pd.DataFrame(COLUMNS, index=index).astype(
        {"City": "category", "Trust": "float32", "Zip Code": "UInt8"}
    )
    original = frame.copy()
    engine.add("t", frame)
    frame.iloc[0, 0] = 9
    engine.run(RULES)
    assert_frame_equal(engine.repair("t"), original.iloc[[0, 2]])
    mended = engine.mend("t")
    original.iloc[1, 1] = "oslo"
    assert_frame_equal(mended, original)


def test_polars_keeps_its_types(engine):
    frame = pl.DataFrame(COLUMNS).cast({"City": pl.Categorical, "Trust": pl.Float32})
    engine.add("t", frame)
    engine.run(RULES)
    assert engine.repair("t").equals(frame[[0, 2]])
    assert engine.mend("t").schema == frame.schema
    assert engine.mend("t")["City"].to_list() == ["oslo", "oslo", "rome", "rome"]


def test_lists_come_back_as_lists(engine):
    rows = pd.DataFrame(COLUMNS).to_dict("records")
    engine.add("t", rows)
    engine.run(RULES)
    assert engine.repair("t") == [rows[0], rows[2]]
    assert engine.mend("t")[1] == {"Zip Code": 1, "City": "oslo", "Trust": 0.1}


@pytest.mark.parametrize("first", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("second", [pd.DataFrame, pl.DataFrame, dict])
def test_rows_from_elsewhere_follow_those_of_the_frame(engine, first, second):
    engine.run("relation t(trust, city, zip_code). t(0.95, bergen, 1).")
    engine.add("t", first(COLUMNS))
    engine.add("t", second({"city": ["roma"], "trust": [0.7], "zip_code": [2]}))
    engine.run(RULES)
    assert isinstance(engine.repair("t"), first)
    assert {name: list(engine.repair("t")[name]) for name in COLUMNS} == {
        "Zip Code": [2, 1],
        "City": ["roma", "bergen"],
        "Trust": [0.7, 0.95],
    }
    assert list(engine.mend("t")["City"]) == ["bergen", "bergen", "roma", "roma", "roma", "bergen"]


def test_a_relation_of_a_script_comes_as_pandas(engine):
    engine.run("relation t(k, v). t(a, 1). t(a, 2). key t(k). apply higher(t, v). relation empty(x).")
    assert engine.repair("t").to_dict("records") == [{"k": "a", "v": 2}]
    assert list(engine.repair("empty").columns) == ["x"]


def test_replaced_and_refused_rows_leave_no_trace(engine):
    engine.add("t", [(1,)])
    engine.add("t", [(2,)])
    engine.add("t", [(3,), (4,)], replace=True)
    for replace in (False, True):
        with pytest.raises(repairlog.Error):
            engine.add("t", [(5,), ("five",)], replace=replace)
    engine.run("deny t(3).")
    assert engine.repair("t") == [(4,)]


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.filterwarnings("ignore:this priority rule")
def test_they_are_what_the_language_gives(seed, tmp_path):
    draw = random.Random(seed)
    frame = pd.DataFrame(
        [[draw.choice([1, 2, 3, None]) for _ in "abc"] for _ in range(14)], columns=[*"abc"], dtype="Int64"
    )
    engine = repairlog.Engine(prefer=draw.choice(["none", "pareto", "global", "completion"]))
    engine.add("t", frame)
    engine.run(
        f'fd t: a -> b. apply higher(t, c). t(1, 1, 1). retract t(1, 1, _). t(2, 3, 3). mend t to "{tmp_path}/m.csv".'
    )

    def rows(table):
        return {
            tuple(None if pd.isna(cell) else cell for cell in row) for row in table.itertuples(index=False)
        }

    assert rows(engine.repair("t")) == set(engine.run("in repair: t.")[0].rows)
    assert rows(engine.mend("t")) == rows(pd.read_csv(tmp_path / "m.csv", na_values=["\\N"], dtype="Int64"))


def exactly(cell):
    """What the engine takes a cell of a frame for."""
    if cell is None or pd.isna(cell):
        return None
    return Decimal(str(cell)) if isinstance(cell, float | np.floating) else cell


NUMBERS = [
    ("int64", [2**53 + 1, -1]),
    ("uint64", [2**64 - 1]),
    ("uint8", [7]),
    ("float32", [0.1]),
    ("float64", [None, 1.0]),
    ("float64", [0.1 + 0.2, 1e300]),
]


def frame_of(library, dtype, cells):
    frame = pd.DataFrame({"a": pd.Series(cells, dtype=dtype)})
    return frame if library is pd else pl.from_pandas(frame)


def cells_of(frame):
    column = frame["a"]
    return [*column.to_numpy()] if str(column.dtype).lower() == "float32" else column.to_list()


@pytest.mark.parametrize(
    ("first", "second"), [*itertools.product([pd, pl], repeat=2)], ids=lambda one: one.__name__
)
def test_no_number_changes_beside_those_of_another_type(first, second):
    for top, bottom in itertools.permutations(NUMBERS, 2):
        engine = repairlog.Engine()
        engine.add("t", frame_of(first, *top))
        engine.add("t", frame_of(second, *bottom))
        assert [*map(exactly, cells_of(engine.repair("t")))] == [*map(exactly, top[1] + bottom[1])], (
            top,
            bottom,
        )


@pytest.mark.parametrize("library", [pd, pl], ids=lambda one: one.__name__)
@pytest.mark.parametrize(
    ("fact", "value"),
    [
        ("0.2", Decimal("0.2")),
        ("0.123456789012", Decimal("0.123456789012")),
        ("1/3", Fraction(1, 3)),
        ("300", 300),
    ],
)
def test_no_number_changes_beside_a_fact_of_a_script(library, fact, value):
    for dtype, cells in NUMBERS:
        engine = repairlog.Engine()
        engine.add("t", frame_of(library, dtype, cells))
        engine.run(f"t({fact}).")
        assert [*map(exactly, cells_of(engine.repair("t")))] == [*map(exactly, cells), value], dtype


def test_a_column_keeps_its_type_where_that_holds_the_new_rows(engine):
    frame = pd.DataFrame(
        {"a": np.array([0.1], "float32"), "b": np.array([1], "uint8"), "c": [True], "d": ["x"]}
    )
    engine.add("t", frame)
    engine.run('t(0.2, 2, "false", y).')
    assert engine.repair("t").dtypes.equals(frame.dtypes)


@pytest.mark.parametrize("library", [pd, pl], ids=lambda one: one.__name__)
@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
@pytest.mark.parametrize("moment", ["2026-01-01", "2026-01-01 00:00:00.000000001"])
def test_a_far_date_stands_beside_nanoseconds(engine, library, zone, moment):
    first = pd.Timestamp(moment, tz=zone).as_unit("ns")
    engine.add("t", frame_of(library, None, [first]))
    engine.run('t("9999-12-31").')
    assert engine.repair("t")["a"].to_list() == [first, datetime(9999, 12, 31, tzinfo=zone and timezone.utc)]


def test_polars_numbers_a_repeated_heading(engine):
    (answer,) = engine.run("relation p(status). p(1). ?- p.")
    assert answer.to_polars().to_dicts() == [{"status": 1, "status_2": "certain"}]


def test_a_cursor_gives_its_names_or_else_its_order(engine, caplog):
    database = sqlite3.connect(":memory:")
    query = 'SELECT 1 AS "Zip Code", 2 AS b'
    engine.run("relation swapped(b, zip_code). relation other(x, y).")
    for relation in ("fresh", "swapped", "other"):
        engine.add(relation, database.execute(query))
    engine.add("empty", database.execute(f"{query} WHERE 0"))
    database.row_factory = sqlite3.Row
    engine.add("fetched", database.execute(query).fetchall())

    for relation in ("fresh", "swapped", "fetched"):
        assert engine.run(f"raw {relation}(zip_code: Z).")[0].rows == [(1,)]
    assert engine.run("raw empty(zip_code: Z).")[0].rows == []
    assert engine.repair("other") == [(1, 2)]
    assert "`other` has other columns than the cursor" in caplog.text
