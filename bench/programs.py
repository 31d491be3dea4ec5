"""Builds, installs and runs repairlog and its peers."""

import json
import subprocess
import sys
import venv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from measure import Failed, Meter, Run
from workload import Workload

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target" / "bench"

# With conflicts of two facts, the Pareto-optimal repairs are the stable extensions of the attack graph.
PAIRS = """att(G,F) :- conf(G,F), not pref(F,G).
in(F) :- f(F), not out(F).  out(F) :- in(G), att(G,F).
"""
PAIRS_COMPLETION = """1 { beats(G,F) : att(G,F), in(G) } 1 :- out(F).
#edge (G,F) : beats(G,F).  #edge (G,F) : pref(G,F).
"""
WIDE = """{ in(F) } :- f(F).  out(F) :- f(F), not in(F).  :- member(C,_), in(F) : member(C,F).
outranks_in(C,F) :- member(C,F), member(C,G), pref(F,G).
att(C,F) :- member(C,F), not outranks_in(C,F), in(G) : member(C,G), G != F.
:- out(F), not att(_,F).
"""
WIDE_COMPLETION = """1 { beats(C,F) : att(C,F) } 1 :- out(F).
#edge (G,F) : beats(C,F), member(C,G), G != F.  #edge (G,F) : pref(G,F).
"""
# Saturation: w holds if the guessed set ni/1 is no improvement, and it must hold for every guess.
GLOBAL = """ni(F) ; no(F) :- f(F).
stale(F) :- in(F).  stale(F) :- no(F).  w :- in(F), no(F), stale(G) : pref(G,F).
same(F) :- in(F), ni(F).  same(F) :- out(F), no(F).  w :- same(F) : f(F).
ni(F) :- w, f(F).  no(F) :- w, f(F).  :- not w.
"""
ENCODINGS = {
    (False, "pareto"): PAIRS,
    (False, "completion"): PAIRS + PAIRS_COMPLETION,
    (False, "global"): PAIRS + GLOBAL + "w :- ni(F), ni(G), conf(F,G).\n",
    (True, "pareto"): WIDE,
    (True, "completion"): WIDE + WIDE_COMPLETION,
    (True, "global"): WIDE + GLOBAL + "w :- member(C,_), ni(F) : member(C,F).\n",
}
CLINGO_STATUSES = (0, 10, 30)
DUCKDB = "import duckdb; duckdb.sql(open('main.sql').read()).write_csv('/dev/stdout', header=False)"


@cache
def build(*target: str) -> str:
    """Builds one target for release, and gives the path of its executable."""
    command = ["cargo", "build", "--release", "--message-format=json-render-diagnostics", *target]
    lines = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    paths = [json.loads(line).get("executable") for line in lines.splitlines()]
    return str([path for path in paths if path][-1])


@cache
def peer_python() -> str:
    """The interpreter of a virtual environment that holds the peers."""
    folder = WORK / "venv"
    python = str(folder / "bin" / "python")
    requirements = ROOT / "bench" / "requirements.txt"
    installed = folder / "requirements.txt"
    if not installed.exists() or installed.read_text() != requirements.read_text():
        venv.create(folder, clear=True, with_pip=True)
        install = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r"]
        subprocess.run([*install, requirements], check=True, stdout=sys.stderr)
        installed.write_text(requirements.read_text())
    return python


@dataclass(frozen=True)
class Instance:
    workload: Workload
    family: str
    folder: Path

    def command(self, binary: str, questions: str, output_format: str) -> list[str]:
        (self.folder / "main.rules").write_text(self.workload.script(self.folder, self.family, questions))
        return [binary, "main.rules", "--format", output_format]


# Each of these gives its run and its rows, as sorted lines of CSV.
Answer = tuple[Run, list[str]]


def repairlog(binary: str, instance: Instance, question: str, meter: Meter) -> Answer:
    run = meter.run(instance.command(binary, question, "csv"), instance.folder)
    return run, sorted(run.output.splitlines()[1:])


def clingo(instance: Instance, meter: Meter, mode: str = "cautious", *flags: str) -> Answer:
    workload = instance.workload
    with open(instance.folder / "main.lp", "w") as program:
        for table in sorted(instance.folder.glob("*.csv")):
            program.writelines(f"{table.stem}({row}).\n" for row in table.read_text().splitlines()[1:])
        program.write(f"{workload.asp}\n{ENCODINGS[workload.wide, instance.family]}#show q/1.\n")
    command = [peer_python(), "-m", "clingo", "main.lp", f"--enum-mode={mode}", "--quiet=1", "-V0", "0"]
    run = meter.run([*command, *flags], instance.folder, CLINGO_STATUSES)
    words = run.output.split()
    if "SATISFIABLE" not in words:
        raise Failed(f"clingo found no repair in {instance.folder}")
    return run, sorted(word[2:-1] for word in words if word.startswith("q("))


def duckdb(instance: Instance, meter: Meter) -> Answer:
    (instance.folder / "main.sql").write_text(instance.workload.sql)
    run = meter.run([peer_python(), "-c", DUCKDB], instance.folder)
    return run, sorted(run.output.splitlines())


def datafrog(instance: Instance, meter: Meter) -> Answer:
    run = meter.run([build("--example", "closure-peer")], instance.folder)
    return run, run.output.splitlines()


PEERS = {"clingo": clingo, "DuckDB": duckdb, "datafrog": datafrog}
