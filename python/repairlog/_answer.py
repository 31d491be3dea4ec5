"""The result of a question."""

from __future__ import annotations

import json
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._messages import faults_as_errors
from ._values import Cell, Reader

if TYPE_CHECKING:
    import pandas
    import polars


class Answer:
    """The result of one question. `str` gives all of the text that the command prints."""

    def __init__(self, native: _native.Answer, reader: Reader) -> None:
        self._native = native
        self._reader = reader

    @property
    def kind(self) -> str:
        """The `kind` of its JSON object: `query`, `conflicts`, `repair` and so on."""
        return self._native.kind()

    @property
    def columns(self) -> list[str]:
        """The headings of its table, as `--format csv` prints them. Those of `?-` end with `status`."""
        return self._native.columns()

    @cached_property
    def rows(self) -> list[tuple[Cell, ...]]:
        """The rows of that table, with exact values."""
        count, columns = self._cells()
        return list(zip(*columns, strict=True)) if columns else [()] * count

    @property
    def truth(self) -> Literal["true", "false", "undetermined"] | None:
        """The answer to a closed query or to `why`."""
        return self._native.truth()

    @property
    def passed(self) -> bool | None:
        """Whether an `expect` holds."""
        return self._native.passed()

    def json(self) -> dict[str, Any]:
        """Its JSON object, with `Decimal` in place of float."""
        record: dict[str, Any] = json.loads(self.to_json(), parse_float=Decimal, parse_int=Reader.integer)
        return record

    def to_json(self) -> str:
        """The line that `--format json` prints."""
        with faults_as_errors():
            return self._native.json()

    def to_pandas(self, *, floats: bool = False) -> pandas.DataFrame:
        """Its table. A number that is not whole is a `Decimal` or a `Fraction`, or with `floats` the nearest float."""
        from ._pandas import frame_of

        return frame_of(self.columns, self._cells()[1], floats)

    def to_polars(self, *, floats: bool = False) -> polars.DataFrame:
        """Its table. Numbers that no type of polars holds exactly are objects, or with `floats` the nearest floats."""
        from ._polars import frame_of

        return frame_of(self.columns, self._cells()[1], floats)

    def _cells(self) -> tuple[int, list[list[Any]]]:
        with faults_as_errors():
            return self._native.cells(self._reader)

    def __str__(self) -> str:
        with faults_as_errors():
            return self._native.text()

    def __repr__(self) -> str:
        with faults_as_errors():
            return self._native.brief_text()

    def _repr_html_(self) -> str | None:
        with faults_as_errors():
            return self._native.brief_html()

    def _repr_svg_(self) -> str | None:
        with faults_as_errors():
            return self._native.svg()


class Answers(list[Answer]):
    """A list that a notebook shows answer by answer."""

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display(*self)  # type: ignore[no-untyped-call]
