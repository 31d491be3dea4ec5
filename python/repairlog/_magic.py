"""`%%rules` and `%rules`, for IPython and Jupyter."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from IPython.core.error import UsageError
from IPython.display import display

from ._adding import is_frame
from ._engine import Engine
from ._messages import Error, Warning, notes

if TYPE_CHECKING:
    from IPython.core.interactiveshell import ExecutionInfo, InteractiveShell

_USAGE = "write `%%rules [FRAME | RELATION=VARIABLE]… [--name NAME] [--save VARIABLE]`, `%rules` or `%rules --reset`"


class Notebook:
    """The engine that all cells share."""

    def __init__(self, shell: InteractiveShell) -> None:
        self._shell = shell
        self._cell_id: str | None = None
        self._reset()

    def _reset(self) -> None:
        self._engine = Engine()
        self._parts: dict[str, str] = {}
        # By relation: the variable that it was read from, and a copy of what that held.
        self._read: dict[str, tuple[str, Any]] = {}
        self._passed_over: set[str] = set()

    def note_cell(self, info: ExecutionInfo) -> None:
        # A cell of Python may call the magic several times, so its id tells them nothing.
        is_rules = (info.raw_cell or "").lstrip().startswith("%%rules")
        self._cell_id = info.cell_id if is_rules else None

    def rules(self, line: str, cell: str | None = None) -> Engine | None:
        """Runs the cell as statements of repairlog. Running it again replaces what it defined before.

        A frame is read when a cell names it as a relation, and again whenever it has changed.

        %%rules staff=frame     also read `frame`, as the relation `staff`
        %%rules --save answers  keep the list of answers in a variable
        %%rules --name keys     name the cell; one of the same name replaces it
        %rules                  the engine that the cells share
        %rules --reset          start with an empty one
        """
        if cell is None:
            if line.split() not in ([], ["--reset"]):
                raise UsageError(_USAGE)
            if line.strip():
                self._reset()
                return None
            return self._engine
        options, tables = _parse(line)
        identity = self._cell_id or cell.strip()
        part = options.get("--name") or self._parts.setdefault(identity, f"rules cell {len(self._parts) + 1}")
        try:
            with _plain_warnings():
                # A cell that gains or loses a name must not leave its old self behind.
                if self._cell_id and (former := self._parts.get(identity, part)) != part:
                    self._engine._forget(former)
                self._parts[identity] = part
                self._read_frames(part, cell, tables)
                answers = self._engine.run(cell, part=part)
        except Error as error:
            _show(error.answers)
            report = f"error: {error}".splitlines()
            # IPython shows this in place of a traceback through this module.
            error.__dict__["_render_traceback_"] = lambda: report
            raise
        if variable := options.get("--save"):
            self._shell.user_ns[variable] = answers
        _show(answers)
        return None

    def _read_frames(self, part: str, cell: str, asked: dict[str, str]) -> None:
        variables = self._shell.user_ns
        if missing := [variable for variable in asked.values() if variable not in variables]:
            raise UsageError(f"there is no variable `{missing[0]}`")
        wanted = {
            relation: variable for relation, (variable, _) in self._read.items() if variable in variables
        }
        for relation, is_filled in self._engine._relations_of_part(part, cell):
            if relation in wanted or relation in asked or not is_frame(variables.get(relation)):
                continue
            if not is_filled:
                wanted[relation] = relation
            elif relation not in self._passed_over and relation not in self._engine._added:
                self._passed_over.add(relation)
                notes.warning(
                    "note: the frame `%s` is not read, as the rules define `%s`; `%%%%rules %s` reads it too",
                    *[relation] * 3,
                )
        for relation, variable in (wanted | asked).items():
            data = variables[variable]
            if relation not in asked and not (is_frame(data) or isinstance(data, list | dict)):
                continue
            if (
                relation not in self._read
                or self._read[relation][0] != variable
                or not _is_same(self._read[relation][1], data)
            ):
                self._read_frame(relation, variable, data)

    def _read_frame(self, relation: str, variable: str, data: Any) -> None:
        before = self._engine._added.get(relation)
        try:
            self._engine.add(relation, data, replace=True)
        except Error:
            # If the rows stand, other cells no longer fit them, and this one may be about to mend that.
            if self._engine._added.get(relation) is before:
                raise
        added = self._engine._added[relation]
        self._read[relation] = (variable, added[0].table.data if added else [])


def _parse(line: str) -> tuple[dict[str, str], dict[str, str]]:
    options = {}
    tables = {}
    words = iter(line.split())
    for word in words:
        relation, _, variable = word.partition("=")
        if relation in ("--name", "--save") and (value := variable or next(words, "")).isidentifier():
            options[relation] = value
        elif relation.isidentifier() and (variable or relation).isidentifier():
            tables[relation] = variable or relation
        else:
            raise UsageError(f"{_USAGE}; statements start on the next line")
    return options, tables


def _is_same(old: Any, new: Any) -> bool:
    if type(old) is not type(new) or not is_frame(new):
        return False
    return (
        list(old.columns) == list(new.columns)
        and list(old.dtypes) == list(new.dtypes)
        and bool(old.equals(new))
    )


def _show(answers: list[Any]) -> None:
    display(*answers)  # type: ignore[no-untyped-call]


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """A warning shows its own place in the cell, and a line of this module would only mislead."""
    shown = warnings.showwarning

    def show(message: Any, *more: Any) -> None:
        if isinstance(message, Warning):
            print(f"warning: {message}", file=sys.stderr)
        else:
            shown(message, *more)

    with warnings.catch_warnings():
        warnings.showwarning = show  # type: ignore[assignment]
        yield


def install(shell: InteractiveShell) -> None:
    notebook = Notebook(shell)
    shell.events.register("pre_run_cell", notebook.note_cell)

    def rules(line: str, cell: str | None = None) -> Engine | None:
        return notebook.rules(line, cell)

    rules.__doc__ = Notebook.rules.__doc__
    shell.register_magic_function(rules, "line_cell", "rules")
