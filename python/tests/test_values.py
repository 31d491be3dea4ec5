"""Values go in and come back exactly."""

import random
from collections import namedtuple
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

import repairlog

MOMENT = datetime(2026, 3, 1, 9, 30, 15, 120)
AWARE = MOMENT.replace(tzinfo=timezone(timedelta(hours=5, minutes=30)))
EXACT = [
    *(0, -1, 2**31, 2**63, -(2**63) - 1, 10**5000 + 1),
    *(
        Decimal("0.1"),
        Decimal("-1234567890123456789012345678901234567890.000000001"),
        Fraction(1, 3),
        Fraction(-(10**5000), 7),
    ),
    *(
        date(1, 1, 1),
        date(9999, 12, 31),
        MOMENT,
        datetime(2026, 3, 1),
        AWARE,
        pd.Timestamp("2026-03-01 09:30:15.000000001"),
    ),
    *("", "null", "007", "2026-03-01", 'a"\\\n\0😀', "). retract t(_). %", None),
]


def back(data):
    engine = repairlog.Engine()
    engine.add("t", data)
    return engine.run("raw t(X).")[0]


@pytest.mark.parametrize("value", EXACT, ids=lambda value: type(value).__name__)
def test_a_value_comes_back_as_it_went(value):
    for data in (
        [(value,)],
        [{"a": value}],
        {"a": [value]},
        pd.DataFrame({"a": pd.Series([value], dtype=object)}),
    ):
        answer = back(data)
        assert answer.rows == [(value,)]
        assert type(answer.rows[0][0]) is type(value)
    if value is not None:
        assert answer.to_pandas().iloc[0, 0] == value
        assert answer.to_polars().item() == value


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (0.1, Decimal("0.1")),
        (0.1 + 0.2, Decimal("0.30000000000000004")),
        (1e23, 10**23),
        (5e-324, Decimal("5e-324")),
        (-0.0, 0),
        (np.float32(0.1), Decimal("0.1")),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (Decimal("1E+3"), 1000),
        (True, "true"),
        (np.False_, "false"),
        (time(9, 30, 0, 500000), "09:30:00.5"),
        (np.datetime64("2026-03"), date(2026, 3, 1)),
        (np.datetime64("2026-03-01T09"), datetime(2026, 3, 1, 9)),
        ("e\u0301", "é"),
        *(
            (gap, None)
            for gap in (
                float("nan"),
                pd.NA,
                pd.NaT,
                np.datetime64("NaT", "s"),
                np.float32("nan"),
                Decimal("NaN"),
            )
        ),
    ],
)
def test_other_values_have_their_stated_meaning(value, expected):
    assert back([(value,)]).rows == [(expected,)]


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (pd.Series([2**62 + 1, None], dtype="Int64"), 2**62 + 1),
        *(
            (pd.Series([0.1, None], dtype=kind), Decimal("0.1"))
            for kind in ("float64", "float32", "float16", "Float32", "float[pyarrow]", "Sparse[float32]")
        ),
        (pd.Series([0.1, None], dtype="float32").astype("category"), Decimal("0.1")),
        *((pd.Series(["a", None], dtype=kind), "a") for kind in ("string", "category", object)),
        (pd.Series([True, None], dtype="boolean"), "true"),
        *(
            (pd.Series([MOMENT, None], dtype=kind), MOMENT)
            for kind in ("datetime64[ns]", "datetime64[us]", "timestamp[us][pyarrow]")
        ),
        (pd.Series([datetime(1500, 1, 1, 1), None], dtype="datetime64[s]"), datetime(1500, 1, 1, 1)),
        (pd.Series([AWARE, None]), AWARE),
        (pd.Series([date(2026, 3, 1), None], dtype="date32[pyarrow]"), date(2026, 3, 1)),
        (pl.Series([0.1, None], dtype=pl.Float32), Decimal("0.1")),
        (pl.Series([0.1, float("nan")]), Decimal("0.1")),
        (pl.Series([2**100, None], dtype=pl.Int128), 2**100),
        (pl.Series([Decimal("1.50"), None]), Decimal("1.5")),
        (pl.Series([date(1, 1, 1), None]), date(1, 1, 1)),
        (pl.Series([MOMENT, None]), MOMENT),
        (pl.Series([AWARE, None]).dt.convert_time_zone("Asia/Tokyo"), AWARE),
        (pl.Series([time(9, 30), None]), "09:30"),
        (pl.Series(["a", None], dtype=pl.Categorical), "a"),
    ],
)
def test_columns_of_frames(column, expected):
    assert back(column.to_frame()).rows == [(None,), (expected,)]


