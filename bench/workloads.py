"""Benchmark instances: seeded tables, and one task stated for repairlog and for its peers."""

import csv
import inspect
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

Row = Sequence[int | str]
Tables = dict[str, tuple[str, Iterable[Row]]]  # name -> header line, rows


@dataclass(frozen=True)
class Workload:
    name: str
    tables: Callable[[int, Random], Tables]
    rules: str
    query: str = ""
    # For clingo: facts f/1, conflicts conf/2 (or member/2, if `wide`), the priority pref/2, answers q/1.
    asp: str = ""
    wide: bool = False
    sql: str = ""

    def write_tables(self, size: int, seed: int, parent: Path) -> Path:
        """The folder of this instance's CSV files, which later runs reuse."""
        version = zlib.crc32(inspect.getsource(self.tables).encode())
        folder = parent / f"{self.name}-{size}-{seed}-{version:08x}"
        if not folder.exists():
            partial = folder.with_suffix(".partial")
            partial.mkdir(parents=True, exist_ok=True)
            for name, (header, rows) in self.tables(size, Random(seed)).items():
                with open(partial / f"{name}.csv", "w", newline="") as file:
                    file.write(header + "\n")
                    csv.writer(file, lineterminator="\n").writerows(rows)
            partial.rename(folder)
        return folder

    def script(self, folder: Path, family: str, questions: str) -> str:
        loads = "".join(f'load {path.stem} from "{path.name}".\n' for path in sorted(folder.glob("*.csv")))
        return f"{loads}{inspect.cleandoc(self.rules)}\nprefer {family}.\n{questions}\n"


def customers(size: int, random: Random) -> Tables:
    """Merged customer records: a tenth of the ids disagree."""
    rows: set[tuple[int, str, int]] = set()
    customer = 0
    while len(rows) < size:
        customer += 1
        reports = random.randint(2, 4) if random.random() < 0.1 else 1
        rows |= {(customer, f"c{random.randrange(50)}", random.randrange(4)) for _ in range(reports)}
    return {
        "customer": ("id,city,trust", random.sample(sorted(rows), len(rows))),
        "city": ("name,region", [(f"c{city}", f"r{city % 2}") for city in range(50)]),
    }


SOURCES = Workload(
    "sources",
    customers,
    """fixed city.
    key customer(id).
    priority customer(trust: A) > customer(trust: B) :- A > B.""",
    query="customer(I, _C, _), city(_C, r0)",
    asp="""f((I,C,T)) :- customer(I,C,T).
    conf((I,C,T),(I,D,U)) :- customer(I,C,T), customer(I,D,U), (C,T) != (D,U).
    pref((I,C,T),(I,D,U)) :- conf((I,C,T),(I,D,U)), T > U.
    q(I) :- in((I,C,_)), city(C,r0).""",
    sql="""SELECT id FROM (SELECT * FROM 'customer.csv' QUALIFY trust = max(trust) OVER (PARTITION BY id)) c
    JOIN 'city.csv' k ON c.city = k.name GROUP BY id HAVING bool_and(region = 'r0') ORDER BY id""",
)


def managers(size: int, random: Random) -> Tables:
    """Two keys tie these facts into one giant component."""
    half = size // 2
    rows = {(random.randrange(half), random.randrange(3), random.randrange(half)) for _ in range(size)}
    return {"mgr": ("name,salary,dept", sorted(rows))}


MANAGERS = Workload(
    "managers",
    managers,
    """key mgr(name).  key mgr(dept).
    priority mgr(N, A, _) > mgr(N, B, _) :- A > B.""",
    query="mgr(N, _, _)",
    asp="""f((N,S,D)) :- mgr(N,S,D).
    conf((N,S,D),(N,T,E)) :- mgr(N,S,D), mgr(N,T,E), (S,D) != (T,E).
    conf((N,S,D),(M,T,D)) :- mgr(N,S,D), mgr(M,T,D), (N,S) != (M,T).
    pref((N,S,D),(N,T,E)) :- conf((N,S,D),(N,T,E)), S > T.
    q(N) :- in((N,_,_)).""",
)


