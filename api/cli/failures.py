"""How a command ends when something goes wrong: with a message, and with no plan lost."""

import functools
import itertools
import logging
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import typer

import lotwise
from lotwise.core.errors import LotwiseError

UNEXPECTED = 4
INTERRUPTED = 130  # What shells report for Ctrl-C.
BROKEN_PIPE = 141  # And for a reader that has gone, as in `lotwise solve ... | head`.
RESCUE_NAME = "lotwise-best-plan"


def tell(message: str) -> None:
    """On standard error, without any control codes from the user's text."""
    print("".join(c if c.isprintable() or c == "\n" else " " for c in message), file=sys.stderr)


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Left to typer, each of these would end in status 1, which here means "proven infeasible"."""

    @functools.wraps(command)
    def run(**flags: Any) -> None:
        try:
            command(**flags)
        except (LotwiseError, typer.Exit):
            raise
        except KeyboardInterrupt:
            tell("Interrupted before there was an answer.")
            raise typer.Exit(INTERRUPTED) from None
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise typer.Exit(BROKEN_PIPE) from None
        except Exception as error:
            _report(error, flags.get("outputs") or [])
            raise typer.Exit(UNEXPECTED) from None

    return run


def _report(error: Exception, outputs: list[str]) -> None:
    logging.getLogger("lotwise").info("Where it happened:", exc_info=error)
    tell(f"Unexpected error: {type(error).__name__}: {error}")
    tell("This says nothing about whether a plan exists. --verbose shows where it happened.")
    best = getattr(error, "best_result", None)
    if best is None:
        return
    saved = [path for path in outputs if _saves(best, path)]
    if not saved:
        saved = [path for path in [_unused_name()] if _saves(best, path)]
    if saved:
        tell(f"The best plan so far is saved in {' and '.join(saved)}.")
    else:
        tell(f"No file could be written, so here is the best plan so far:\n{lotwise.to_json(best)}")


def _saves(best: Any, path: str) -> bool:
    with suppress(Exception):
        lotwise.save(best, path)
        return True
    return False


def _unused_name() -> str:
    endings = itertools.chain([""], (f"-{n}" for n in itertools.count(2)))
    names = (f"{RESCUE_NAME}{ending}.json" for ending in endings)
    return next(name for name in names if not os.path.exists(name))
