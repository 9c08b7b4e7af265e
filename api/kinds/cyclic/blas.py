"""Keeps numpy's and SciPy's linear algebra on one thread while cyclic methods run.

On matrices this small, threads cost time, and their number would change the last digits.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from threading import Lock

from threadpoolctl import threadpool_limits

# The limit is the whole process's, so it is lifted only when the last solve ends.
_lock = Lock()
_limits = ExitStack()
_solves = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    global _solves
    with _lock:
        if not _solves:
            _limits.enter_context(threadpool_limits(1, "blas"))
        _solves += 1
    try:
        yield
    finally:
        with _lock:
            _solves -= 1
            if not _solves:
                _limits.close()
