"""Where a search over multipliers begins."""

import math
from collections import Counter

import numpy as np

from lotwise.core.cyclic.bounds import tcl
from lotwise.core.cyclic.periods import Multipliers
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.ranges import nearest_whole
from lotwise.core.options import Policy, Start
from lotwise.core.search import Search
from lotwise.core.values import Floats
from lotwise.models.cyclic.branch_and_bound import branch_and_bound

LARGEST = 2**14  # The largest power of two whose cycle can still be listed.


def rounded(ratios: Floats, policy: Policy) -> Multipliers:
    """The multipliers nearest in cost to these ratios of cycle time to basic period."""
    if policy == "power-of-two":
        return tuple((2 ** np.round(np.log2(np.clip(ratios, 1, LARGEST)))).astype(int).tolist())
    return tuple(nearest_whole(ratios, LARGEST).tolist())


def tcl_multipliers(problem: CyclicProblem, policy: Policy, count: int) -> list[Multipliers]:
    """The TCL cycle times, rounded at `count` basic periods from near the shortest upward."""
    times = tcl(problem).cycle_times
    longest = max(math.sqrt(2) * times.min(), float(np.median(times)))
    trials = np.geomspace(times.min() / math.sqrt(2), longest, count)
    return list(dict.fromkeys(rounded(times / period, policy) for period in trials))


def warm_multipliers(
    problem: CyclicProblem, start: Start, policy: Policy, count: int, search: Search
) -> list[Multipliers]:
    """Those of the user's wheel, if there is one, and then those that `start` asks for."""
    own = []
    wheel = search.take_start()
    if wheel:
        counts = Counter(run.item for run in wheel.runs)
        runs = np.array([counts[item] or 1 for item in problem.items])
        own.append(rounded(runs.max() / runs, policy))
    if start == "exact":
        return [*own, branch_and_bound(problem, search.share(0.3), policy).k]
    return own + tcl_multipliers(problem, policy, count) if start == "tcl" else own
