"""Frames of polars."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

import polars

from ._table import NANOSECONDS, Cells, Table
from ._values import time_text

_DECIMAL_DIGITS = 38


class Frame:
    def __init__(self, data: polars.DataFrame) -> None:
        self.data = data
        self.width = data.width
        self.headers = data.columns

    def cells(self) -> Iterator[Cells]:
        return map(_cells_of, self.data.get_columns())

    def objects(self) -> list[list[Any]]:
        return [series.to_list() for series in self.data.get_columns()]

    def followed_by(self, other: Table, order: list[int]) -> Table:
        own = self.data.get_columns()
        if isinstance(other, Frame):
            more = [other.data.to_series(at) for at in order]
        else:
            cells = other.objects()
            more = [_like(series, cells[at]) for series, at in zip(own, order, strict=True)]
        return Frame(
            polars.DataFrame(
                [_joined(top, bottom.alias(top.name)) for top, bottom in zip(own, more, strict=True)]
            )
        )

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


def _like(model: polars.Series, cells: list[Any]) -> polars.Series:
    if model.dtype == polars.Boolean and set(cells) <= {"true", "false", None}:
        cells = [cell and cell == "true" for cell in cells]
    return _series_of(model.name, cells, floats=False)


def _joined(top: polars.Series, bottom: polars.Series) -> polars.Series:
    """In the type of the first, if that loses nothing."""
    try:
        cast = bottom.cast(top.dtype)
        if cast.cast(bottom.dtype).equals(bottom):
            return polars.concat([top, cast])
    except polars.exceptions.PolarsError:
        pass
    return _series_of(top.name, top.to_list() + bottom.to_list(), floats=False)


def frame_of(headers: list[str], columns: list[list[Any]], floats: bool) -> polars.DataFrame:
    return polars.DataFrame(
        [_series_of(name, cells, floats) for name, cells in zip(headers, columns, strict=True)]
    )
