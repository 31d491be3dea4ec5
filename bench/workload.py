"""What a workload is: seeded tables, and one task stated for repairlog and for its peers."""

import csv
import inspect
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

Row = Sequence[int | str]
Tables = dict[str, tuple[str, Iterable[Row]]]  # name -> header line, rows


@dataclass(frozen=True)
class Workload:
    name: str
    tables: Callable[[int, Random], Tables]
    rules: str
    query: str = ""
    # What is timed, if not the certain rows of the query.
    question: str = ""
    # For clingo: facts f/1, conflicts conf/2 (or member/2, if `wide`), the priority pref/2, answers q/1.
    asp: str = ""
    wide: bool = False
    sql: str = ""

    def write_tables(self, size: int, seed: int, parent: Path) -> Path:
        """The folder of this instance's CSV files, which later runs reuse."""
        version = zlib.crc32(inspect.getsource(self.tables).encode())
        folder = parent / f"{self.name}-{size}-{seed}-{version:08x}"
        if not folder.exists():
            partial = folder.with_suffix(".partial")
            partial.mkdir(parents=True, exist_ok=True)
            for name, (header, rows) in self.tables(size, Random(seed)).items():
                with open(partial / f"{name}.csv", "w", newline="") as file:
                    file.write(header + "\n")
                    csv.writer(file, lineterminator="\n").writerows(rows)
            partial.rename(folder)
        return folder

    def script(self, folder: Path, family: str, questions: str) -> str:
        loads = "".join(f'load {path.stem} from "{path.name}".\n' for path in sorted(folder.glob("*.csv")))
        return f"{loads}{inspect.cleandoc(self.rules)}\nprefer {family}.\n{questions}\n"
