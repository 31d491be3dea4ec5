"""Frames of pandas."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy
import pandas

from ._table import NANOSECONDS, Cells, Table
from ._values import duration_texts, mean_the_same, meaning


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
        return [_objects_of(series) for series in self._series()]

    def followed_by(self, other: Table, order: list[int]) -> Table:
        if isinstance(other, Frame):
            more, labels = other._series(), other.data.index
        else:
            more = [pandas.Series(cells, dtype=object) for cells in other.objects()]
            labels = self._new_labels(len(more[0]))

        columns = [_joined(own, more[at]) for own, at in zip(self._series(), order, strict=True)]
        frame = pandas.concat(columns, axis=1).set_axis(self.data.columns, axis=1)
        return Frame(frame.set_axis(self.data.index.append(labels)))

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
    if dtype.kind == "m":
        lengths = series.to_numpy(
            dtype=getattr(dtype, "numpy_dtype", dtype), na_value=numpy.timedelta64("NaT", "s")
        )
        unit = NANOSECONDS[numpy.datetime_data(lengths.dtype)[0]]
        ticks = zip(lengths.view("int64").tolist(), series.isna().tolist(), strict=True)
        return Cells(duration_texts([None if gap else count * unit for count, gap in ticks]))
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


def _objects_of(series: pandas.Series[Any]) -> list[Any]:
    """Python's values, with `None` for a gap. A narrow float becomes the float that is spelt as it is."""
    dtype: Any = series.dtype
    if isinstance(dtype, pandas.CategoricalDtype):
        categories = [*_objects_of(pandas.Series(dtype.categories)), None]
        return [categories[code] for code in series.cat.codes.tolist()]

    cells: Any = series.tolist()
    if dtype.kind == "f" and (narrow := getattr(dtype, "subtype", dtype)).itemsize < 8:
        cells = series.to_numpy(dtype=getattr(narrow, "numpy_dtype", narrow), na_value=numpy.nan)

    def plain(cell: Any) -> Any:
        if isinstance(cell, numpy.floating):
            return float(str(cell))
        return cell.item() if isinstance(cell, numpy.integer | numpy.bool_) else cell

    return [None if gap else plain(cell) for cell, gap in zip(cells, series.isna().tolist(), strict=True)]


def _joined(top: pandas.Series[Any], bottom: pandas.Series[Any]) -> pandas.Series[Any]:
    """One column below the other, in the type of the first if that changes no value.

    `pandas.concat` alone would pick a common type that rounds large integers and lengthens 32-bit floats.
    """
    fitted = bottom if bottom.dtype == top.dtype else _exactly_as(top.dtype, _objects_of(bottom))
    if fitted is not None:
        return pandas.concat([top, fitted], ignore_index=True)

    cells = _objects_of(top) + _objects_of(bottom)
    for dtype in _wider_types(top, bottom):
        if (column := _exactly_as(dtype, cells)) is not None:
            return column
    return pandas.Series(cells, dtype=object)


def _wider_types(top: pandas.Series[Any], bottom: pandas.Series[Any]) -> Iterator[Any]:
    """The types to try for both, the nearest first."""
    dtype: Any = top.dtype
    if isinstance(dtype, pandas.CategoricalDtype):
        dtype = dtype.categories.dtype
        yield dtype
    if not pandas.api.types.is_object_dtype(bottom.dtype):
        yield bottom.dtype

    if dtype.kind == "b":
        yield "boolean"
    elif dtype.kind == "M":
        zone = getattr(dtype, "tz", None)
        yield from (
            pandas.DatetimeTZDtype(unit, zone) if zone else f"datetime64[{unit}]" for unit in ("us", "ns")
        )
    elif dtype.kind in "iuf":
        has_floats = "f" in (dtype.kind, bottom.dtype.kind)
        yield from ["float64"] * has_floats + ["int64", "Int64", "uint64", "UInt64"]


def _exactly_as(wanted: Any, cells: list[Any]) -> pandas.Series[Any] | None:
    """The cells in this type, unless that changes one of them."""
    dtype: Any = pandas.api.types.pandas_dtype(wanted)

    def converted(cell: Any) -> Any:
        if dtype.kind == "b":
            return meaning(cell) == "true"
        if dtype.kind == "M":
            return pandas.Timestamp(meaning(cell)).tz_convert(getattr(dtype, "tz", None))
        return float(cell) if dtype.kind == "f" else int(meaning(cell)) if dtype.kind in "iu" else cell

    try:
        # Whatever pandas would warn of shows in the comparison.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            column = pandas.Series([None if cell is None else converted(cell) for cell in cells], dtype=dtype)
    except (ArithmeticError, NotImplementedError, TypeError, ValueError):
        return None
    return column if mean_the_same(_objects_of(column), cells) else None


def frame_of(headers: list[str], columns: list[list[Any]], floats: bool) -> pandas.DataFrame:
    frame = pandas.DataFrame({position: _series_of(cells, floats) for position, cells in enumerate(columns)})
    return frame.set_axis(headers, axis=1)