def payroll(size: int, random: Random) -> Tables:
    depts = size // 20
    bosses = depts * 3 // 2
    pick = random.randrange
    emp = {(pick(size * 2), pick(30, 85), pick(depts)) for _ in range(size - bosses)}
    boss = {(pick(depts), pick(75, 120)) for _ in range(bosses)}
    return {"emp": ("name,salary,dept", sorted(emp)), "boss": ("dept,salary", sorted(boss))}


PAYROLL = Workload(
    "payroll",
    payroll,
    """key emp(name).  key boss(dept).
    deny emp(_, S, D), boss(D, M), S > M.
    priority boss(D, _) > emp(_, _, D).""",
    query="emp(N, _, _D), boss(_D, _)",
    asp="""f(e(N,S,D)) :- emp(N,S,D).  f(b(D,M)) :- boss(D,M).
    conf(e(N,S,D),e(N,T,E)) :- emp(N,S,D), emp(N,T,E), (S,D) != (T,E).
    conf(b(D,M),b(D,K)) :- boss(D,M), boss(D,K), M != K.
    pref(b(D,M),e(N,S,D)) :- emp(N,S,D), boss(D,M), S > M.
    conf(F,G) :- pref(F,G).  conf(G,F) :- pref(F,G).
    led(D) :- in(b(D,_)).  q(N) :- in(e(N,_,D)), led(D).""",
)

GRAPH_RULES = """fixed clash, better.
    deny n(A), n(B), clash(A, B).
    priority n(A) > n(B) :- better(A, B)."""
GRAPH_ASP = "f(I) :- n(I).  conf(A,B) :- clash(A,B).  conf(B,A) :- clash(A,B).  pref(A,B) :- better(A,B).\n"


def graph(nodes: int, clash: set[tuple[int, ...]], better: set[tuple[int, ...]]) -> Tables:
    return {
        "n": ("id", [(node,) for node in range(nodes)]),
        "clash": ("a,b", sorted(clash)),
        "better": ("a,b", sorted(better)),
    }


def tangle(size: int, random: Random) -> Tables:
    """A random conflict graph of mean degree 4, with 70% of its edges ranked: the families differ."""
    clash = {tuple(sorted(random.sample(range(size), 2))) for _ in range(2 * size)}
    return graph(size, clash, {edge for edge in sorted(clash) if random.random() < 0.7})


TANGLE = Workload("tangle", tangle, GRAPH_RULES, query="n(I)", asp=GRAPH_ASP + "q(I) :- in(I).")


def qbf(size: int, random: Random) -> Tables:
    """The forall-exists reduction on size + size variables: fact 0 is certain if the formula is valid."""

    def literal(variable: int) -> int:
        return 2 + 2 * variable + random.randrange(2)

    outer, inner = range(2, 2 + 2 * size), range(2 + 2 * size, 2 + 4 * size)
    clauses = [
        [literal(random.randrange(size)), *map(literal, random.sample(range(size, 2 * size), 3))]
        for _ in range(6 * size)
    ]
    ids = range(inner.stop, inner.stop + len(clauses))
    better: set[tuple[int, ...]] = {(0, fact) for fact in (1, *outer)}
    better |= {(fact, clause) for clause, facts in zip(ids, clauses, strict=True) for fact in facts}
    clash = better | {(fact, fact + 1) for fact in range(2, inner.stop, 2)}
    clash |= {(one, other) for one in (0, *inner) for other in (1, *outer, *ids)}
    return graph(ids.stop, clash, better)


QBF = Workload("qbf", qbf, GRAPH_RULES, query="n(I), I = 0", asp=GRAPH_ASP + "q(0) :- in(0).")


