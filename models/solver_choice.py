"""Which solver gets the models during one call: HiGHS, unless the user names another."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

from lotwise.models.program import Answer, Program

if TYPE_CHECKING:
    from lotwise.models.other_solvers import Choice

DEFAULT = "highs"
_current: ContextVar["Choice | None"] = ContextVar("solver", default=None)


def chosen() -> "Choice | None":
    return _current.get()


def choice_of(solver: Any) -> "Choice | None":
    """None stands for HiGHS. Raises `InputError` for a solver that is not installed."""
    if solver is None or (isinstance(solver, str) and solver.lower() == DEFAULT):
        return None
    from lotwise.models.other_solvers import Choice, installed

    return Choice(*installed(solver))


@contextmanager
def using(solver: Any) -> Iterator["Choice | None"]:
    """Without a solver, the choice that is in force stays so."""
    token = _current.set(chosen() if solver is None else choice_of(solver))
    try:
        yield chosen()
    finally:
        _current.reset(token)


def run_chosen(
    program: Program, time_limit: float, start: Mapping[int, float], **options: Any
) -> Answer:
    """`options` are HiGHS's. Another solver gets the gap and the limit on nodes from them."""
    choice = chosen()
    if choice is None or not program.costs:
        from lotwise.models.highs import run_highs

        return run_highs(program, time_limit, start, **options)
    from lotwise.models.other_solvers import run_other

    return run_other(choice, program, time_limit, start, options)
