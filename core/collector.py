"""A pause for Python's garbage collector, while very many small objects are made."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """For objects that form no cycles. Sweeping them again and again can double the time."""
    if not gc.isenabled():  # The program's own choice, or another thread's pause.
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
