"""What the mixed-integer model adds to a plant's search: a bound, a proof, and better parts."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from lotwise.core.plant.problem import PlantProblem
from lotwise.core.search import OutOfTime, Search
from lotwise.core.tolerances import ROUGH
from lotwise.heuristics.plant import parameters as tuned
from lotwise.heuristics.plant.best_plan import Best
from lotwise.models.plant.bounds import capacity_bound
from lotwise.models.plant.size import MOST_CHOICES, choices
from lotwise.models.plant.trust import trusted

if TYPE_CHECKING:
    from lotwise.models.plant.milp import PlantMilp


def can_build(problem: PlantProblem, seconds: float) -> bool:
    """Not if it is too large, or would take over half the time."""
    count = choices(problem)
    if count > tuned.ALWAYS_IMPORTED:
        seconds -= tuned.SECONDS_TO_IMPORT
    return count <= MOST_CHOICES and tuned.SECONDS_PER_CHOICE * count <= seconds / 2


def build(problem: PlantProblem, search: Search) -> "PlantMilp | None":
    if not can_build(problem, search.remaining):
        return None
    from lotwise.models.plant.milp import PlantMilp

    try:
        return PlantMilp(problem, search)
    except OutOfTime:
        return None


def solve_whole(milp: "PlantMilp", best: Best, seconds: float, **options: Any) -> None:
    answer, lots = milp.solve(best.lots, seconds, **options)
    best.offer(lots)
    if trusted(best.problem):
        best.prove(math.inf if answer.status == "infeasible" else answer.bound)


def relax(milp: "PlantMilp | None", best: Best, search: Search) -> None:
    """The linear programme without setups, and then the model's own relaxation."""
    if not trusted(best.problem):
        return
    best.prove(capacity_bound(best.problem, search.remaining))
    if milp is None or best.bound == math.inf:
        return
    answer = milp.relaxation(search.remaining)
    if answer.status == "infeasible":
        best.prove(math.inf)
    elif answer.bound is not None:
        best.prove(answer.bound * (1 - ROUGH))


def improve_parts(
    milp: "PlantMilp", best: Best, search: Search, rounds: int | None, workers: int
) -> None:
    """Frees the setups of a few periods, on one machine or on all, and every quantity."""
    from lotwise.models.compiled import crew

    size = tuned.FIRST_PART
    limits = {"mip_max_nodes": tuned.PART_NODES, "mip_rel_gap": tuned.PART_GAP}
    with crew(search) as team:
        for _ in search.steps(rounds, tuned.PART_PATIENCE, lambda: best.cost):
            if best.settled or search.remaining < tuned.LEAST_FOR_A_PART:
                return
            seconds = min(search.remaining, tuned.PART_TIME_SHARE * search.time_limit)
            parts = [_part(milp, search.rng, size) for _ in range(workers)]
            jobs = [partial(milp.solve, best.lots, seconds, free, **limits) for free in parts]
            for answer, lots in team.run(jobs):
                best.offer(lots)
                size *= tuned.PART_GROWTH if answer.status == "optimal" else tuned.PART_SHRINKAGE


def _part(milp: "PlantMilp", rng: np.random.Generator, size: float) -> NDArray[np.bool_]:
    """Marks machines, items and periods that have about `size` choices among them."""
    shape = milp.problem.unit_time.shape
    machine_count, item_count, horizon = shape
    machines = np.ones(machine_count, bool)
    if rng.random() < tuned.ONE_MACHINE_SHARE:
        machines = np.arange(machine_count) == rng.integers(machine_count)
    choices_per_period = machines[milp.choices.machine].sum() / horizon
    span = int(np.clip(size / max(choices_per_period, 1), 2, horizon))
    first = int(rng.integers(max(horizon - span + 1, 1)))
    # Where two periods are too much already, only some of the items are freed.
    share = min(1.0, size / max(choices_per_period * span, 1))
    if milp.problem.carry_over:  # A changeover is free only if both its items are.
        share **= 0.5
    items = np.flatnonzero(rng.random(size=(item_count,)) < share)
    free = np.zeros(shape, bool)
    free[np.ix_(machines, items, np.arange(horizon)[first : first + span])] = True
    return free
