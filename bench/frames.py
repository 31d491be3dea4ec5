"""Times `Engine.add` on a million rows. Needs the Python package, built for release, with pandas and polars."""

import datetime
import random
import time
from typing import Any

import pandas
import polars

import repairlog

ROWS = 1_000_000


def columns() -> dict[str, list[Any]]:
    chance = random.Random(11)
    first_day = datetime.datetime.fromisoformat("2020-01-01")
    return {
        "name": [f"person {chance.randrange(ROWS)}" for _ in range(ROWS)],
        "city": [f"city {chance.randrange(1000)}" for _ in range(ROWS)],
        "number": [chance.randrange(10**9) for _ in range(ROWS)],
        "price": [chance.randrange(10**6) / 100 for _ in range(ROWS)],
        "seen": [first_day + datetime.timedelta(days=chance.randrange(2000)) for _ in range(ROWS)],
    }


def seconds_to_add(table: object) -> float:
    engine = repairlog.Engine()
    start = time.perf_counter()
    engine.add("row", table)
    return time.perf_counter() - start


def main() -> None:
    data = columns()
    tuples = list(zip(*data.values(), strict=True))
    tables = {
        "pandas": pandas.DataFrame(data),
        "polars": polars.DataFrame(data),
        "tuples": tuples,
        "dicts": [dict(zip(data, row, strict=True)) for row in tuples],
    }
    for kind, table in tables.items():
        print(f"{kind}: {min(seconds_to_add(table) for _ in range(3)):.2f} s")


if __name__ == "__main__":
    main()
