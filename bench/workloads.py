"""The workloads that take a search, or have no peer."""

from random import Random

from workload import Tables, Workload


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
    question="raw N = count { path() }, S = sum Y { path(_, Y) }.",
)

REACH = Workload(
    "reach",
    managers,
    MANAGERS.rules + "\n    path(X, Y) :- mgr(X, _, Y).  path(X, Z) :- path(X, Y), mgr(Y, _, Z).",
    question="?- path(X, Y).",
)


def stairs(size: int, random: Random) -> Tables:
    """Two ways up from each step, and from every fifth a way back."""
    up = [(step, step + 1, way) for step in range(size) for way in (1, 2)]
    return {"link": ("source,target,way", up + [(step, step - 3, 3) for step in range(5, size, 5)])}


STAIRS = Workload(
    "stairs",
    stairs,
    "key link(source).  path(X, Y) :- link(X, Y, _).  path(X, Z) :- path(X, Y), link(Y, Z, _).",
    question="?- path(0, Y).",
)

CHAIN = Workload(
    "chain",
    lambda size, random: {"n": ("id", [(node,) for node in range(size)])},
    "deny n(X), n(X + 1).",
)

TREE = Workload("tree", CHAIN.tables, "deny n(X), n(div(X - 1, 3)).")


def bookings(size: int, random: Random) -> Tables:
    starts = random.sample(range(5 * size), size)
    return {
        "booking": ("room,first,last", [(1, start, start + random.randrange(10, 100)) for start in starts])
    }


BOOKINGS = Workload("bookings", bookings, "apply no_overlap(booking, room, first, last).")


def graded(size: int, random: Random) -> Tables:
    """One key, and three scores of which one in fifty is missing."""

    def score(spread: int) -> int | str:
        return "" if random.random() < 0.02 else random.randrange(spread)

    return {"r": ("id,k,a,b,c", [(row, 1, score(size // 2), score(1000), score(50)) for row in range(size)])}


TIERS = Workload(
    "tiers",
    graded,
    "key r(k).  apply higher(r, a).  otherwise apply higher(r, b).  otherwise apply lower(r, c).",
    question="possible r(id: I).",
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
