"""Whether a machine's changeovers keep the triangle inequality."""

import numpy as np

from lotwise.core.plant.problem import PlantProblem, changeover, first_items
from lotwise.core.tolerances import ARITHMETIC


def takes_detours(problem: PlantProblem, m: int) -> bool:
    """Whether passing through an item can save time or money. If not, once per period is enough."""
    own = np.flatnonzero(problem.routes[m])
    sources = np.append(own, first_items(problem)[m])
    times, costs = changeover(problem, m, sources[:, None], own)
    for direct, setups in ((times, problem.setup_time), (costs, problem.setup_cost)):
        for k, i in enumerate(own):
            through_i = direct[:, k, None] + setups[m, i].min() + direct[k]
            if (through_i < direct * (1 - ARITHMETIC)).any():
                return True
    return False
