"""What the benchmark runs."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import counts
import few_repairs
from programs import Instance
from sql_workloads import JOINS, LATEST, SOURCES, TOTALS, VOTES
from workload import Workload
from workloads import (
    BOOKINGS,
    CHAIN,
    CLOSURE,
    CLUSTER,
    COPIES,
    FIRST_EXAMPLE,
    MANAGERS,
    PAYROLL,
    QBF,
    REACH,
    STAIRS,
    TANGLE,
    TAX,
    TAX_VIOLATIONS,
    TIERS,
    TREE,
    TRIPLES,
)

PREFERRED = ("pareto", "global", "completion")
FAMILIES = ("none", *PREFERRED)
Records = list[dict[str, Any]]


@dataclass(frozen=True)
class Case:
    workload: Workload
    size: int
    family: str


@dataclass(frozen=True)
class Race(Case):
    """The workload's question, beside a peer."""

    peer: str


@dataclass(frozen=True)
class Growth(Case):
    """The workload's question at `size`, and at ten times that."""


@dataclass(frozen=True)
class Task(Case):
    """Questions with no peer. Most have results that are known by construction."""

    title: str
    questions: str
    is_right: Callable[[Records, Instance, int], bool] | None


@dataclass(frozen=True)
class Latency(Case):
    """The questions that follow the first, typed one by one at the prompt."""

    title: str
    questions: str


RACES = [
    Race(SOURCES, 100_000, "pareto", "clingo"),
    Race(PAYROLL, 40_000, "pareto", "clingo"),
    Race(MANAGERS, 10_000, "pareto", "clingo"),
    Race(MANAGERS, 4_000, "completion", "clingo"),
    Race(TANGLE, 20_000, "pareto", "clingo"),
    Race(TANGLE, 5_000, "global", "clingo"),
    Race(TANGLE, 5_000, "completion", "clingo"),
    Race(QBF, 40, "global", "clingo"),
    *(Race(workload, 1_000_000, "pareto", "DuckDB") for workload in (SOURCES, JOINS, TOTALS, LATEST, VOTES)),
    Race(CLOSURE, 2_000, "pareto", "datafrog"),
]

GROWTH = [
    *(Growth(workload, 100_000, "pareto") for workload in (SOURCES, JOINS, TOTALS, LATEST, VOTES)),
    Growth(SOURCES, 1_000_000, "pareto"),
    Growth(PAYROLL, 40_000, "pareto"),
    *(Growth(MANAGERS, 4_000 if family == "completion" else 10_000, family) for family in FAMILIES),
    *(Growth(TANGLE, 20_000 if family in ("none", "pareto") else 5_000, family) for family in FAMILIES),
]


def counts_as(recurrence: Callable[[int, Path], int]) -> Callable[[Records, Instance, int], bool]:
    return lambda records, instance, size: (
        records[0]["exact"] and records[0]["count"] == str(recurrence(size, instance.folder))
    )


def cluster_is_right(records: Records, _: Instance, size: int) -> bool:
    closed, values, ids, count = records
    return bool(
        closed["answer"] == "undetermined"
        and values["rows"] == [["a", "possible"], ["b", "possible"]]
        and len(ids["rows"]) == size
        and count["count"] == "2"
    )


def tax_is_right(records: Records, _: Instance, size: int) -> bool:
    return len(records[0]["conflicts"]) == TAX_VIOLATIONS


def first_example_is_right(records: Records, _: Instance, size: int) -> bool:
    return bool(records[0]["answer"] == "false")


def count_is_right(records: Records, instance: Instance, size: int) -> bool:
    per_copy = {"none": 4, "pareto": 2}.get(instance.family, 1)
    return bool(records[0]["exact"] and records[0]["count"] == str(per_copy**size))


def listing_is_right(records: Records, _: Instance, size: int) -> bool:
    return len({str(repair["removed"]) for repair in records[0]["repairs"]}) == 20


def repair_is_right(records: Records, instance: Instance, size: int) -> bool:
    """Each customer keeps one row, and under a priority, one of the highest trust."""
    removed = {",".join(map(str, fact["values"])) for fact in records[0]["removed"]}
    highest: dict[str, str] = {}
    kept = []
    for line in (instance.folder / "customer.csv").read_text().splitlines()[1:]:
        customer, _, trust = line.split(",")
        highest[customer] = max(trust, highest.get(customer, trust))
        if line not in removed:
            kept.append((customer, trust))
    one_each = len(kept) == len(dict(kept)) == len(highest)
    return one_each and (instance.family == "none" or dict(kept) == highest)


CLUSTER_QUESTIONS = "?- reading(_, s, a).  ?- reading(_, _, V).  possible reading(I, _, _).  count repairs."
FIRST_QUESTION = "?- exists S (emp(john, S, _), S > 60_000)."

NARROW = [(CHAIN, 1_000, counts.chain), (BOOKINGS, 400, counts.bookings), (TREE, 10_000, counts.tree)]

TASKS = [
    Task(FIRST_EXAMPLE, 4, "global", "one query", FIRST_QUESTION, first_example_is_right),
    *(
        Task(CLUSTER, 200_000, family, "three queries and a count", CLUSTER_QUESTIONS, cluster_is_right)
        for family in FAMILIES
    ),
    Task(TIERS, 200_000, "pareto", "possible rows, with nulls in three tiers", TIERS.question, None),
    Task(TAX, 100_000, "pareto", "conflicts of an inequality", "conflicts.", tax_is_right),
    *(Task(COPIES, 2_000, family, "count", "count repairs.", count_is_right) for family in FAMILIES),
    *(
        Task(workload, size, "pareto", "count", "count repairs.", counts_as(rule))
        for workload, size, rule in NARROW
    ),
    Task(COPIES, 2_000, "pareto", "first 20 repairs", "repairs.", listing_is_right),
    *(Task(REACH, 300, family, "all pairs that a path joins", REACH.question, None) for family in FAMILIES),
    Task(STAIRS, 3_000, "pareto", "all that one place reaches", STAIRS.question, None),
    *(Task(SOURCES, 1_000_000, family, "one repair", "repair.", repair_is_right) for family in FAMILIES),
]

FEW = [Task(few_repairs.ACCOUNTS, 300, "pareto", *question) for question in few_repairs.QUESTIONS]

ONE_KEY = "?- customer({}, C, _).\n"
KEY_BY_KEY = "".join(ONE_KEY.format(key) for key in range(1, 21))
FAMILY_BY_FAMILY = ONE_KEY.format(1) + "".join(f"prefer {family}. {ONE_KEY.format(2)}" for family in FAMILIES)

LATENCIES = [
    Latency(SOURCES, 1_000_000, "pareto", "a later question about one key", KEY_BY_KEY),
    Latency(SOURCES, 1_000_000, "pareto", "the same, after each `prefer`", FAMILY_BY_FAMILY),
]

# Too large for an exhaustive oracle, and small enough for clingo to take about a second.
CROSS_CHECK_SIZES = [
    (SOURCES, range(100, 600)),
    (PAYROLL, range(60, 400)),
    (MANAGERS, range(20, 300)),
    (TANGLE, range(20, 200)),
    (TRIPLES, range(20, 200)),
    (QBF, range(4, 14)),
]
