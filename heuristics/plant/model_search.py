"""What the mixed-integer model adds to a plant's search: a bound, a proof, and better parts."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

import numpy as np

from lotwise.core.plant.problem import PlantProblem
from lotwise.core.search import OutOfTime, Search
from lotwise.heuristics.plant.best_plan import Best
from lotwise.models.plant.bounds import capacity_bound, trusted
from lotwise.models.plant.size import MOST_CHOICES, choices

if TYPE_CHECKING:
    from lotwise.models.plant.milp import PlantMilp

SECONDS_TO_IMPORT, SECONDS_PER_CHOICE = 0.7, 3e-4  # Measured, for building the model.
FIRST_PART = 250.0  # Choices that are freed at once: what HiGHS mostly proves within a second.
PART_NODES = 200


def can_build(problem: PlantProblem, seconds: float) -> bool:
    """Not if it is too large, or would take over half the time."""
    count = choices(problem)
    seconds -= SECONDS_TO_IMPORT * (count > 500)
    return count <= MOST_CHOICES and 2 * SECONDS_PER_CHOICE * count <= seconds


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
        best.prove(
            math.inf if answer.status == "infeasible" and best.lots is None else answer.bound
        )


def relax(milp: "PlantMilp | None", best: Best, search: Search) -> None:
    """The model's linear relaxation, or if that does not end, the one without setups."""
    if not trusted(best.problem):
        return
    bound = capacity_bound(best.problem, search.remaining)
    if milp and bound < math.inf:
        answer = milp.relaxation(search.remaining)
        bound = (
            math.inf
            if answer.status == "infeasible"
            else max(bound, (answer.bound or 0) * (1 - 1e-6))
        )
    best.prove(bound if bound < math.inf or best.lots is None else 0.0)


def improve_parts(
    milp: "PlantMilp", best: Best, search: Search, rounds: int | None, workers: int
) -> None:
    """Frees the setups of a few periods, on one machine or on all, and every quantity."""
    size, cells = FIRST_PART, milp.problem.unit_time.shape
    with ThreadPoolExecutor(workers) as pool:
        for _ in search.steps(rounds, 20, lambda: best.cost):
            if best.settled or search.remaining < 0.2:
                return
            seconds = min(search.remaining, search.time_limit / 4)
            parts = [_part(milp, search.rng, size, cells) for _ in range(workers)]
            jobs = [
                pool.submit(
                    milp.solve, best.lots, seconds, free, mip_max_nodes=PART_NODES, mip_rel_gap=1e-5
                )
                for free in parts
            ]
            for answer, lots in [job.result() for job in jobs]:
                best.offer(lots)
                size *= 1.1 if answer.status == "optimal" else 0.7


def _part(
    milp: "PlantMilp", rng: np.random.Generator, size: float, cells: tuple[int, ...]
) -> np.ndarray:
    machines = (
        np.arange(cells[0]) == rng.integers(cells[0])
        if rng.random() < 0.5
        else np.ones(cells[0], bool)
    )
    each = machines[milp.choices[0]].sum() / cells[2]
    span = int(np.clip(size / max(each, 1), 2, cells[2]))
    first, free = int(rng.integers(max(cells[2] - span + 1, 1))), np.zeros(cells, bool)
    # Where two periods are too much already, only some of the items are freed.
    share = min(1.0, size / max(each * span, 1)) ** (0.5 if milp.problem.carry_over else 1)
    free[
        np.ix_(machines, rng.random(cells[1]) < share, np.arange(cells[2])[first : first + span])
    ] = True
    return free
