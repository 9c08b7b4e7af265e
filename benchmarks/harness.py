"""What the benchmarks share: timing, a pool of processes, and tables."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import lotwise

YEAR = 240
WORKERS = 2


class NoData(Exception):
    """A benchmark's public data are absent, so its section is left as it is."""


def bomberger(percent: float) -> lotwise.CyclicProblem:
    return lotwise.load("bomberger", utilization=percent / 100)


def timed(call: Callable[[], Any], repeats: int = 1) -> float:
    """The least of several times, in seconds."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return min(times)


def in_parallel(
    function: Callable[[Any], Any], cases: Iterable[Any], alone: bool = False
) -> list[Any]:
    """With `alone`, one case at a time, each in a new process, so that its memory is its own."""
    workers, tasks = (1, 1) if alone else (WORKERS, None)
    # A process that is forked after HiGHS has run waits for threads that it does not have.
    with ProcessPoolExecutor(workers, get_context("spawn"), max_tasks_per_child=tasks) as pool:
        return list(pool.map(function, cases))


def peak_megabytes() -> float:
    """Needs Linux. `getrusage` would include the peak of the process that started this one."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def table(header: str, rows: Iterable[Sequence[Any]]) -> str:
    """Markdown. `header` has its titles between bars."""
    lines = [header.split(" | "), ["---"] * (header.count("|") + 1), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
