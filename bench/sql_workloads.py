"""The workloads that a hand-written SQL query can answer too."""

from collections.abc import Sequence
from random import Random

from workload import Row, Tables, Workload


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


def readings(size: int, random: Random) -> Tables:
    """A long history under one key: 500 sensors."""
    pick = random.randrange
    return {
        "reading": ("sensor,tick,value", [(pick(500), pick(size // 50 + 1), pick(100)) for _ in range(size)])
    }


LATEST = Workload(
    "latest",
    readings,
    "key reading(sensor).  apply newest(reading, tick).",
    query="reading(S, _, _V), _V > 50",
    sql="""SELECT sensor FROM (SELECT * FROM 'reading.csv' QUALIFY tick = max(tick) OVER (PARTITION BY sensor))
    GROUP BY sensor HAVING bool_and(value > 50) ORDER BY sensor""",
)


def addresses(size: int, random: Random) -> Tables:
    """300 large clusters of one FD, with one row in twenty wrong."""
    zips = [random.randrange(300) for _ in range(size)]
    cities = [f"c{own if random.random() < 0.95 else random.randrange(300)}" for own in zips]
    return {"address": ("id,zip,city", list(zip(range(size), zips, cities, strict=True)))}


VOTES = Workload(
    "votes",
    addresses,
    """load listed from "address.csv".  fixed listed.
    fd address: zip -> city.  apply majority(address, zip, city).""",
    query="listed(I, _, _), not address(I, _, _)",
    sql="""WITH a AS MATERIALIZED (FROM 'address.csv'),
    v AS (SELECT zip, city, count(*) n FROM a GROUP BY zip, city QUALIFY n < max(n) OVER (PARTITION BY zip))
    SELECT id FROM a JOIN v USING (zip, city) ORDER BY id""",
)


def keyed(size: int, random: Random, spreads: Sequence[int]) -> list[Row]:
    """About `size` rows, a tenth of them in pairs that share a key."""
    keys = [key for key in range(size * 19 // 20) for _ in range(1 + (random.random() < 1 / 19))]
    rows: list[Row] = [(key, *map(random.randrange, spreads)) for key in keys]
    return random.sample(rows, len(rows))


def sales_and_buyers(size: int, random: Random) -> Tables:
    return {
        "sale": ("id,buyer,amount", keyed(size // 2, random, (size // 2, 1000))),
        "buyer": ("id,age,score", keyed(size // 2, random, (90, 100))),
    }


JOINS = Workload(
    "joins",
    sales_and_buyers,
    "key sale(id).  key buyer(id).",
    query="sale(I, _B, _), buyer(_B, _, _S), _S < 50",
    sql="""SELECT s.id FROM 'sale.csv' s
    LEFT JOIN (SELECT id FROM 'buyer.csv' GROUP BY id HAVING max(score) < 50) b ON s.buyer = b.id
    GROUP BY s.id HAVING count(b.id) = count(*) ORDER BY s.id""",
)


def sales(size: int, random: Random) -> Tables:
    """A sale's copies disagree on its shop and amount."""
    return {"sale": ("id,shop,amount", keyed(size, random, (100, 1000)))}


TOTALS = Workload(
    "totals",
    sales,
    "key sale(id).",
    question="range T: sale(shop: S), T = sum A { sale(shop: S, amount: A) }.",
    sql="""SELECT shop, sum(CASE WHEN shops = 1 THEN lo ELSE 0 END), sum(hi), 'certain'
    FROM (SELECT id, shop, min(amount) lo, max(amount) hi, count(*) OVER (PARTITION BY id) shops
          FROM 'sale.csv' GROUP BY id, shop)
    GROUP BY shop ORDER BY shop""",
)
