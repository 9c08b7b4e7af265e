"""Ctrl-C as the end of the time limit.

Every method already knows how to end with its best plan when time runs out. So the first Ctrl-C
only says that it has. A second one raises `KeyboardInterrupt`, as usual.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

POLL_SECONDS = 0.05  # How often code that waits for another thread looks for Ctrl-C.


class Interrupt:
    """Whether Ctrl-C was pressed during one call of `solve` or `rollout`."""

    pressed = False

    def __call__(self, *_: Any) -> None:
        """The handler of the signal."""
        if self.pressed:
            raise KeyboardInterrupt
        self.pressed = True


class Recall(Interrupt):
    """Ends the time of work that goes on beside the main search. Ctrl-C ends it too."""

    def __init__(self) -> None:
        self._outer = current_interrupt()
        self.is_recalled = False

    @property
    def pressed(self) -> bool:  # type: ignore[override]
        return self.is_recalled or self._outer.pressed

    def adopt(self) -> None:
        """To be called by that work, in its own thread."""
        _current.set(self)


_current: ContextVar[Interrupt | None] = ContextVar("interrupt", default=None)


def current_interrupt() -> Interrupt:
    """That of the call in progress. Outside any, one that is never pressed."""
    return _current.get() or Interrupt()


@contextmanager
def ctrl_c_ends_the_time() -> Iterator[Interrupt]:
    """A program that handles the signal in its own way is left alone."""
    interrupt = current_interrupt()
    token = _current.set(interrupt)
    try:
        with _handler_replaced(signal.default_int_handler, interrupt):
            yield interrupt
    finally:
        _current.reset(token)


@contextmanager
def ctrl_c_at_once() -> Iterator[None]:
    """For long work that cannot look at the clock, such as compiling."""
    with _handler_replaced(current_interrupt(), signal.default_int_handler):
        yield


@contextmanager
def _handler_replaced(old: Any, new: Any) -> Iterator[None]:
    gets_signals = threading.current_thread() is threading.main_thread()
    if not gets_signals or signal.getsignal(signal.SIGINT) is not old:
        yield
        return
    signal.signal(signal.SIGINT, new)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, old)