@pytest.mark.parametrize(
    "value",
    [float("inf"), Decimal("-Infinity"), b"x", timedelta(1), [1], 1j, "\ud800", 10**10001],
    ids=lambda value: type(value).__name__,
)
def test_what_no_fact_can_hold_is_refused_with_its_place(engine, value):
    engine.add("t", [{"Zip Code": None}])
    with pytest.raises(repairlog.Error, match="`t`, row 2, column `zip_code`"):
        engine.add("t", [{"Zip Code": 1}, {"Zip Code": value}])
    assert engine.run("raw t.")[0].rows == [(None,)]


@pytest.mark.parametrize(
    ("data", "said"),
    [
        ([(1,), ("a",)], "row 2"),
        ([(1,), (1, 2)], "row 2"),
        (["ab", "cd"], "row 1 is a str"),
        ([(1,), {"a": 1}], "row 2 is a dict"),
        ({"a": "x"}, "no list"),
        ({"a": [1], "b": []}, "length"),
        ("t.csv", "this is a str"),
        (pl.LazyFrame({"a": [1]}), "LazyFrame"),
        (pl.DataFrame({"a": [10**8]}).cast(pl.Date), "years 0 to 9999"),
    ],
)
def test_what_is_no_table_is_refused(engine, data, said):
    with pytest.raises(repairlog.Error, match=said):
        engine.add("t", data)


def test_columns_go_by_name_or_else_by_position(engine):
    engine.run("relation t(zip_code, b).")
    engine.add("t", pd.DataFrame({"B": [1], "Zip Code": [2]}))
    engine.add("t", pd.DataFrame([[3, 4]]))
    engine.add("t", [namedtuple("Row", "b zip_code")(5, 6)])
    engine.add("t", [{"b": 7}, {"zip_code": 8}])
    engine.add("t", ((n, n + 1) for n in [9]), columns=["b", "zip_code"])
    assert engine.run("raw t.")[0].rows == [(None, 7), (2, 1), (3, 4), (6, 5), (8, None), (10, 9)]


def test_an_empty_table_still_has_its_columns(engine):
    engine.add("s", pd.DataFrame({"a": []}))
    engine.add("t", [], columns=["a"])
    assert engine.run("raw s(a: X), t(a: X).")[0].to_pandas().shape == (0, 1)


def test_frames_of_answers_lose_no_digit(engine):
    engine.add("t", [(2**62 + 1, 0.1), (None, 2)])
    (answer,) = engine.run("raw t(A, B).")
    assert answer.to_pandas().iloc[1].tolist() == [2**62 + 1, Decimal("0.1")]
    assert answer.to_polars().row(1) == (2**62 + 1, Decimal("0.1"))
    assert (
        answer.to_pandas(floats=True)["B"].tolist()
        == answer.to_polars(floats=True)["B"].to_list()
        == [2.0, 0.1]
    )
    assert answer.json()["rows"][1] == [2**62 + 1, Decimal("0.1")]


def test_what_is_lost_on_the_way_in_is_noted(engine, caplog):
    engine.add("t", pd.DataFrame({"size": pd.Categorical(["low", "low"], ["low", "high"], ordered=True)}))
    assert "order of its categories" in caplog.text
    assert "merged 1 duplicate row" in caplog.text


@pytest.mark.parametrize("zone", [None, timezone.utc, timezone(-timedelta(hours=9, minutes=30))])
def test_every_row_of_a_column_of_moments_is_exact(engine, zone):
    chance = random.Random(1)
    first = datetime(2, 1, 1, tzinfo=zone)
    moments = [first + timedelta(microseconds=chance.randrange(3 * 10**17)) for _ in range(500)]
    engine.add("moment", list(enumerate(moments)))
    assert engine.run("raw moment(N, T).")[0].rows == list(enumerate(moments))
    days = repairlog.Engine()
    days.add("day", [(number, moment.date()) for number, moment in enumerate(moments)])
    assert [day for _, day in days.run("raw day(N, D).")[0].rows] == [moment.date() for moment in moments]
