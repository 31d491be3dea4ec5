"""A user's table on its way into the engine, and back out as a repaired one."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, NamedTuple, TypeAlias

from . import _native
from ._lists import Lists, of_plain
from ._messages import Error, notes
from ._table import Table
from ._values import Speller, duration_texts

Nulls: TypeAlias = str | int | float | Sequence[str | int | float]


class Added(NamedTuple):
    table: Table
    # The engine's names for its columns. With none, they go by position.
    names: list[str]


def is_frame(data: object) -> bool:
    return any(_is_of(library, data) for library in ("pandas", "polars"))


def _is_of(library: str, data: object) -> bool:
    # Whoever has a frame has imported its library.
    return (module := sys.modules.get(library)) is not None and isinstance(data, module.DataFrame)


def copy_of(data: Any, columns: Sequence[str] | None) -> Added:
    table: Table
    if _is_of("pandas", data):
        from . import _pandas

        table = _pandas.Frame(data.copy())
    elif _is_of("polars", data):
        from . import _polars

        table = _polars.Frame(data.clone())
    else:
        table = of_plain(data)
    if isinstance(columns, str):
        raise Error("`columns` is a list of names")
    if columns and isinstance(table, Lists) and table.width == 0:
        table = Lists(None, [[] for _ in columns])
    if columns is not None and len(columns) != table.width:
        raise Error(f"`columns` has a length of {len(columns)}, and the rows of {table.width}")
    return Added(table, _native.column_names([*map(str, columns or table.headers or ())]))


def native_columns(relation: str, added: Added, speller: Speller) -> list[_native.Column]:
    columns = []
    for position, cells in enumerate(added.table.cells()):
        name = f"`{added.names[position]}`" if added.names else position + 1
        try:
            if cells.ticks:
                speller.forms.add(cells.ticks[1])
                columns.append(_native.Column.of_ticks(cells.values, cells.ticks[0]))
            else:
                columns.append(
                    _native.Column.of_objects(_with_durations(cells.values), cells.are_single, speller)
                )
        except ValueError as error:
            row, problem = error.args
            raise Error(f"`{relation}`, row {row + 1}, column {name}: {problem}") from None
        if list(cells.order) != sorted(cells.order, key=lambda cell: (isinstance(cell, str), cell)):
            notes.warning(
                "note: `%s`, column %s: the order of its categories is not used; to rank by it, add their codes as a column",
                relation,
                name,
            )
    return columns


def _with_durations(values: list[Any]) -> list[Any]:
    """Spells a column that holds nothing but durations. Their spelling depends on the longest of them."""
    if not all(value is None or isinstance(value, timedelta) for value in values):
        return values

    def nanoseconds(length: timedelta) -> int:
        microseconds = (length.days * 86_400 + length.seconds) * 10**6 + length.microseconds
        return microseconds * 1000 + int(getattr(length, "nanoseconds", 0))

    return duration_texts([None if value is None else nanoseconds(value) for value in values])


def load_options(null: Nulls, **others: str | bool | None) -> list[tuple[str, str]]:
    """The arguments of `add`, as a `load` would spell them."""
    marks = [null] if isinstance(null, str | int | float) else null
    options = [("null", str(mark)) for mark in marks]
    return options + [
        (name, "yes" if value is True else str(value)) for name, value in others.items() if value
    ]


def rebuilt(
    added: list[Added], names: list[str], others: Table, kept: list[int], copies: list[tuple[int, int, int]]
) -> Any:
    """The table that the engine describes, in the kind of the first that was added. `others` has the columns `names`."""

    def positions(one: Added) -> list[int]:
        return [names.index(name) for name in one.names] if one.names else list(range(len(names)))

    table = added[0].table
    own = positions(added[0])
    for more in added[1:]:
        table = table.followed_by(more.table, [positions(more).index(position) for position in own])
    if any(others.objects()):
        table = table.followed_by(others, own)
    by_column: dict[int, dict[int, int]] = {}
    for row, column, source in copies:
        by_column.setdefault(own.index(column), {})[row] = source
    return table.rebuilt(kept, by_column)
