"""The method `time-varying`: a search over the order of the runs and how often each item runs."""

import numpy as np

from lotwise.core.cyclic.common_cycle import rotation
from lotwise.core.cyclic.group_bound import lower_bound
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.errors import UndecidedError
from lotwise.core.options import Count, Fraction, Positive
from lotwise.core.search import Outcome, Search
from lotwise.heuristics.cyclic.best_order import best_order
from lotwise.heuristics.cyclic.simpler_wheels import Caps, Frontier, checked_caps
from lotwise.heuristics.cyclic.varying_lots import first_sequences
from lotwise.heuristics.cyclic.varying_lots.dobson import dobson_timing

PATIENCE = 100  # Times the square of the items. On ten, that is about the default time limit.
MOST_FOR_WARM_START, WARM_SHARE = 25, 0.15  # With more items, the model seldom ends in this share.
SECONDS_PER_ITEM = 6e-4  # Kept back, to time, list and replay the best wheel and the simpler ones.
SECONDS_TO_BEGIN = 1e-4  # For each item: to draw the first walks' wheels.


def time_varying(
    problem: CyclicProblem,
    search: Search,
    *,
    max_cycle: Positive | None = None,
    max_runs: Count | None = None,
    cycle_length: Positive | None = None,
    within: Fraction | None = None,
    iterations: Count | None = None,
    patience: Count | None = None,
    warm_start: bool = True,
) -> Outcome:
    """Anneals frequencies and sequence together, on all cores. An item's lots may differ in size.

    It sets out from the common cycle, from the bound's frequencies and, with `warm_start`, from
    Dobson's schedule, or with changeovers from the best common cycle. An iteration is about 2 ms of
    one core's work. It stops at the bound, or after `patience` iterations without a gain: by
    default 100 times the square of the number of items.
    """
    caps = checked_caps(problem, max_runs, max_cycle, cycle_length)
    frontier = Frontier(problem, search, caps, within)
    if warm_start and problem.has_changeovers and 2 < len(problem) <= MOST_FOR_WARM_START:
        best_order(problem, search.share(WARM_SHARE), caps, frontier)
    search_wheels(problem, search, caps, frontier, iterations, patience, warm_start)
    if (outcome := frontier.outcome()) is None:
        raise UndecidedError(
            "No wheel was found that keeps all the limits, and it is not proven that there is "
            "none. "
            "Raise --time-limit, or ease a limit or an option."
        )
    return outcome


def search_wheels(
    problem: CyclicProblem,
    search: Search,
    caps: Caps,
    frontier: Frontier,
    iterations: int | None,
    patience: int | None = None,
    warm_start: bool = False,
) -> None:
    """Offers what it finds to the `frontier`."""
    if not problem.has_changeovers:
        frontier.offer(Outcome(rotation(problem, None, caps.shortest, caps.longest)))
        if frontier.cost <= lower_bound(problem) * (1 + 1e-8):
            return
        if frontier.cost < np.inf and search.remaining < SECONDS_TO_BEGIN * len(problem):
            return
    with search.starting():
        from lotwise.heuristics.cyclic.varying_lots import population, walks
        from lotwise.models.compiled import compile_first

        compile_first(search, walks.trial)
    tour = first_sequences.nearest_neighbours(problem)
    if problem.has_changeovers and (known := frontier.sequence(len(problem))):
        tour = np.array([problem.items.index(item) for item in known])
    starts = [first_sequences.in_order(problem, tour)]
    plain = not (problem.has_changeovers or problem.has_group_setups)
    if warm_start and plain and (problem.setup_cost + problem.setup_time).all():
        timing = dobson_timing(problem)
        if len(timing.items) <= caps.runs:
            starts.append(first_sequences.start_of(problem, timing))
    steps = search.steps(iterations, patience or PATIENCE * len(problem) ** 2)
    reserve = min(SECONDS_PER_ITEM * len(problem), search.remaining / 2)
    counted = iterations is not None
    population.Population(problem, search, caps, frontier).evolve(starts, steps, counted, reserve)
