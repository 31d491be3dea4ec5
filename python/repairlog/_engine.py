"""The engine."""

from __future__ import annotations

import threading
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from . import _native
from ._adding import Added, Nulls, copy_of, load_options, native_columns, rebuilt
from ._answer import Answer, Answers
from ._databases import protect_databases
from ._lists import Fetched, Lists
from ._messages import Error, conclude, faults_as_errors, notes
from ._values import DateForm, Reader, Speller

if TYPE_CHECKING:
    from ._native import Said

Family: TypeAlias = Literal["none", "pareto", "global", "completion"]


class Engine:
    """A program, and what has been worked out about it. Threads may share one, and then take turns.

    `timeout` is in seconds, for each question or load. With `sandbox`, scripts read only below that folder, and write nothing.
    """

    def __init__(
        self,
        *,
        prefer: Family = "pareto",
        timeout: float | None = None,
        max_rows: int | None = None,
        threads: int = 0,
        seed: int | None = None,
        sandbox: str | PathLike[str] | None = None,
    ) -> None:
        protect_databases()
        self._native: _native.Engine | None = _native.Engine(threads, seed, timeout, max_rows, sandbox)
        self._lock = threading.RLock()
        self._added: dict[str, list[Added]] = {}
        self._date_forms: frozenset[DateForm] = frozenset()
        self.prefer = prefer

    @property
    def prefer(self) -> Family:
        """The family of repairs in force."""
        with self._turn() as native:
            return native.family()

    @prefer.setter
    def prefer(self, family: Family) -> None:
        with self._turn() as native:
            native.set_family(family)

    def add(
        self,
        relation: str,
        data: Any,
        *,
        columns: Sequence[str] | None = None,
        replace: bool = False,
        dates: Literal["dmy", "mdy", "ymd"] | None = None,
        decimal: Literal[".", ","] | None = None,
        amounts: bool = False,
        times: bool = False,
        null: Nulls = (),
        empty: Literal["null", "text"] | None = None,
    ) -> None:
        """Stores rows as facts: a pandas or polars frame, a list of tuples or dicts, a dict of columns, or a cursor.

        `columns` names the columns, in place of the table's own headers. With `replace`, the rows take the place of
        all that were added to the relation before. The other arguments read text as the options of `load` do.
        """
        relation = unicodedata.normalize("NFC", relation)
        options = load_options(null, dates=dates, decimal=decimal, amounts=amounts, times=times, empty=empty)
        added = copy_of(data, columns)

        stands, said, raised = self._add(relation, added, options, replace)
        if not stands and not raised and isinstance(added.table, Fetched) and columns is None:
            stands, by_position, raised = self._add(relation, added._replace(names=[]), options, replace)
            if stands:
                notes.warning(
                    "note: `%s` has other columns than the cursor, so they go by position", relation
                )
                said = by_position
        conclude(said, raised)

    def _add(
        self, relation: str, added: Added, options: list[tuple[str, str]], replace: bool
    ) -> tuple[bool, list[Said], BaseException | None]:
        """Gives whether the rows stand, the messages, and what a signal handler raised."""
        speller = Speller()
        cells = native_columns(relation, added, speller)

        with self._turn() as native:
            earlier = self._added.get(relation, [])
            done, said, raised = native.add(relation, added.names, cells, options, replace)
            stands = bool(done or (replace and earlier and _blames_others(said)))
            if stands:
                self._added[relation] = ([] if replace else earlier) + ([added] if cells else [])
                self._date_forms |= speller.forms
        return stands, said, raised

    def run(self, text: str, *, part: str | None = None) -> list[Answer]:
        """Runs statements, and returns the answer to each question.

        With `part`, the text replaces whatever was last run under that name, as a cell of a notebook does.
        """
        with self._turn() as native:
            found, (_, said, raised) = native.run(text, part)
        answers = self._answers(found)
        conclude(said, raised, answers)
        return answers

    def run_file(self, path: str | PathLike[str]) -> list[Answer]:
        """Runs a `.rules` file. Paths in it start from its folder."""
        with self._turn() as native:
            found, (_, said, raised) = native.run_file(path)
        answers = self._answers(found)
        conclude(said, raised, answers)
        return answers

    def repair(self, relation: str) -> Any:
        """The rows that one preferred repair keeps, as the kind of table that was added, with its columns and index."""
        table, said, raised = self._table(relation, mends=False)
        conclude(said, raised)
        return table

    def mend(self, relation: str) -> Any:
        """The table with the cells changed that `mend` changes, as the kind that was added, with its columns and index."""
        table, said, raised = self._table(relation, mends=True)
        conclude(said, raised)
        return table

    def _table(self, relation: str, mends: bool) -> tuple[Any, list[Said], BaseException | None]:
        with self._turn() as native:
            found, said, raised = native.table(relation, mends, Reader(self._date_forms))
            added = self._added.get(unicodedata.normalize("NFC", relation))
        if found is None or raised:
            return None, said, raised
        names, others, kept, copies = found
        if added:
            return rebuilt(added, names, Lists(None, others), kept, copies), said, None
        table: Any = Lists(None, others)
        if find_spec("pandas"):
            from ._pandas import Frame, frame_of

            table = Frame(
                frame_of(
                    [name or f"column_{number}" for number, name in enumerate(names, 1)], others, floats=False
                )
            )
        return rebuilt([Added(table, [])], names, Lists(None, []), kept, copies), said, None

    def _forget(self, part: str) -> None:
        """Whatever no longer fits without it is for the next run to report."""
        with self._turn() as native:
            native.run("", part)

    def _relations_of_part(self, part: str, text: str) -> list[tuple[str, bool]]:
        with self._turn() as native:
            return native.relations_of_part(part, text)

    def _answers(self, found: list[_native.Answer]) -> Answers:
        return Answers(Answer(native, Reader(self._date_forms)) for native in found)

    @contextmanager
    def _turn(self) -> Iterator[_native.Engine]:
        with self._lock, faults_as_errors():
            if self._native is None:
                raise Error(
                    "this engine has met a fault in repairlog itself, and cannot be trusted; make a new one"
                )
            try:
                yield self._native
            except _native.Fault:
                self._native = None
                raise


def _blames_others(said: list[Said]) -> bool:
    """Then the new rows stand, and it is the rest of the program that no longer fits them."""
    faults = [one for one in said if one["severity"] in ("error", "limit")]
    return all(
        one["severity"] == "error" and one["places"] and one["places"][0][0] != "added facts"
        for one in faults
    )