def triples(size: int, random: Random) -> Tables:
    """Conflicts of one to three facts, among facts with nearby numbers, so that some are not minimal."""

    def conflict() -> tuple[int, ...]:
        first = random.randrange(size)
        second, third = ((first + random.randrange(8)) % size for _ in range(2))
        return (first, second, third if random.random() < 0.5 else second)

    clash = sorted({conflict() for _ in range(size * 3 // 2)})
    rank = random.sample(range(size), size)
    pairs = sorted({(a, b) for facts in clash for a in facts for b in facts if rank[a] > rank[b]})
    return {
        "n": ("id", [(node,) for node in range(size)]),
        "clash": ("a,b,c", clash),
        "better": ("a,b", [pair for pair in pairs if random.random() < 0.6]),
    }


TRIPLES = Workload(
    "triples",
    triples,
    """fixed clash, better.
    deny n(A), n(B), n(C), clash(A, B, C).
    priority n(A) > n(B) :- better(A, B).""",
    query="n(I)",
    asp="""f(I) :- n(I).  member((A,B,C),(A;B;C)) :- clash(A,B,C).  pref(A,B) :- better(A,B).
    q(I) :- in(I).""",
    wide=True,
)


def edges(size: int, random: Random) -> Tables:
    pairs: set[tuple[int, int]] = set()
    while len(pairs) < 2 * size:
        pairs.add((random.randrange(size), random.randrange(size)))
    return {"edge": ("source,target", sorted(pairs))}


CLOSURE = Workload(
    "closure",
    edges,
    """path(X, Y) :- edge(X, Y).
    path(X, Z) :- path(X, Y), edge(Y, Z).""",
)


def one_cluster(size: int, _: Random) -> Tables:
    return {"reading": ("id,sensor,value", [(row, "s", "ab"[row % 2]) for row in range(size)])}


CLUSTER = Workload("cluster", one_cluster, "fd reading: sensor -> value.")

TAX_VIOLATIONS = 20


def taxes(size: int, random: Random) -> Tables:
    """Rates rise with salaries, but for a few adjacent rows that have traded theirs."""
    rates = list(range(size))
    for row in random.sample(range(0, size - 1, 2), TAX_VIOLATIONS):
        rates[row], rates[row + 1] = rates[row + 1], rates[row]
    rows = [(20_000 + 3 * row, f"0.{rate:07}") for row, rate in enumerate(rates)]
    return {"tax": ("id,salary,rate", [(id, *row) for id, row in enumerate(random.sample(rows, size))])}


TAX = Workload("tax", taxes, "deny tax(_, S, R), tax(_, T, Q), S > T, R < Q.")


def manager_copies(size: int, _: Random) -> Tables:
    """Each copy has 4 repairs: 2 are Pareto-optimal, and 1 globally and completion-optimal."""
    example = [("bob", 70, "rd"), ("mary", 40, "it"), ("ken", 60, "it")]
    example += [("bob", 60, "ad"), ("mary", 50, "pr"), ("ken", 50, "pr")]
    return {"mgr": ("copy,name,salary,dept", [(copy, *row) for copy in range(size) for row in example])}


COPIES = Workload(
    "copies",
    manager_copies,
    """fd mgr: copy, name -> salary, dept.
    fd mgr: copy, dept -> name, salary.
    priority mgr(C, N, A, _) > mgr(C, N, B, _) :- A > B.""",
)

FIRST_EXAMPLE = Workload(
    "first-example",
    lambda size, random: {},
    """relation emp(name: text, salary: number, dept: text).
    relation mgr(name: text, salary: number, dept: text).
    emp(john, 40_000, it).  emp(john, 50_000, it).  emp(john, 80_000, it).
    mgr(mary, 70_000, it).
    key emp(name).
    deny overpaid: emp(_, S, D), mgr(_, M, D), S > M.
    priority boss: mgr(dept: D) > emp(dept: D).""",
)
