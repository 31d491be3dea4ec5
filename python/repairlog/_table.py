"""What the engine needs of a kind of table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

from ._values import DateForm


class Cells(NamedTuple):
    """One column on its way in."""

    values: list[Any]
    # They were 32-bit floats, whose shortest decimals are shorter.
    are_single: bool = False
    # They count from 1970 in units of so many nanoseconds.
    ticks: tuple[int, DateForm] | None = None
    # The order that the column's type gives its values.
    order: Sequence[Any] = ()


NANOSECONDS = {"D": 86_400 * 10**9, "s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}


class Table(Protocol):
    """A private copy of the user's table. Columns go by position."""

    @property
    def data(self) -> Any:
        """In the user's own kind."""

    @property
    def headers(self) -> list[str] | None: ...

    @property
    def width(self) -> int: ...

    def cells(self) -> Iterator[Cells]: ...

    def objects(self) -> list[list[Any]]:
        """Each column, as Python's values."""

    def followed_by(self, other: Table, order: list[int]) -> Table:
        """With the rows of `other` below. `order` has the position there of each column here."""

    def rebuilt(self, kept: list[int], copies: dict[int, dict[int, int]]) -> Any:
        """These rows, in the user's kind. `copies` has by column and row the row whose cell it takes."""
