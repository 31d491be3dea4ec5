"""Questions with a few hundred facts and a few thousand repairs behind them, and their answers by brute force."""

import csv
from collections import Counter
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from programs import Instance
from workload import Tables, Workload

Records = list[dict[str, Any]]

# So there are 4,096 repairs.
DISPUTED = 12
BRANCHES = 6


class Account(NamedTuple):
    id: int
    branch: int
    payee: int
    balance: int


Repair = list[Account]


def accounts(size: int, random: Random) -> Tables:
    """The disputed balances are the large ones, so that each of them matters."""

    def account(id: int) -> Account:
        balance = random.randrange(10**7 if id < DISPUTED else 10**6)
        return Account(id, random.randrange(BRANCHES), random.randrange(DISPUTED * 2), balance)

    rows = [account(id) for id in [*range(size - DISPUTED), *range(DISPUTED)]]
    return {"account": (",".join(Account._fields), rows)}


ACCOUNTS = Workload(
    "accounts",
    accounts,
    """key account(id).
    usual(M) :- M = mean B { account(balance: B) }.
    pays(A, B) :- account(id: A, payee: B), A < 24.  pays(A, C) :- pays(A, B), pays(B, C).""",
)


@cache
def repairs(folder: Path) -> list[Repair]:
    with open(folder / "account.csv", newline="") as file:
        rows = [Account(*map(int, row)) for row in list(csv.reader(file))[1:]]
    versions: dict[int, list[Account]] = {}
    for row in rows:
        versions.setdefault(row.id, []).append(row)
    return [list(choice) for choice in product(*versions.values())]


def above_the_mean(repair: Repair) -> int:
    total = sum(row.balance for row in repair)
    return sum(row.balance * len(repair) > total for row in repair)


def richest_branch(repair: Repair) -> int:
    totals: Counter[int] = Counter()
    for row in repair:
        totals[row.branch] += row.balance
    return max(totals.values())


def paid_by_first(repair: Repair) -> set[int]:
    payees = {row.id: row.payee for row in repair}
    reached: set[int] = set()
    account = payees[0]
    while account not in reached:
        reached.add(account)
        account = payees[account]
    return reached


def has_range(value: Callable[[Repair], int]) -> Callable[[Records, Instance, int], bool]:
    def is_right(records: Records, instance: Instance, _: int) -> bool:
        values = [value(repair) for repair in repairs(instance.folder)]
        return bool(records[0]["rows"] == [[min(values), max(values), "certain"]])

    return is_right


def has_shares(values: Callable[[Repair], Iterable[int]]) -> Callable[[Records, Instance, int], bool]:
    def is_right(records: Records, instance: Instance, _: int) -> bool:
        all_repairs = repairs(instance.folder)
        counts = Counter(value for repair in all_repairs for value in values(repair))
        found = {value: Fraction(share) for value, share in records[0]["rows"]}
        return found == {value: Fraction(count, len(all_repairs)) for value, count in counts.items()}

    return is_right


def has_even_count(repair: Repair) -> bool:
    return above_the_mean(repair) % 2 == 0


def why_is_right(records: Records, instance: Instance, _: int) -> bool:
    truths = frozenset(map(has_even_count, repairs(instance.folder)))
    return bool(records[0]["answer"] == ("undetermined" if len(truths) > 1 else str(*truths).lower()))


def pairs_suffice(records: Records, instance: Instance, _: int) -> bool:
    """Under a key of two facts, a pair removes its worse fact."""
    worse = {Account(*pair["worse"]["values"]) for pair in records[0].get("pairs", [])}
    left = [repair for repair in repairs(instance.folder) if worse.isdisjoint(repair)]
    return set(map(has_even_count, left)) == {records[0]["reachable"]}


COUNT = "count { account(balance: B), usual(M), B > M }"
RICHEST = "max T { account(branch: G), T = sum B { account(branch: G, balance: B) } }"

# The title, the question and its check.
QUESTIONS = [
    ("range of a count above the mean", f"range N: N = {COUNT}.", has_range(above_the_mean)),
    ("range of the highest total", f"range N: N = {RICHEST}.", has_range(richest_branch)),
    (
        "frequency of the highest total",
        f"frequency of N = {RICHEST}.",
        has_shares(lambda it: [richest_branch(it)]),
    ),
    ("frequency under non-linear recursion", "frequency of pays(0, B).", has_shares(paid_by_first)),
    ("`why` that count is even", f"why _N = {COUNT}, _N mod 2 = 0.", why_is_right),
    ("`how to get` an even count", f"how to get _N = {COUNT}, _N mod 2 = 0.", pairs_suffice),
]
