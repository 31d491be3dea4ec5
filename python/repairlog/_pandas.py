"""Frames of pandas."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy
import pandas

from ._table import NANOSECONDS, Cells, Table


class Frame:
    def __init__(self, data: pandas.DataFrame) -> None:
        self.data = data
        self.width = data.shape[1]

    @property
    def headers(self) -> list[str] | None:
        labels: list[Any] = list(self.data.columns)
        if labels == list(range(self.width)):
            return None
        return [" ".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in labels]

    def _series(self) -> list[pandas.Series[Any]]:
        return [self.data.iloc[:, position] for position in range(self.width)]

    def cells(self) -> Iterator[Cells]:
        return map(_cells_of, self._series())

    def objects(self) -> list[list[Any]]:
        return [
            [None if gap else cell for cell, gap in zip(one.tolist(), one.isna().tolist(), strict=True)]
            for one in self._series()
        ]

    def followed_by(self, other: Table, order: list[int]) -> Table:
        if isinstance(other, Frame):
            more = other.data.iloc[:, order]
        else:
            cells = other.objects()
            columns = [_like(own, cells[at]) for own, at in zip(self._series(), order, strict=True)]
            more = pandas.concat(columns, axis=1)
            more.index = self._new_labels(len(more))
        return Frame(pandas.concat([self.data, more.set_axis(self.data.columns, axis=1)]))

    def _new_labels(self, count: int) -> pandas.Index[Any]:
        index = self.data.index
        if isinstance(index, pandas.MultiIndex):
            return pandas.MultiIndex.from_arrays([[None] * count] * index.nlevels, names=index.names)
        if index.dtype.kind in "iu":
            start = int(index.max()) + 1 if len(index) else 0
            return pandas.RangeIndex(start, start + count, name=index.name)
        return pandas.Index([None] * count, name=index.name)

    def rebuilt(self, kept: list[int], copies: dict[int, dict[int, int]]) -> pandas.DataFrame:
        frame = self.data.iloc[kept].copy()
        for position, sources in copies.items():
            rows = numpy.arange(len(self.data))
            rows[list(sources)] = list(sources.values())
            column: Any = self.data.iloc[rows[kept], position].set_axis(frame.index)
            frame.isetitem(position, column)
        return frame


def _cells_of(series: pandas.Series[Any]) -> Cells:
    dtype: Any = series.dtype
    if isinstance(dtype, pandas.CategoricalDtype):
        categories = _cells_of(pandas.Series(dtype.categories))
        # The code of a gap is -1.
        values = [*categories.values, None]
        order = categories.values if dtype.ordered else ()
        return categories._replace(values=[values[code] for code in series.cat.codes.tolist()], order=order)
    if dtype.kind == "M" and not isinstance(dtype, pandas.ArrowDtype):
        is_aware = series.dt.tz is not None
        moments = (series.dt.tz_convert(None) if is_aware else series).to_numpy()
        unit = NANOSECONDS[numpy.datetime_data(moments.dtype)[0]]
        return Cells(moments.view("int64").tolist(), ticks=(unit, "aware" if is_aware else "naive"))
    if dtype.kind == "f" and (narrow := getattr(dtype, "subtype", dtype)).itemsize != 8:
        floats = series.to_numpy(dtype=getattr(narrow, "numpy_dtype", narrow), na_value=numpy.nan)
        return Cells(floats.tolist(), are_single=True) if narrow.itemsize == 4 else Cells(list(floats))
    return Cells(series.tolist())


def _series_of(cells: list[Any], floats: bool) -> pandas.Series[Any]:
    kinds = set(map(type, cells))
    if floats and kinds & {Decimal, Fraction}:
        return pandas.Series([None if cell is None else float(cell) for cell in cells], dtype="float64")
    if int not in kinds:
        return pandas.Series(cells, dtype=None if cells else object)
    # Left to itself, pandas makes floats of integers that stand beside a gap.
    if kinds <= {int, type(None)} and all(cell is None or -(2**63) <= cell < 2**63 for cell in cells):
        return pandas.Series(cells, dtype="int64" if len(kinds) == 1 else "Int64")
    return pandas.Series(cells, dtype=object)


def _like(model: pandas.Series[Any], cells: list[Any]) -> pandas.Series[Any]:
    """In the type of the model, if that loses nothing."""
    dtype: Any = model.dtype
    if dtype.kind == "b" and set(cells) <= {"true", "false", None}:
        return pandas.Series(
            [cell and cell == "true" for cell in cells], dtype="boolean" if None in cells else dtype
        )
    if dtype.kind == "M" and not isinstance(dtype, pandas.ArrowDtype):
        moments = pandas.to_datetime(pandas.Series(cells, dtype=object), utc=True)
        return moments.dt.tz_convert(model.dt.tz)
    numbers: list[Any] = [cell for cell in cells if isinstance(cell, int | Decimal | Fraction)]
    if dtype.kind == "f" and all(
        abs(cell) < 1e308 and Decimal(repr(float(cell))) == cell for cell in numbers
    ):
        return pandas.Series([None if cell is None else float(cell) for cell in cells], dtype="float64")
    return _series_of(cells, floats=False)


def frame_of(headers: list[str], columns: list[list[Any]], floats: bool) -> pandas.DataFrame:
    frame = pandas.DataFrame({position: _series_of(cells, floats) for position, cells in enumerate(columns)})
    return frame.set_axis(headers, axis=1)
