"""Time and peak memory of whole processes."""

import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path

# A child's peak memory starts at its parent's, so a bare interpreter starts the command, and not this
# process, which has held whole tables. What is left is a floor of about 10 MB.
LAUNCHER = """
import os, signal, sys, time
limit, output, *command = sys.argv[1:]
redirect = [(os.POSIX_SPAWN_OPEN, 1, output, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o644)]
start = time.perf_counter()
child = os.posix_spawn(command[0], command, os.environ, file_actions=redirect)
signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
signal.alarm(int(limit))
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - start, usage.ru_maxrss, os.waitstatus_to_exitcode(status))
"""
BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024
# A run this long is not repeated: noise is a small part of it.
LONG_RUN_SECONDS = 2.0


class Failed(Exception):
    """A process crashed, or gave no answer."""


class TimedOut(Failed):
    pass


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str


@dataclass(frozen=True)
class Meter:
    repeat: int
    limit_seconds: int

    def run(self, command: list[str], folder: Path, statuses: tuple[int, ...] = (0,)) -> Run:
        """The fastest of several runs."""
        best = self._run_once(command, folder, statuses)
        for _ in range(self.repeat - 1 if best.seconds < LONG_RUN_SECONDS else 0):
            best = min(best, self._run_once(command, folder, statuses), key=lambda run: run.seconds)
        return best

    def _run_once(self, command: list[str], folder: Path, statuses: tuple[int, ...]) -> Run:
        launcher = [sys.executable, "-ISc", LAUNCHER, str(self.limit_seconds), "output.txt", *command]
        done = subprocess.run(
            launcher, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False
        )
        if done.returncode != 0:
            raise Failed(f"cannot start {command[0]}: {done.stderr}")
        seconds, peak, status = done.stdout.split()
        if float(seconds) >= self.limit_seconds:
            raise TimedOut(f"over {self.limit_seconds} s")
        if int(status) not in statuses:
            raise Failed(f"exit status {status} in {folder}: {done.stderr}")
        return Run(float(seconds), int(peak) * BYTES_PER_RSS_UNIT / 1e6, (folder / "output.txt").read_text())

    def round_trips(self, command: list[str], folder: Path, lines: list[str]) -> list[float]:
        """Sends each line once the last is answered, and gives the seconds until its answer."""
        pipe, seconds = subprocess.PIPE, []
        with subprocess.Popen(
            command, cwd=folder, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
        ) as child:
            assert child.stdin is not None and child.stdout is not None
            watchdog = threading.Timer(self.limit_seconds, child.kill)
            watchdog.daemon = True
            watchdog.start()
            for line in lines:
                start = time.perf_counter()
                child.stdin.write(f"{line}\n".encode())
                child.stdin.flush()
                if not child.stdout.readline():
                    raise Failed(f"no answer to `{line}` in {folder}")
                seconds.append(time.perf_counter() - start)
            watchdog.cancel()
        return seconds
