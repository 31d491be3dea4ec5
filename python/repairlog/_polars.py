"""Frames of polars."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime, timezone
from decimal import Decimal
from fractions import Fraction
from typing import Any

import polars

from ._table import NANOSECONDS, Cells, Table
from ._values import Reader, duration_texts, mean_the_same, meaning, time_text

_DECIMAL_DIGITS = 38


class Frame:
    def __init__(self, data: polars.DataFrame) -> None:
        self.data = data
        self.width = data.width
        self.headers = data.columns

    def cells(self) -> Iterator[Cells]:
        return map(_cells_of, self.data.get_columns())

    def objects(self) -> list[list[Any]]:
        return [_objects_of(series) for series in self.data.get_columns()]

    def followed_by(self, other: Table, order: list[int]) -> Table:
        more = other.data.get_columns() if isinstance(other, Frame) else other.objects()
        own = self.data.get_columns()
        return Frame(polars.DataFrame([_joined(top, more[at]) for top, at in zip(own, order, strict=True)]))

    def rebuilt(self, kept: list[int], copies: dict[int, dict[int, int]]) -> polars.DataFrame:
        rows = polars.Series(kept, dtype=polars.UInt32)

        def column(position: int, series: polars.Series) -> polars.Series:
            sources = copies.get(position)
            return series.gather(rows.replace(sources) if sources else rows)

        return polars.DataFrame(
            [column(position, series) for position, series in enumerate(self.data.get_columns())]
        )


def _cells_of(series: polars.Series) -> Cells:
    dtype = series.dtype
    if isinstance(dtype, polars.Datetime):
        return Cells(
            series.to_physical().to_list(),
            ticks=(NANOSECONDS[dtype.time_unit], "aware" if dtype.time_zone else "naive"),
        )
    if dtype == polars.Date:
        return Cells(series.to_physical().to_list(), ticks=(NANOSECONDS["D"], "date"))
    if dtype == polars.Time:
        return Cells([text and time_text(text) for text in series.dt.to_string("%H:%M:%S%.9f").to_list()])
    if isinstance(dtype, polars.Duration):
        unit = NANOSECONDS[dtype.time_unit]
        return Cells(duration_texts([count and count * unit for count in series.to_physical().to_list()]))
    order = dtype.categories.to_list() if isinstance(dtype, polars.Enum) else ()
    return Cells(series.to_list(), are_single=dtype == polars.Float32, order=order)


def _series_of(name: str, cells: list[Any], floats: bool) -> polars.Series:
    kinds = set(map(type, cells)) - {type(None)}
    numbers = [cell for cell in cells if cell is not None] if kinds <= {int, Decimal, Fraction} else []
    if floats and kinds & {Decimal, Fraction}:
        return polars.Series(name, [None if cell is None else float(cell) for cell in cells], polars.Float64)
    if kinds == {int} and all(-(2**63) <= cell < 2**63 for cell in numbers):
        return polars.Series(name, cells, polars.Int64)
    if numbers and Fraction not in kinds:
        scale = max(-int(Decimal(cell).as_tuple().exponent) for cell in numbers)
        if 0 <= scale < _DECIMAL_DIGITS and all(
            -(bound := 10 ** (_DECIMAL_DIGITS - scale)) < cell < bound for cell in numbers
        ):
            return polars.Series(
                name,
                [None if cell is None else Decimal(cell) for cell in cells],
                polars.Decimal(_DECIMAL_DIGITS, scale),
            )
    return polars.Series(
        name, cells, polars.Object if numbers or len(kinds) > 1 or _has_nanoseconds(kinds) else None
    )


def _has_nanoseconds(kinds: set[type]) -> bool:
    return any(kind is not datetime and issubclass(kind, datetime) for kind in kinds)


def _objects_of(series: polars.Series) -> list[Any]:
    """Python's values. A 32-bit float becomes the float that is spelt as it is, and nanoseconds are kept."""
    dtype = series.dtype
    if dtype == polars.Float32:
        return [None if text is None else float(text) for text in series.cast(polars.String).to_list()]

    cells = series.to_list()
    if isinstance(dtype, polars.Datetime) and dtype.time_unit == "ns":
        reader = Reader(frozenset(["aware" if dtype.time_zone else "naive"]))
        ticks = series.to_physical()
        texts = ticks.cast(polars.Datetime("ns")).dt.to_string("%Y-%m-%dT%H:%M:%S%.9f")
        for row in (ticks % 1000 != 0).arg_true():
            cells[row] = reader.date(texts[row], True)
    return cells


def _joined(top: polars.Series, bottom: polars.Series | list[Any]) -> polars.Series:
    """One column below the other, in the type of the first if that changes no value."""
    if isinstance(bottom, polars.Series) and bottom.dtype == top.dtype:
        return polars.concat([top, bottom.alias(top.name)])

    more = _objects_of(bottom) if isinstance(bottom, polars.Series) else bottom
    if (fitted := _exactly_as(top.name, top.dtype, more)) is not None:
        return polars.concat([top, fitted])

    cells = _objects_of(top) + more
    wider: list[Any] = [bottom.dtype] if isinstance(bottom, polars.Series) else []
    if top.dtype.is_float():
        wider.append(polars.Float64)
    elif top.dtype.is_temporal():
        wider.append(polars.Datetime("us", getattr(top.dtype, "time_zone", None)))
    for dtype in wider:
        if (column := _exactly_as(top.name, dtype, cells)) is not None:
            return column

    exact = [meaning(cell) if isinstance(cell, float) else cell for cell in cells]
    is_whole = all(cell is None or isinstance(cell, int | Decimal) and cell == int(cell) for cell in exact)
    return _series_of(
        top.name, [cell if cell is None or not is_whole else int(cell) for cell in exact], floats=False
    )


def _exactly_as(name: str, dtype: Any, cells: list[Any]) -> polars.Series | None:
    """The cells in this type, unless that changes one of them."""

    def converted(cell: Any) -> Any:
        if dtype == polars.Boolean:
            return meaning(cell) == "true"
        if dtype == polars.Date:
            return meaning(cell).date()
        if isinstance(dtype, polars.Datetime):
            moment = meaning(cell).astimezone(timezone.utc)
            return moment if dtype.time_zone else moment.replace(tzinfo=None)
        if dtype.is_decimal():
            return Decimal(meaning(cell))
        return float(cell) if dtype.is_float() else int(meaning(cell)) if dtype.is_integer() else cell

    try:
        values = [None if cell is None else converted(cell) for cell in cells]
        # Made in the type that polars picks and then cast, since it does not check what overflows on the way in.
        column = polars.Series(name, values, dtype if dtype == polars.Object else None).cast(dtype)
        return column if mean_the_same(_objects_of(column), cells) else None
    except (ArithmeticError, AttributeError, TypeError, ValueError, polars.exceptions.PolarsError):
        return None


def frame_of(headers: list[str], columns: list[list[Any]], floats: bool) -> polars.DataFrame:
    return polars.DataFrame(
        [_series_of(name, cells, floats) for name, cells in zip(_distinct(headers), columns, strict=True)]
    )


def _distinct(headers: list[str]) -> list[str]:
    """polars takes no name twice, so a second `status` is `status_2`."""
    names: list[str] = []
    for header in headers:
        name, copy = header, 1
        while name in names or (copy > 1 and name in headers):
            copy += 1
            name = f"{header}_{copy}"
        names.append(name)
    return names
