"""Python's values as the engine spells them, and back. The native part has shortcuts for the common types."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Sequence
from datetime import date, datetime, time, timezone
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias
from uuid import UUID

Cell: TypeAlias = str | int | Decimal | Fraction | date | datetime | None
DateForm: TypeAlias = Literal["date", "naive", "aware"]

_NULL = ("null", "")


def _digits(integer: int) -> str:
    # `str` refuses a long integer.
    return str(Decimal(integer))


def time_text(text: str) -> str:
    """`09:30:00.000` as a file's time is spelt: with seconds and their fraction only where there are some."""
    whole, _, fraction = text.partition(".")
    if fraction := fraction.rstrip("0"):
        return f"{whole}.{fraction}"
    return whole.removesuffix(":00")


def duration_texts(nanoseconds: Sequence[int | None]) -> list[str | None]:
    """Durations as a file's are spelt. All get as many digits of hours as the longest, so that they sort."""
    longest = max((abs(length) for length in nanoseconds if length is not None), default=0)
    width = max(2, len(str(longest // (3600 * 10**9))))

    def spell(length: int) -> str:
        seconds, fraction = divmod(abs(length), 10**9)
        clock = f"{seconds // 3600:0{width}}:{seconds // 60 % 60:02}:{seconds % 60:02}.{fraction:09}"
        return "-" * (length < 0) + time_text(clock)

    return [None if length is None else spell(length) for length in nanoseconds]


def meaning(cell: Any) -> Any:
    """A value that equals another's just if the engine takes both cells for the same. A gap must be `None`."""
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, float):
        return None if math.isnan(cell) else Decimal(repr(float(cell)))
    if isinstance(cell, datetime):
        return cell if cell.tzinfo else cell.replace(tzinfo=timezone.utc)
    if isinstance(cell, date):
        return datetime.combine(cell, time(), timezone.utc)
    if isinstance(cell, time):
        return time_text(cell.isoformat())
    return cell


def mean_the_same(cells: Sequence[Any], others: Sequence[Any]) -> bool:
    return [*map(meaning, cells)] == [*map(meaning, others)]


class Speller:
    """Gives the kind and the text of a value, and remembers the forms of the dates among them."""

    def __init__(self) -> None:
        self.forms: set[DateForm] = set()

    def __call__(self, value: Any) -> tuple[str, str]:
        if isinstance(value, Decimal):
            if value.is_infinite():
                raise ValueError("an infinity is no number; replace it, or make it None")
            return _NULL if value.is_nan() else ("number", str(value))
        if isinstance(value, date):
            return self._date(value)
        if isinstance(value, int):
            return "number", _digits(value)
        if isinstance(value, Fraction):
            return "number", f"{_digits(int(value.numerator))}/{_digits(int(value.denominator))}"
        if isinstance(value, time) and value.tzinfo is None:
            return "text", time_text(value.isoformat())
        if isinstance(value, UUID):
            return "text", str(value)
        if (pandas := sys.modules.get("pandas")) and value is pandas.NA:
            return _NULL
        if pandas and isinstance(value, pandas.Period):
            return self._period(str(value))
        if (numpy := sys.modules.get("numpy")) and isinstance(value, numpy.generic):
            return self._from_numpy(numpy, value)
        raise _refusal(value)

    def _date(self, value: date) -> tuple[str, str]:
        # NaT is a datetime that is not equal to itself.
        if value != value:  # noqa: PLR0124
            return _NULL
        if not isinstance(value, datetime):
            self.forms.add("date")
        elif (offset := value.utcoffset()) is None:
            self.forms.add("naive")
        else:
            self.forms.add("aware")
            try:
                value = value.replace(tzinfo=None) - offset
            except OverflowError:
                return "date", value.isoformat()
        return "date", value.isoformat()

    def _period(self, text: str) -> tuple[str, str]:
        """As in a file, a year is a number, a day or less a date, and a month, quarter or week text."""
        if re.fullmatch(r"\d{4}-\d\d-\d\d( .*)?", text):
            self.forms.add("naive" if " " in text else "date")
            return "date", text
        return "number" if text.isdigit() else "text", text

    def _from_numpy(self, numpy: Any, value: Any) -> tuple[str, str]:
        kind = value.dtype.kind
        if kind in "mM" and numpy.isnat(value):
            return _NULL
        if kind == "M" and (unit := numpy.datetime_data(value.dtype)[0]) not in ("ps", "fs", "as"):
            self.forms.add("date" if unit in "YMWD" else "naive")
            return "date", str(
                numpy.datetime_as_string(
                    value, unit="D" if unit in "YMWD" else "ns" if unit == "ns" else "us"
                )
            )
        if kind == "b":
            return "text", "true" if value else "false"
        if kind in "iuf":
            return self(Decimal(str(value)))
        raise _refusal(value)


def _refusal(value: object) -> ValueError:
    return ValueError(
        f"a fact cannot hold this {type(value).__name__}; turn it into text, a number or a date, or leave the column out"
    )


class Reader(NamedTuple):
    """The engine knows only instants in UTC, so a date comes back in the form in which all dates went in."""

    forms: frozenset[DateForm] = frozenset()

    @staticmethod
    def integer(text: str) -> int:
        return int(text) if len(text) < 600 else int(Decimal(text))

    def number(self, text: str) -> int | Decimal | Fraction:
        if "." in text:
            return Decimal(text)
        top, _, bottom = text.partition("/")
        return Fraction(self.integer(top), self.integer(bottom)) if bottom else self.integer(top)

    def date(self, text: str, has_times: bool) -> Cell:
        seconds, _, fraction = text.partition(".")
        zone = timezone.utc if "aware" in self.forms and "naive" not in self.forms else None
        if text.startswith("0000"):
            return text
        if len(fraction) > 6:
            pandas = sys.modules.get("pandas")
            # Neither Python nor pandas has a type for nanoseconds outside these years.
            return pandas.Timestamp(text, tz=zone) if pandas and "1678" < text < "2262" else text
        if not has_times and ("date" in self.forms or not self.forms):
            return date.fromisoformat(text)
        moment = datetime.fromisoformat(seconds)
        return (
            moment.replace(microsecond=int(fraction.ljust(6, "0")), tzinfo=zone)
            if fraction or zone
            else moment
        )
