"""The method `time-varying`: many tabu searches race, and the slower half drops out each round."""

from collections.abc import Iterator
from itertools import chain, islice

from lotwise.core.cyclic.bounds import shortest_cycle
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.errors import InfeasibleError
from lotwise.core.options import Count, Positive
from lotwise.core.search import Outcome, Search
from lotwise.heuristics.cyclic.varying_lots import first_sequences
from lotwise.heuristics.cyclic.varying_lots.sequence_space import SequenceSpace
from lotwise.heuristics.cyclic.varying_lots.sequence_tabu import TabuSearch
from lotwise.models.cyclic.timing import Timing, require_cycle

PATIENCE = 500  # Steps per item. On ten items that is about the default time limit.
GROWTH = 1.8  # Half the field gets this many times the steps, so each round takes about as long.
SECONDS_PER_RUN = 5e-5  # Measured, for one more step.


def time_varying(
    problem: CyclicProblem,
    search: Search,
    *,
    max_cycle: Positive | None = None,
    max_runs: Count | None = None,
    iterations: Count | None = None,
    patience: Count | None = None,
    warm_start: bool = True,
) -> Outcome:
    """Searches frequencies and sequence together; an item's lots may differ in size.

    It sets out from the common cycle, from the bound's frequencies and, with `warm_start`, from
    the schedules of Dobson and of the extended basic period (Moon's, for groups). A group may be
    visited more than once. It stops at the bound, or after `patience` steps without a gain: by
    default 500 for each item.
    """
    require_caps(problem, max_cycle, max_runs)
    space = SequenceSpace(problem, search.rng, max_cycle, max_runs)
    best = first_sequences.common_cycle_timing(space)
    search.record(best.cost, lambda: best.schedule(problem))
    starts = first_sequences.fresh_starts(space)
    if warm_start:
        starts = chain(first_sequences.warm_starts(space, search), starts)
    race = _race(space, best, starts)
    for _ in search.steps(iterations, patience or PATIENCE * len(problem)):
        late = search.remaining < SECONDS_PER_RUN * len(best.items)
        if best.cost <= space.bound * (1 + 1e-8) or (late and search.iteration > 1):
            break
        # A longer cycle has to save more than rounding error to be worth running.
        if (timing := next(race)).cost < best.cost * (1 - 1e-7):
            best = timing
            search.record(best.cost)
            space.best_cost = best.cost
    return Outcome(min(best, space.polished(best), key=_rank).schedule(problem))


def require_caps(problem: CyclicProblem, max_cycle: float | None, max_runs: int | None) -> None:
    if max_runs is not None and max_runs < len(problem):
        raise InfeasibleError(
            f"max_runs={max_runs} cannot be met: every item in demand needs a run. "
            f"The smallest that can is {len(problem)}."
        )
    require_cycle(shortest_cycle(problem), max_cycle, "the setups for one run of each item")


def _race(
    space: SequenceSpace, champion: Timing, starts: Iterator[Timing | None]
) -> Iterator[Timing]:
    """Heat after heat. After each step, it gives the best timing of the search that took it."""
    count = len(space.problem)
    # With more items, a search needs more steps to show its worth.
    field, first_round = (12, 25) if count <= 15 else (8, min(2 * count, 100))
    while True:
        searches = []
        for start in islice(starts, field):
            searches += [TabuSearch(space, start)] if start else []
            yield start or champion
        steps = first_round
        while searches:
            yield from _steps(searches, steps)
            searches.sort(key=lambda tabu: tabu.best.cost)
            champion = min(champion, searches[0].best, key=_rank)
            searches, steps = searches[: len(searches) // 2], int(GROWTH * steps)
        searches = [TabuSearch(space, champion)]
        if 2 * len(champion.items) <= space.usual_runs and (twice := space.doubled(champion)):
            searches.append(TabuSearch(space, twice))
        yield from _steps(searches, steps // 2)
        champion = min((tabu.best for tabu in searches), key=_rank)


def _steps(searches: list[TabuSearch], count: int) -> Iterator[Timing]:
    for tabu in searches:
        for _ in range(count):
            tabu.step()
            yield tabu.best


def _rank(timing: Timing) -> float:
    """Of two that cost the same, the one with fewer runs comes first."""
    return timing.cost * (1 + 1e-8 * len(timing.items))
