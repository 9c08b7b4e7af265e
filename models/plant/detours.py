"""Whether a machine's changeovers keep the triangle inequality."""

import numpy as np

from lotwise.core.plant.problem import PlantProblem, changeover, first_items


def takes_detours(problem: PlantProblem, m: int) -> bool:
    """Whether passing through an item can save time or money. If not, once per period is enough."""
    own = np.flatnonzero(problem.routes[m])
    sources = np.append(own, first_items(problem)[m])
    for table, setups in zip(
        changeover(problem, m, sources[:, None], own), (problem.setup_time, problem.setup_cost)
    ):
        for k, i in enumerate(own):
            if (table[:, k, None] + setups[m, i].min() + table[k] < table * (1 - 1e-12)).any():
                return True
    return False
