"""Runs tasks in other processes, so that a process that dies loses only its own task."""

import signal
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, as_completed, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

Task = TypeVar("Task")
Ended = Generator[tuple[Task, Future[Any]], None, None]


def in_processes(function: Callable[[Task], Any], tasks: Sequence[Task], jobs: int) -> Ended[Task]:
    """Each task as it ends. A pool fails as a whole, so each process has a pool to itself."""
    waiting = deque(tasks)
    running: dict[Future[Any], tuple[Task, Any]] = {}
    idle: list[Any] = []
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                task = waiting.popleft()
                pool = idle.pop() if idle else _new_process()
                try:
                    running[pool.submit(function, task)] = task, pool
                except BrokenProcessPool:  # It died between two tasks.
                    waiting.appendleft(task)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                task, pool = running.pop(future)
                if isinstance(future.exception(), BrokenProcessPool):
                    pool.shutdown(kill_workers=True)
                else:
                    idle.append(pool)
                yield task, future
    finally:
        for _, pool in running.values():
            pool.shutdown(kill_workers=True)
        for pool in idle:
            pool.shutdown()


def on_executor(
    function: Callable[[Task], Any], tasks: Sequence[Task], jobs: int, executor: Executor
) -> Ended[Task]:
    """If it is a pool of local processes and breaks, `jobs` new ones take over what is left."""
    futures: dict[Future[Any], Task] = {}
    left: list[Task] = []
    try:
        for task in tasks:
            try:
                futures[executor.submit(function, task)] = task
            except BrokenProcessPool:
                left.append(task)
        for future in as_completed(futures):
            if not future.cancelled() and isinstance(future.exception(), BrokenProcessPool):
                left.append(futures[future])
            else:
                yield futures[future], future
    finally:
        for future in futures:
            future.cancel()
    yield from in_processes(function, left, jobs)


def _new_process() -> Any:
    # Unlike the standard pool, loky's needs no `__main__` guard in the user's script.
    from loky import ProcessPoolExecutor

    return ProcessPoolExecutor(1, initializer=_ignore_interrupts)


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
