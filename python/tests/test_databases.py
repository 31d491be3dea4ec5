"""SQLite databases that this process has open too."""

import os
import sqlite3
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

import pytest

import repairlog

IN_ANOTHER_PROCESS = """
import sqlite3, sys
connection = sqlite3.connect("d.db", timeout=0, isolation_level=None)
try:
    print(connection.execute(sys.argv[1]).fetchall())
except sqlite3.Error as error:
    print(error)
connection.close()
"""
LOCKED = "database is locked"
posix_only = pytest.mark.skipif(os.name != "posix", reason="only there is a helper process needed")


def elsewhere(statement: str) -> str:
    command = [sys.executable, "-I", "-S", "-c", IN_ANOTHER_PROCESS, statement]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


@pytest.fixture
def host(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[sqlite3.Connection]:
    monkeypatch.chdir(tmp_path)
    with closing(sqlite3.connect("d.db", isolation_level=None)) as connection:
        yield connection


@pytest.mark.parametrize("mode", ["delete", "wal", "no tables yet"])
@pytest.mark.filterwarnings("ignore:this file holds no constraints")
def test_nothing_drops_the_hosts_write_lock(host: sqlite3.Connection, mode: str) -> None:
    if mode != "no tables yet":
        host.execute(f"pragma journal_mode = {mode}")
        host.execute("create table p(x)")
    host.execute("begin immediate")
    for name in ["d.csv", "d.xlsx", "d.rules", "twin.db"]:
        os.link("d.db", name)

    for script in [
        'load p from "d.db". raw p.',
        'load p from "d.csv".',
        'load p from "d.db-*".',
        'load p from "d.db". repair to "other.db".',
        'load p from "d.db". repair to "twin.db".',
        'include "d.rules".',
        'relation p(x). deny p from "d.db".',
        'p(1). raw p(X) to "d.csv".',
        'p(1). raw p(X) to "d.xlsx".',
        'd(1). repair to "./".',
    ]:
        for engine in [repairlog.Engine(), repairlog.Engine(sandbox=".")]:
            with suppress(repairlog.Error):
                engine.run(script)
            assert elsewhere("begin immediate") == LOCKED, script


def test_a_load_loses_no_row_of_another_process(host: sqlite3.Connection) -> None:
    host.executescript("pragma journal_mode = wal; create table p(x); insert into p values (1)")
    assert repairlog.Engine().run('load p from "d.db". raw p.')[0].rows == [(1,)]

    assert elsewhere("select * from p") == "[(1,)]"
    host.execute("insert into p values (2)")
    elsewhere("insert into p values (3)")
    host.close()
    assert elsewhere("select * from p") == "[(1,), (2,), (3,)]"


@pytest.mark.parametrize("mode", ["delete", "wal"])
def test_a_repair_waits_for_the_host_and_then_shows_in_it(host: sqlite3.Connection, mode: str) -> None:
    host.executescript(f"pragma journal_mode = {mode}; create table p(x unique)")
    script = 'p(7). p(8). repair to "d.db".'

    host.executescript("begin immediate; insert into p values (1)")
    with pytest.raises(repairlog.Error, match="in use"):
        repairlog.Engine().run(script)
    host.execute("commit")
    assert elsewhere("select * from p") == "[(1,)]"

    repairlog.Engine().run(script)
    host.execute("insert into p values (9)")
    assert host.execute("select * from p").fetchall() == [(7,), (8,), (9,)]
    assert elsewhere("select * from p") == "[(7,), (8,), (9,)]"


def test_a_refused_repair_is_rolled_back_and_frees_the_database(host: sqlite3.Connection) -> None:
    host.executescript("create table p(x check (x < 8)); insert into p values (1)")

    with pytest.raises(repairlog.Error, match="CHECK constraint failed"):
        repairlog.Engine().run('p(7). p(8). repair to "d.db".')
    assert os.listdir() == ["d.db"]
    assert elsewhere("begin exclusive") == "[]"
    assert elsewhere("select * from p") == "[(1,)]"


def test_many_values_of_every_kind_go_there_and_back(host: sqlite3.Connection) -> None:
    rows = [(number, f"é\n{number}" if number % 3 else None, number + 0.5) for number in range(12_000)]
    engine = repairlog.Engine()
    engine.add("p", rows, columns=["n", "text", "half"])
    engine.run('repair to "d.db".')

    assert host.execute("select * from p order by n").fetchall() == rows
    assert repairlog.Engine().run('load p from "d.db". raw p.')[0].rows == engine.run("raw p.")[0].rows


def test_an_endless_view_meets_a_limit_and_leaves_no_lock(host: sqlite3.Connection) -> None:
    numbers = "with recursive n(a) as (select 1 union all select a + 1 from n) select a from n"
    host.executescript(f"create view flood as {numbers}; create view silent as {numbers} where a < 0")

    for view, engine in [
        ("flood", repairlog.Engine(max_rows=100)),
        ("silent", repairlog.Engine(timeout=0.3)),
    ]:
        with pytest.raises(repairlog.LimitError):
            engine.run(f'load {view} from "d.db".')
        assert elsewhere("begin exclusive") == "[]"


@pytest.mark.parametrize("size", [512, 4096])
def test_a_text_as_long_as_a_database_is_still_text(tmp_path: Path, size: int) -> None:
    (tmp_path / "t.csv").write_bytes(b"a\n" + b"1" * (size - 3) + b"\n")
    (tmp_path / "main.rules").write_text('load t from "t.csv". raw t.')
    assert repairlog.Engine().run_file(tmp_path / "main.rules")[0].rows == [(int("1" * (size - 3)),)]


@posix_only
def test_no_helper_outlives_its_call(host: sqlite3.Connection, monkeypatch: pytest.MonkeyPatch) -> None:
    host.execute("create table p(x)")
    recorder = Path("python-that-records").absolute()
    recorder.write_text(f'#!/bin/sh\necho $$ >> pids\nexec "{sys.executable}" "$@"\n')
    recorder.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(recorder))

    script = 'load p from "d.db". load q from "d.db".'
    threads = [threading.Thread(target=repairlog.Engine().run, args=[script]) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()

    pids = Path("pids").read_text().split()
    assert len(pids) == 3
    for pid in pids:
        with pytest.raises(ProcessLookupError):
            os.kill(int(pid), 0)


@posix_only
def test_without_a_helper_only_an_open_database_is_refused(
    host: sqlite3.Connection, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    host.executescript("create table p(x); begin immediate")

    with pytest.raises(repairlog.Error, match="this program has it open"):
        repairlog.Engine().run('load p from "d.db".')
    assert elsewhere("begin immediate") == LOCKED

    repairlog.Engine().run('p(1). repair to "other.db".')
    assert repairlog.Engine().run('load p from "other.db". raw p.')[0].rows == [(1,)]
