"""`%%rules`, in IPython and in a real kernel."""

from html.parser import HTMLParser
from pathlib import Path

import nbformat
import pandas as pd
import polars as pl
import pytest
from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell
from nbclient import NotebookClient

import repairlog


@pytest.fixture
def shell(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    shell = InteractiveShell.instance()
    shell.run_cell("%load_ext repairlog").raise_error()
    yield shell
    InteractiveShell.clear_instance()


def cell(shell, cell_id, text, line=""):
    shell.run_cell(f"%%rules --save answers {line}\n{text}\n", cell_id=cell_id).raise_error()
    return [answer.rows for answer in shell.user_ns["answers"]]


def test_a_cell_that_runs_again_replaces_itself(shell):
    cell(shell, "a", "p(1). p(2).")
    cell(shell, "b", "deny low: p(1).")
    assert cell(shell, "a", "p(1). p(3). certain p(X).") == [[(3,)]]
    assert cell(shell, "b", "deny low: p(3). certain p(X).") == [[(1,)]]
    cell(shell, "b", "% nothing")
    assert shell.run_cell("%rules").result.run("certain p(X).")[0].rows == [(1,), (3,)]
    shell.run_cell("%rules --reset")
    assert cell(shell, "c", "p(7). raw p(X).") == [[(7,)]]


def test_without_an_id_a_cell_is_known_by_its_text_or_its_name(shell):
    for _ in range(2):
        cell(shell, None, "p(1). deny low: p(0).")
    cell(shell, None, "p(2).", "--name more")
    assert cell(shell, None, "p(3). raw p(X).", "--name more") == [[(1,), (3,)]]


def test_a_cell_that_gains_a_name_leaves_nothing_behind(shell):
    cell(shell, "a", "p(1).")
    cell(shell, "a", "p(2).", "--name facts")
    assert cell(shell, "a", "p(3). raw p(X).") == [[(3,)]]


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
@pytest.mark.filterwarnings("ignore:this priority rule")
def test_frames_are_read_when_named_and_when_changed(shell, frame):
    shell.push({"emp": frame({"Name": ["a", "a"], "Dept": [1, 2]}), "dept": frame({"x": [b"no fact"]})})
    assert cell(
        shell, "a", "key emp(name). fd emp: name -> dept. priority emp(dept: 2) > emp(). certain emp."
    ) == [[("a", 2)]]
    shell.push({"emp": frame({"Name": ["b"], "Dept": [3]})})
    assert cell(shell, "b", "certain emp.") == [[("b", 3)]]
    shell.push({"emp": frame({"Who": ["c"]})})
    assert cell(shell, "a", "key emp(who). certain emp.") == [[("c",)]]


def test_a_frame_does_not_mix_with_a_relation_that_the_rules_define(shell, caplog):
    Path("lib.rules").write_text("included(1).")
    shell.push({name: pd.DataFrame([[9]]) for name in ("derived", "included", "other")})
    assert cell(shell, "a", 'include "lib.rules". derived(X) :- included(X). raw derived(X).') == [[(1,)]]
    assert cell(shell, "b", "raw derived(X).") == [[(1,)]]
    assert caplog.text.count("the frame `derived` is not read") == 1
    assert cell(shell, "b", "raw included(X).", "included=other") == [[(1,), (9,)]]


def test_faults_are_shown_without_a_traceback(shell, capsys):
    with pytest.raises(repairlog.Error):
        cell(shell, "a", "p(41). raw p(X), Y = X + 1. ?- q(X).")
    shown = capsys.readouterr().out
    assert "42" in shown
    assert "rules cell 1:1" in shown
    assert "Traceback" not in shown
    for line in ("?- p(X).", "absent"):
        with pytest.raises(UsageError):
            cell(shell, "a", "p(1).", line)


def test_text_stays_text(engine):
    class Page(HTMLParser):
        def __init__(self, markup):
            super().__init__()
            self.tags, self.text = set(), ""
            self.feed(markup)

        def handle_starttag(self, tag, _):
            self.tags.add(tag)

        def handle_data(self, text):
            self.text += text

    engine.add("t", [(1, "<img src=x>&amp;"), (1, "b")], columns=["k", "v"])
    for answer in engine.run("key t(k). ?- t. conflicts. graph. repairs. why t(1, b)."):
        page = Page(answer._repr_html_() or answer._repr_svg_())
        assert "img" not in page.tags
        assert "<img src=x>&amp;" in page.text


def test_a_long_table_is_cut(engine):
    (answer,) = engine.run("raw X in 1..5000.")
    assert answer._repr_html_().count("<tr>") == 52
    assert "5000 rows" in answer._repr_html_()
    assert len(repr(answer).splitlines()) < 70 < len(str(answer).splitlines())


def test_the_example_notebook_runs():
    notebook = nbformat.read(Path(__file__).parents[1] / "examples/tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600).execute()
    outputs = [output for one in notebook.cells for output in one.get("outputs", [])]
    assert any("image/svg+xml" in output.get("data", {}) for output in outputs)
    assert any("<table>" in output.get("data", {}).get("text/html", "") for output in outputs)
    assert [output for output in outputs if output.get("name") == "stderr"] == []
