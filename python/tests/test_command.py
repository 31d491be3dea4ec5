"""The command that the wheel holds."""

import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import repairlog

COMMAND = Path(sys.executable).with_name("repairlog")


def run(*arguments, cwd=None):
    return subprocess.run([COMMAND, *arguments], capture_output=True, text=True, cwd=cwd, check=False)


def test_results_and_exit_codes():
    assert run("-e", "p(1). raw p(X).", "--format", "csv").stdout == "X\n1\n"
    assert run("--version").stdout == f"repairlog {repairlog.__version__}\n"
    assert [run("-e", text).returncode for text in ("p(1). expect false: p(1).", "p(")] == [1, 2]
    assert run("-e", "raw A in 1..9000, B in 1..5000.", "--max-memory", "20M").returncode == 3


def test_marking_runs_no_file_of_the_students(tmp_path):
    (tmp_path / "sheet.rules").write_text(run("--invent", "key").stdout)
    (tmp_path / "empty.rules").write_text("")
    for module in ("repairlog", "_native", "sitecustomize"):
        (tmp_path / f"{module}.py").write_text("open('ran', 'w')")
    marks = run(
        "--mark", "sheet.rules", "sheet.rules", "empty.rules", "--format", "csv", cwd=tmp_path
    ).stdout.splitlines()
    assert [set(row.split(",")[1:-1]) for row in marks[1:]] == [{"1"}, {"0"}]
    assert not (tmp_path / "ran").exists()


def test_ctrl_c_ends_a_script():
    script = "raw 1 = 1. raw N = count { A in 1..1000000, B in 1..1000000, A * B = 7 }."
    with subprocess.Popen([COMMAND, "-e", script], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
    assert process.returncode == -signal.SIGINT


def test_the_prompt(tmp_path):
    ours, theirs = pty.openpty()
    environment = {"HOME": str(tmp_path), "TERM": "dumb"}
    with subprocess.Popen(
        [COMMAND], stdin=theirs, stdout=subprocess.PIPE, env=environment, start_new_session=True, text=True
    ) as process:
        os.write(ours, b"p(41). raw p(X), Y = X + 1.\nquit\n")
        shown = process.stdout.read()
    assert "tutorial" in shown
    assert "42" in shown
    assert process.returncode == 0
