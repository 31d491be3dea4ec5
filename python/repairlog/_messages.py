"""Errors, warnings and notes."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Literal, NamedTuple

from . import _native

if TYPE_CHECKING:
    from ._answer import Answer

notes = logging.getLogger("repairlog")

_FLAGS = {"with --timeout": "with Engine(timeout=…)", "with --max-rows": "with Engine(max_rows=…)"}


class Place(NamedTuple):
    """A stretch of a script. Lines and columns count characters from 1, and the end is just after it."""

    source: str
    line: int
    column: int
    end_line: int
    end_column: int
    label: str


class Message(NamedTuple):
    """One error or warning. `report` is all of it, as the command prints it."""

    severity: Literal["note", "warning", "error", "limit"]
    text: str
    places: tuple[Place, ...] = ()
    notes: tuple[str, ...] = ()
    help: str | None = None
    report: str = ""


class _Reported:
    messages: list[Message]

    @property
    def message(self) -> str:
        """The first message, as one sentence."""
        return self.messages[0].text

    @property
    def help(self) -> str | None:
        """Its fix, where one is known."""
        return self.messages[0].help

    @property
    def place(self) -> Place | None:
        """The main place that it is about."""
        return next(iter(self.messages[0].places), None)

    @property
    def line(self) -> int | None:
        return self.place.line if self.place else None

    @property
    def column(self) -> int | None:
        return self.place.column if self.place else None

    def __str__(self) -> str:
        reports = "\n".join(message.report or message.text for message in self.messages)
        return reports.removeprefix("error: ").removeprefix("warning: ")


class Error(_Reported, Exception):
    """A fault in the program or its data. `messages` has each fault, and `answers` those that came before it."""

    def __init__(self, messages: str | Sequence[Message], answers: Sequence[Answer] = ()) -> None:
        self.messages = [Message("error", messages)] if isinstance(messages, str) else list(messages)
        self.answers = list(answers)
        super().__init__(self.messages)

    def __reduce__(self) -> tuple[type[Error], tuple[list[Message]]]:
        # Answers cannot be pickled, and an error must get out of a worker process.
        return type(self), (self.messages,)


class LimitError(Error):
    """A limit on time or size was reached."""


class Warning(_Reported, UserWarning):
    """Something that is legal, and probably not what was meant."""

    def __init__(self, message: str | Message) -> None:
        self.messages = [Message("warning", message) if isinstance(message, str) else message]
        super().__init__(self.messages[0])


def _without_flags(text: str) -> str:
    for flag, argument in _FLAGS.items():
        text = text.replace(flag, argument)
    return text


def conclude(said: list[_native.Said], raised: BaseException | None, answers: Sequence[Answer] = ()) -> None:
    """Passes on what the engine said. It must be called straight from the method that the user called."""
    errors: list[Message] = []
    remarks: list[Message] = []
    for one in said:
        places = tuple(Place(*place) for place in one["places"])
        advice = one["help"] and _without_flags(one["help"])
        message = Message(
            one["severity"], one["text"], places, tuple(one["notes"]), advice, _without_flags(one["report"])
        )
        (errors if errors or message.severity in ("error", "limit") else remarks).append(message)
    try:
        for message in remarks:
            if message.severity == "warning":
                warnings.warn(Warning(message), stacklevel=3)
            else:
                notes.warning("%s", message.report)
    finally:
        # A warning that a filter has made an exception must not hide these.
        if raised:
            raise raised
        if errors:
            raise (LimitError if any(error.severity == "limit" for error in errors) else Error)(
                errors, answers
            )


@contextmanager
def faults_as_errors() -> Iterator[None]:
    try:
        yield
    except _native.Fault as fault:
        raise Error(f"a fault in repairlog itself, which is worth reporting: {fault}") from None
