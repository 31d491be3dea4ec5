"""Answers, errors, limits and interruption."""

import doctest
import multiprocessing
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import repairlog

ROOT = Path(__file__).parents[2]
RIVALS = "relation r(k, v). r(a, 1). r(a, 2). key r(k)."
ENDLESS = "raw N = count { A in 1..1000000, B in 1..1000000, A * B = 7 }."


def test_answers(engine):
    rows, closed, expectation = engine.run(RIVALS + "?- r(_, V). ?- r(a, 1). expect 3 repairs.")
    assert (rows.kind, rows.columns, rows.rows) == (
        "query",
        ["V", "status"],
        [(1, "possible"), (2, "possible")],
    )
    assert (closed.truth, closed.passed, expectation.passed) == ("undetermined", None, False)
    assert "possible" in str(rows)


def test_every_question_has_every_form(engine):
    questions = """?- r. raw r(a, 1). why r(a, 1). conflicts. summary. priorities. winnow. repair. trace repair. repairs.
        count repairs. compare. check { r(a, 1) }. graph. show. relations. mend r. range V: r(_, V). frequency of r(_, V).
        how to get r(a, 1). in core: r. expect 2 repairs."""
    answers = engine.run(RIVALS + "fd r: k -> v." + questions)
    assert len(answers) == 22
    for answer in answers:
        assert answer.json()["kind"] == answer.kind
        assert answer.to_pandas().shape == answer.to_polars().shape == (len(answer.rows), len(answer.columns))
        assert repr(answer)
        assert answer._repr_html_() or answer._repr_svg_()


def test_an_error_has_its_place_and_the_answers_before_it(engine):
    with pytest.raises(repairlog.Error, match="did you mean `emp`") as caught:
        engine.run('emp("😀"). raw emp(X).\n?- "é" = X, epm(X).')
    error = caught.value
    assert (error.line, error.column, error.place.end_column, error.help) == (
        2,
        13,
        16,
        "did you mean `emp`?",
    )
    assert error.answers[0].rows == engine.run("raw emp(X).")[0].rows == [("😀",)]
    assert pickle.loads(pickle.dumps(error)).messages == error.messages


def test_a_warning_points_at_the_caller(engine):
    with pytest.warns(repairlog.Warning, match="retracts nothing") as caught:
        engine.run("p(1).\nretract p(2).")
    assert (caught[0].filename, caught[0].message.line) == (__file__, 2)


def test_limits():
    with pytest.raises(repairlog.LimitError, match=r"Engine\(timeout"):
        repairlog.Engine(timeout=0.05).run(ENDLESS)
    with pytest.raises(repairlog.LimitError):
        repairlog.Engine(max_rows=1).add("t", [(1,), (2,)])
    with pytest.raises(ValueError, match="completion"):
        repairlog.Engine(prefer="best")


def test_files_and_the_sandbox(tmp_path):
    (tmp_path / "t.csv").write_text("a\n1\n")
    (tmp_path / "main.rules").write_text('load t from "t.csv". raw t. repair to "out/".')
    with pytest.raises(repairlog.Error, match="no writing") as caught:
        repairlog.Engine(sandbox=tmp_path).run_file(tmp_path / "main.rules")
    assert caught.value.answers[0].rows == [(1,)]


def test_ctrl_c_stops_a_question_and_keeps_the_engine(engine):
    # The timer is a thread of Python, so it runs only if the lock is released.
    for part in (None, "cell"):
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            engine.run(f"p({part or 'script'}). {ENDLESS}", part=part)
    assert engine.run("raw p(X).")[0].rows == [("cell",), ("script",)]


def test_threads_take_turns(engine):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda number: engine.add("p", [(number,)]), range(40)))
    assert (
        sorted(engine.repair("p")) == engine.run("raw p(X).")[0].rows == [(number,) for number in range(40)]
    )


def count_in_parallel():
    engine = repairlog.Engine(threads=0)
    engine.add("p", [(f"n{number}",) for number in range(30_000)])
    return len(engine.run("raw p(X).")[0].rows)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_can_make_its_own_engine():
    assert count_in_parallel() == 30_000
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(count_in_parallel).get(timeout=300) == 30_000


def test_a_panic_is_an_error_and_ends_that_engine_alone(engine):
    class Panicking:
        def run(self, *_):
            raise repairlog._native.Fault("index out of bounds")

    engine._native = Panicking()
    with pytest.raises(repairlog.Error, match="index out of bounds"):
        engine.run("p(1).")
    with pytest.raises(repairlog.Error, match="make a new one"):
        engine.run("p(1).")


def test_no_other_library_is_needed():
    script = """import sys; sys.modules.update(pandas=None, polars=None, numpy=None, IPython=None)
import repairlog; e = repairlog.Engine(); e.add("t", [{"a": 1.5}]); e.run("s(1)."); print(e.repair("t"), e.repair("s"))"""
    assert subprocess.check_output([sys.executable, "-I", "-c", script], text=True) == "[{'a': 1.5}] [(1,)]\n"


@pytest.mark.parametrize("page", ["python/README.md", "docs/python.md"])
def test_the_manual_runs(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert "assert" in blocks[0]
    exec("\n".join(blocks), {})  # noqa: S102


def test_the_docstring_runs():
    assert doctest.testmod(repairlog) == (0, 4)
