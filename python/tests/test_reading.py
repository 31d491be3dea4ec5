"""A frame takes the same way in as a file."""

import random
import re
from datetime import date, time, timedelta
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest

import repairlog

HIGHEST = "raw M = max A { t(a: A) }."


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["999.50", "1,350.25"], Decimal("1350.25")),
        (["$90", "$100"], 100),
        (["31/12/25", "15/01/26"], date(2026, 1, 15)),
        (["9:30", "10:15"], "10:15"),
    ],
)
@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, dict])
def test_text_that_looks_like_values_is_ordered_once_the_advice_is_followed(engine, kind, cells, expected):
    # One at a time, since the doubt rests on the whole column.
    for cell in cells:
        engine.add("t", kind({"a": [cell]}))
    with pytest.raises(repairlog.Error, match="would order a column as text") as refusal:
        engine.run(HIGHEST)

    name, value = re.search(r"`(\w+)=(.*?)`", refusal.value.help).groups()
    engine.add("t", kind({"a": cells}), replace=True, **{name: value == "True" or value.strip('"')})
    assert engine.run(HIGHEST)[0].rows == [(expected,)]
    assert list(engine.repair("t")["a"]) == cells


def test_a_declared_number_settles_the_doubt(engine):
    engine.run("relation t(b, a: number).")
    engine.add("t", {"a": ["9", "10"], "b": [0.5, None]})
    assert engine.run(HIGHEST)[0].rows == [(10,)]


def test_declared_text_is_ordered_as_text(engine):
    engine.run("relation t(b, a: text).")
    engine.add("t", {"a": ["9", "10"], "b": [0.5, None]})
    with pytest.warns(repairlog.Warning, match="orders text by its characters"):
        assert engine.run(HIGHEST)[0].rows == [("9",)]


def test_marks_become_null_and_other_values_stay(engine):
    engine.add("t", [(-999, "?", ""), (Decimal("0.1"), "x", "y")], null=[-999, "?"], empty="null")
    assert engine.run("raw t(A, B, C).")[0].rows == [(None, None, None), (Decimal("0.1"), "x", "y")]


def test_a_faulty_option_or_cell_stores_nothing(engine):
    engine.run("relation t(a: date).")
    with pytest.raises(repairlog.Error, match="`dmy`, `mdy` or `ymd`"):
        engine.add("t", [("01/02/2026",)], dates="european")
    with pytest.raises(repairlog.Error, match="row 2.*`soon` is not a date"):
        engine.add("t", [("01/02/2026",), ("soon",)], dates="dmy")
    assert engine.run("raw t.")[0].rows == []


@pytest.mark.parametrize("seed", range(10))
def test_a_frame_is_the_table_of_its_own_files(seed, tmp_path):
    draw = random.Random(seed)

    def column(make):
        return [make(), *(None if draw.random() < 0.2 else make() for _ in range(7))]

    columns = {
        "id": range(8),
        "price": column(lambda: draw.randrange(10**5) / 100),
        "day": column(lambda: date(2026, 1, 1) + timedelta(draw.randrange(400))),
        "at": column(lambda: time(draw.randrange(24), draw.randrange(60), draw.choice([0, 30]))),
        "took": column(lambda: timedelta(seconds=30 * draw.randrange(20_000))),
        "name": column(lambda: draw.choice(["ada", "Zoë, Jr"])),
    }
    frame = pd.DataFrame(columns)
    frame.to_parquet(tmp_path / "pandas.parquet")
    frame.to_csv(tmp_path / "t.csv", index=False)
    pl.DataFrame(columns).write_parquet(tmp_path / "polars.parquet")

    engine = repairlog.Engine()
    for name, table in {"of_pandas": frame, "of_polars": pl.DataFrame(columns), "of_lists": columns}.items():
        engine.add(name, table)
    engine.run(f'load a from "{tmp_path}/pandas.parquet". load b from "{tmp_path}/polars.parquet".')
    engine.run(f'load c from "{tmp_path}/t.csv" (times: yes).')

    longest = max(range(8), key=lambda row: columns["took"][row] or timedelta())
    for name in ("of_pandas", "of_polars", "of_lists", "a", "b"):
        assert engine.run(f"raw {name}.")[0].rows == engine.run("raw c.")[0].rows, name
        (found,) = engine.run(f"raw {name}(id: I, took: T), T = max U {{ {name}(took: U) }}.")
        assert found.rows[0][0] == longest


def test_a_time_that_is_sought_with_its_seconds_draws_a_warning(engine):
    engine.add("t", {"at": [time(9, 30)]})
    with pytest.warns(repairlog.Warning, match='some hold "09:30"'):
        engine.run('?- t("09:30:00").')


def test_a_period_is_what_its_file_holds(engine, tmp_path):
    moments = pd.to_datetime(["2026-03-02 09:30", None])
    frame = pd.DataFrame({each: moments.to_period(each) for each in ["Y", "Q", "W", "D", "min"]})
    frame.to_parquet(tmp_path / "t.parquet")
    engine.add("t", frame)
    added, loaded = engine.run(f'load u from "{tmp_path}/t.parquet". raw t. raw u.')
    assert added.rows == loaded.rows
    assert added.rows[1][:4] == (2026, "2026Q1", "2026-03-02/2026-03-08", date(2026, 3, 2))
