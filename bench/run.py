#!/usr/bin/env python3
"""Measures repairlog beside clingo, DuckDB and datafrog, compares their rows, and prints Markdown.

Needs Cargo, and Python 3.10 or later on Linux or macOS. Instances and peers go to target/bench.
Exits with 1 if a result is wrong or a run fails.
"""

import argparse
import json
import shutil
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import TypeVar

import programs
import suite
from measure import Failed, Meter, Run, TimedOut
from programs import WORK, Instance
from suite import Case, Growth, Latency, Race, Task

SomeCase = TypeVar("SomeCase", bound=Case)
SMALLEST_SIZE = 40


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.2f} s"


def cost(run: Run) -> list[str]:
    return [duration(run.seconds), f"{run.megabytes:,.0f} MB"]


def print_row(cells: Sequence[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


@dataclass
class Benchmark:
    binary: str
    meter: Meter
    filters: list[str]
    seed: int
    scale: float
    with_peers: bool
    faults: int = 0

    def selects(self, *words: str) -> bool:
        return not self.filters or any(set(wanted.split(":")) <= set(words) for wanted in self.filters)

    def size(self, case: Case) -> int:
        return max(round(case.size * self.scale), min(case.size, SMALLEST_SIZE))

    def instance(self, case: Case, times: int = 1) -> Instance:
        folder = case.workload.write_tables(self.size(case) * times, self.seed, WORK)
        return Instance(case.workload, case.family, folder)

    def ask(self, instance: Instance, question: str = "") -> programs.Answer:
        question = question or instance.workload.question or f"certain {instance.workload.query}."
        return programs.repairlog(self.binary, instance, question, self.meter)

    def verdict(self, right: bool, word: str) -> str:
        self.faults += not right
        return word if right else "**WRONG**"

    def race(self, case: Race) -> list[str]:
        instance = self.instance(case)
        ours, rows = self.ask(instance)
        if not self.with_peers:
            return [*cost(ours), "", "", "", "", f"{len(rows):,}"]
        try:
            theirs, their_rows = programs.PEERS[case.peer](instance, self.meter)
        except TimedOut as limit:
            return [*cost(ours), case.peer, str(limit), "", "", f"{len(rows):,}, not compared"]
        lead = f"{theirs.seconds / ours.seconds:.2f}x"
        agreement = f"{len(rows):,}, same"
        if rows != their_rows and case.peer == "clingo":
            # Its equivalence preprocessing can lose answer sets, as on tangle with seed 14.
            _, their_rows = programs.clingo(instance, self.meter, "cautious", "--eq=0")
            agreement += " with --eq=0"
        agreement = self.verdict(rows == their_rows, agreement)
        return [*cost(ours), case.peer, *cost(theirs), lead, agreement]

    def growth(self, case: Growth) -> list[str]:
        small, _ = self.ask(self.instance(case))
        large, _ = self.ask(self.instance(case, times=10))
        ratios = [f"{large.seconds / small.seconds:.1f}x", f"{large.megabytes / small.megabytes:.1f}x"]
        return [*cost(small), *cost(large), *ratios]

    def task(self, case: Task) -> list[str]:
        instance = self.instance(case)
        run = self.meter.run(instance.command(self.binary, case.questions, "json"), instance.folder)
        records = [json.loads(line) for line in run.output.splitlines()]
        if case.is_right is None:
            return [case.title, *cost(run), f"{len(records[0]['rows']):,} rows"]
        return [
            case.title,
            *cost(run),
            self.verdict(case.is_right(records, instance, self.size(case)), "right"),
        ]

    def latency(self, case: Latency) -> list[str]:
        instance = self.instance(case)
        command = [*instance.command(self.binary, "", "json"), "-i"]
        later = sorted(self.meter.round_trips(command, instance.folder, case.questions.splitlines())[1:])
        return [case.title, duration(later[len(later) // 2]), duration(later[-1])]

    def table(
        self, name: str, columns: str, cases: list[SomeCase], measure: Callable[[SomeCase], list[str]]
    ) -> None:
        cases = [
            case for case in cases if self.selects(name, case.workload.name, case.family, str(case.size))
        ]
        if not cases:
            return
        middle = columns.split(" | ")
        print(f"\n### {name.capitalize()}\n")
        print_row(["workload", "size", "family", *middle])
        print_row(["---"] * (len(middle) + 3))
        for case in cases:
            try:
                cells = measure(case)
            except Failed as failure:
                self.faults += 1
                print(failure, file=sys.stderr)
                cells = [str(failure) if isinstance(failure, TimedOut) else "**FAILED**"]
            cells += [""] * (len(middle) - len(cells))
            print_row([case.workload.name, f"{self.size(case):,}", case.family, *cells])

    def tables(self) -> None:
        columns = "time | memory | peer | its time | its memory | speed-up | rows"
        self.table("peers", columns, suite.RACES, self.race)
        columns = "time | memory | time at 10x | memory at 10x | time growth | memory growth"
        self.table("growth", columns, suite.GROWTH, self.growth)
        self.table("tasks", "task | time | memory | result", suite.TASKS, self.task)
        self.table("few", "task | time | memory | result", suite.FEW, self.task)
        self.table("latency", "task | median | slowest", suite.LATENCIES, self.latency)

    def agrees_with_clingo(self, instance: Instance) -> bool | None:
        """None if clingo runs out of time."""
        _, rows = self.ask(instance, f"?- {instance.workload.query}.")
        certain = sorted(row.split(",")[0] for row in rows if row.endswith(",certain"))
        possible = sorted(row.split(",")[0] for row in rows)
        _, only_certain = self.ask(instance)
        try:
            theirs = [programs.clingo(instance, self.meter, mode)[1] for mode in ("cautious", "brave")]
        except TimedOut:
            return None
        return only_certain == certain and [certain, possible] == theirs

    def cross_check(self, seeds: int) -> None:
        """Keeps the folder of each instance on which the two differ."""
        print_row(["workload", "agree", "differ or fail", "clingo timed out"])
        print_row(["---"] * 4)
        for workload, sizes in suite.CROSS_CHECK_SIZES:
            families = [family for family in suite.PREFERRED if self.selects(workload.name, family)]
            if not families:
                continue
            agree = differ = timed_out = 0
            for seed in range(self.seed, self.seed + seeds):
                folder = workload.write_tables(Random(seed).choice(sizes), seed, WORK / "cross-check")
                differed_before = differ
                for family in families:
                    try:
                        agrees = self.agrees_with_clingo(Instance(workload, family, folder))
                        if agrees is False:
                            raise Failed("the rows differ")
                        agree += agrees is True
                        timed_out += agrees is None
                    except Failed as failure:
                        differ += 1
                        print(f"{folder}, under {family}: {failure}", file=sys.stderr)
                if differ == differed_before:
                    shutil.rmtree(folder)
            self.faults += differ
            print_row([workload.name, str(agree), str(differ), str(timed_out)])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    add = parser.add_argument
    add(
        "filters",
        nargs="*",
        metavar="FILTER",
        help="a table (peers, growth, tasks, few, latency), workload, family or size;\n"
        "or several that must all match, as in peers:tangle:global",
    )
    add("--seed", type=int, default=7, help="of the random instances (default: 7)")
    add("--no-peers", action="store_true", help="run repairlog alone")
    add("--scale", type=float, default=1.0, help="multiplies every size")
    add("--repeat", type=int, default=5, help="report the fastest of this many short runs (default: 5)")
    add("--timeout", type=int, default=300, metavar="SECONDS", help="for each process (default: 300)")
    add("--binary", type=Path, help="measure this executable, and do not build one")
    add("--cross-check", type=int, metavar="SEEDS", help="compare mid-sized instances with clingo, untimed")
    options = parser.parse_args()
    if options.cross_check and options.no_peers:
        parser.error("--cross-check needs clingo, so it does not go with --no-peers")

    known = {"peers", "growth", "tasks", "few", "latency", *suite.FAMILIES}
    known |= {workload.name for workload, _ in suite.CROSS_CHECK_SIZES}
    for case in (*suite.RACES, *suite.GROWTH, *suite.TASKS, *suite.FEW, *suite.LATENCIES):
        known |= {case.workload.name, str(case.size)}
    if unknown := {word for wanted in options.filters for word in wanted.split(":")} - known:
        parser.error(f"unknown filter {', '.join(sorted(unknown))}; choose from {', '.join(sorted(known))}")

    binary = str(options.binary.resolve()) if options.binary else programs.build("--bin", "repairlog")
    meter = Meter(1 if options.cross_check else options.repeat, options.timeout)
    benchmark = Benchmark(binary, meter, options.filters, options.seed, options.scale, not options.no_peers)
    if options.cross_check:
        benchmark.cross_check(options.cross_check)
    else:
        benchmark.tables()
    return 1 if benchmark.faults else 0


if __name__ == "__main__":
    sys.exit(main())
