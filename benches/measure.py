"""Runs a process, and takes its CPU time, wall time and peak memory."""

import os
import struct
import subprocess
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Cost:
    cpu: float
    wall: float
    megabytes: float


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    target: str
    is_met: bool


def launch(command: list[str], folder: Path) -> tuple[int, Cost]:
    environment = {name: value for name, value in os.environ.items() if name != "CI"} | {"OMP_NUM_THREADS": "1"}
    with open(folder / "stdout.txt", "wb") as out, open(folder / "stderr.txt", "wb") as errors:
        started = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, env=environment, stdout=out, stderr=errors)
        _, ended, usage = os.wait4(child.pid, 0)
        wall = time.perf_counter() - started
    child.returncode = os.waitstatus_to_exitcode(ended)
    return child.returncode, Cost(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss / 1024)


@dataclass(frozen=True)
class Bench:
    binary: Path
    folder: Path
    # A child's peak memory is never below its parent's, so a small process starts them all.
    launcher: Executor

    def write(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text, encoding="utf-8")
        return name

    def output(self) -> str:
        """What the last process printed."""
        return (self.folder / "stdout.txt").read_text(encoding="utf-8")

    def once(self, command: list[str], status: int) -> Cost:
        ended, cost = self.launcher.submit(launch, command, self.folder).result()
        if ended != status:
            said = (self.folder / "stderr.txt").read_text(encoding="utf-8", errors="replace")
            raise SystemExit(f"{' '.join(command)} exited {ended}:\n{said[:2000]}")
        return cost

    def time(self, command: list[str], status: int = 0) -> Cost:
        """The least of up to 30 runs, or of as many as fit in three seconds."""
        costs = [self.once(command, status)]
        while len(costs) < 30 and sum(cost.wall for cost in costs) < 3:
            costs.append(self.once(command, status))
        return Cost(min(c.cpu for c in costs), min(c.wall for c in costs), min(c.megabytes for c in costs))

    def farspice(self, *arguments: str, threads: int = 1, status: int = 0) -> Cost:
        return self.time([str(self.binary), *arguments, "--threads", str(threads)], status)

    def last_raw_column(self, name: str) -> list[complex]:
        """The last variable of a binary rawfile."""
        header, _, data = (self.folder / name).read_bytes().partition(b"Binary:\n")
        variables = int(header.split(b"No. Variables:")[1].split()[0])
        return [complex(*row[-2:]) for row in struct.iter_unpack(f"<{2 * variables}d", data)]


Benchmark = Callable[[Bench], Iterator[Row]]


def seconds(value: float) -> str:
    return f"{value:.3g} s" if value >= 1 else f"{value * 1e3:.3g} ms"


def require(holds: bool, what: str) -> None:
    """A fast wrong answer is no result."""
    if not holds:
        raise SystemExit(f"the answers disagree: {what}")
