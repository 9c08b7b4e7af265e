"""`solve`: run a method, replay its schedule, and set the cost against a bound."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from lotwise.core.errors import UndecidedError, with_reading_notes
from lotwise.core.options import Count, Positive, Seed, checked, checked_options
from lotwise.core.result import Result
from lotwise.core.search import PROOF, Outcome, Progress, Search, disproved, failed_proof
from lotwise.inputs.loading import load
from lotwise.kinds.table import kind_of
from lotwise.methods import find_method

INTERRUPTED = "Interrupted: this is the best schedule found so far."


def solve(
    problem: Any,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    window: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Result:
    """Find a schedule, replay it, and report its cost beside a lower bound.

    Ctrl-C during a search returns the best schedule found so far.

    Args:
        problem: A problem, or anything that `load` accepts.
        method: The name of a method. `lotwise methods` lists them.
        time_limit: Seconds. By default the method's own limit applies, unless the option
            `iterations` is given: then the clock plays no part, and a seed gives one result.
        seed: The seed of the random numbers.
        window: For a dynamic problem: plan on a rolling horizon, seeing this many periods at a
            time.
        on_progress: Called with the seconds, the iteration and the cost of each improvement.
        **options: The method's own options, such as `max_runs=20`.

    Raises:
        InputError: The data or an option is bad, or the method does not apply.
        InfeasibleError: It is proven that no schedule exists.
        UndecidedError: The method stopped with neither a schedule nor such a proof.
    """
    problem = load(problem)
    kind, row = kind_of(problem), find_method(method, problem.kind)
    prepared, function = kind.prepare(problem, row), row.function
    options = checked_options(row.name, function, options)
    if time_limit is None:
        time_limit = math.inf if "iterations" in options else row.time_limit
    else:
        time_limit = checked("time_limit", time_limit, Positive)
    if window is not None:
        window = checked("window", window, Count)
    search = Search(time_limit, checked("seed", seed, Seed), on_progress)
    try:
        with with_reading_notes(problem):
            outcome = kind.run(prepared, row, partial(function, **options), search, window)
    except KeyboardInterrupt:
        if search.fallback is None:
            raise
        outcome = Outcome(search.fallback(), notes=(INTERRUPTED,))
        search.time_limit = 0
    verdict = kind.replay(problem, outcome.schedule)
    if verdict.cost is None:
        hint = " --method auto steers by all the limits." * (method != "auto")
        with with_reading_notes(problem):
            raise UndecidedError(
                f"{method}'s schedule failed the replay. {verdict.reasons[0]}{hint}"
            )
    cost, seconds = verdict.cost, search.elapsed
    search.record(cost)
    outcome = _upheld(outcome, cost)
    if outcome.among or (lower := outcome.bound) is None:
        lower = kind.lower_bound(prepared, row, search)
    if disproved(lower, cost):
        outcome, lower = replace(outcome, notes=(*outcome.notes, failed_proof(lower, cost))), 0.0
    optimal = cost <= lower * (1 + PROOF)
    best_of_class = cost <= (outcome.bound or 0.0) * (1 + PROOF)
    return Result(
        method=row.name,
        status="optimal" if optimal or best_of_class else "feasible",
        cost=cost,
        lower_bound=min(lower, cost),
        seconds=seconds,
        schedule=outcome.schedule,
        among=None if optimal else outcome.among,
        class_bound=min(outcome.bound, cost) if outcome.among and outcome.bound else None,
        notes=(*outcome.notes, *kind.doubts(problem, outcome.schedule, verdict.details)),
        details={**verdict.details, **outcome.details},
        progress=tuple(search.progress),
        problem=problem,
        ignored=list(problem.ignored),
        assumed=list(problem.assumed),
    )


def _upheld(outcome: Outcome, cost: float) -> Outcome:
    """The outcome with its claim as a bound, or without it if the replay contradicts it."""
    if outcome.proven:
        return replace(outcome, bound=cost)
    if outcome.bound is not None and disproved(outcome.bound, cost):
        note = failed_proof(outcome.bound, cost)
        return replace(outcome, bound=None, notes=(*outcome.notes, note))
    return outcome
