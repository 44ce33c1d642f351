"""Timing the release build, and printing Markdown tables."""

import os
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = ROOT / "target/release/marquetry"
OPENROAD = os.environ.get("OPENROAD", ROOT / "target/tools/bin/openroad")


@dataclass
class Usage:
    seconds: float
    megabytes: float


def build() -> None:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)


def run(*commands: Sequence[str | Path], is_quiet: bool = False) -> Usage:
    """Runs the program with each list of arguments, all at once. Gives the wall time and the highest peak of memory.

    Linux counts this process's own memory at the start in a child's peak, so call this while it is small.
    """
    started, warnings = time.perf_counter(), subprocess.DEVNULL if is_quiet else None
    children = [subprocess.Popen([PROGRAM, *each], stdout=subprocess.DEVNULL, stderr=warnings) for each in commands]
    ends = [os.wait4(child.pid, 0) for child in children]
    seconds = time.perf_counter() - started
    if any(status for _, status, _ in ends):
        raise RuntimeError(f"marquetry failed: {commands}")
    return Usage(seconds, max(usage.ru_maxrss for _, _, usage in ends) * 1024 / 1e6)


def run_alone(words: Sequence[str | Path]) -> Usage:
    """One run, under GNU time, which counts none of this process's memory."""
    started = time.perf_counter()
    done = subprocess.run(["time", "-f%M", PROGRAM, *words], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    if done.returncode:
        raise RuntimeError(f"marquetry failed: {words}\n{done.stderr[-2000:].decode()}")
    return Usage(time.perf_counter() - started, float(done.stderr.split()[-1]) * 1024 / 1e6)


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def race(rounds: int, *contenders: Callable[[], float]) -> list[tuple[float, ...]]:
    """The results of each contender. They take turns, so that a busy machine slows all alike."""
    return list(zip(*([contender() for contender in contenders] for _ in range(rounds)), strict=True))


def print_table(columns: dict[str, dict[str, str]]) -> None:
    """Each column maps the names of the rows to their figures."""
    print("| | " + " | ".join(columns) + " |\n|---|" + "--:|" * len(columns))
    for name in next(iter(columns.values())):
        print(f"| {name} | " + " | ".join(column[name] for column in columns.values()) + " |")
