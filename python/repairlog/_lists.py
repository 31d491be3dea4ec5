"""Tables of plain Python: rows as tuples or dicts, or a dict of columns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any

from ._messages import Error
from ._table import Cells, Table

_KINDS = "a pandas or polars frame, a list of tuples or of dicts, or a dict of columns"

Build = Callable[[list[list[Any]]], Any]


def as_tuples(columns: list[list[Any]]) -> list[tuple[Any, ...]]:
    return list(zip(*columns, strict=True))


class Lists:
    def __init__(self, headers: list[str] | None, columns: list[list[Any]], build: Build = as_tuples) -> None:
        self.headers = headers
        self.width = len(columns)
        self._columns = columns
        self._build = build

    @property
    def data(self) -> Any:
        return self._build(self._columns)

    def cells(self) -> Iterator[Cells]:
        return map(Cells, self._columns)

    def objects(self) -> list[list[Any]]:
        return self._columns

    def followed_by(self, other: Table, order: list[int]) -> Table:
        more = other.objects()
        return Lists(
            self.headers, [own + more[at] for own, at in zip(self._columns, order, strict=True)], self._build
        )

    def rebuilt(self, kept: list[int], copies: dict[int, dict[int, int]]) -> Any:
        def column(position: int) -> list[Any]:
            cells, sources = self._columns[position], copies.get(position, {})
            return [cells[sources.get(row, row)] for row in kept]

        return self._build([column(position) for position in range(self.width)])


class Fetched(Lists):
    """The rows of a database cursor. Their headers are the query's, and need not be the relation's."""


def _cursor_headers(data: Any) -> list[str] | None:
    """The names of a DB-API cursor's columns, or those of a result of SQLAlchemy."""
    if not hasattr(data, "fetchall"):
        return None
    if hasattr(data, "description"):
        if data.description is None:
            raise Error("this cursor has no rows to give; execute a query on it first")
        return [str(column[0]) for column in data.description]
    return [*map(str, data.keys())] if hasattr(data, "keys") else None


def of_plain(data: Any) -> Lists:
    if isinstance(data, Mapping):
        return _of_columns(data)
    if (headers := _cursor_headers(data)) is not None:
        data = data.fetchall()
        if not data:
            return Fetched(headers, [[] for _ in headers])
    if isinstance(data, str | bytes) or not isinstance(data, Iterable) or hasattr(data, "schema"):
        raise Error(f"a table is {_KINDS}, and this is a {type(data).__name__}")
    rows = list(data)
    kinds = set(map(type, rows))
    if rows and all(issubclass(kind, Mapping) for kind in kinds):
        keys = list(dict.fromkeys(chain.from_iterable(rows)))
        columns = [[row.get(key) for row in rows] for key in keys]
        return Lists(
            [*map(str, keys)],
            columns,
            lambda new: [dict(zip(keys, row, strict=True)) for row in as_tuples(new)],
        )
    if odd := {kind for kind in kinds if not _is_row(kind)}:
        number, row = next((number, row) for number, row in enumerate(rows, 1) if type(row) in odd)
        raise Error(
            f"row {number} is a {type(row).__name__}; rows are all tuples, even of one value, or all dicts"
        )
    if len(widths := set(map(len, rows))) > 1:
        number, row = next((number, row) for number, row in enumerate(rows, 1) if len(row) != len(rows[0]))
        raise Error(f"row {number} has a length of {len(row)}, and row 1 of {len(rows[0])}")
    columns = [list(map(itemgetter(position), rows)) for position in range(max(widths, default=0))]
    if len(kinds) == 1 and hasattr(named := type(rows[0]), "_make"):
        return Lists(list(named._fields), columns, lambda new: [named._make(row) for row in as_tuples(new)])
    # The rows of `sqlite3` and SQLAlchemy know their columns, even once they are fetched.
    if headers is None and len(kinds) == 1:
        keys = rows[0].keys() if hasattr(rows[0], "keys") else getattr(rows[0], "_fields", [])
        headers = [*map(str, keys)]
    return Fetched(headers, columns) if headers else Lists(None, columns)


def _is_row(kind: type) -> bool:
    is_text = issubclass(kind, str | bytes | bytearray)
    return not is_text and (issubclass(kind, Sequence) or kind.__name__ == "ndarray")


def _of_columns(data: Mapping[Any, Any]) -> Lists:
    keys = list(data)
    for key, column in data.items():
        if isinstance(column, str | bytes | Mapping) or not isinstance(column, Iterable):
            raise Error(
                f"column {key!r} is a {type(column).__name__} and no list; for one row, give a list with this dict in it"
            )
    columns = [list(column) for column in data.values()]
    for key, column in zip(keys, columns, strict=True):
        if len(column) != len(columns[0]):
            raise Error(
                f"column {key!r} has a length of {len(column)}, and column {keys[0]!r} of {len(columns[0])}"
            )
    return Lists([*map(str, keys)], columns, lambda new: dict(zip(keys, new, strict=True)))
