"""Classic basic-period heuristics, as Tunasar and Rajgopal's review describes them.

The originals were not consulted, so each docstring says what was chosen beyond the review.
"""

import math

import numpy as np

from lotwise.core.cyclic import periods
from lotwise.core.cyclic.bounds import common_cycle_length, cycle_cost, priced_cycle_times
from lotwise.core.cyclic.periods import Multipliers
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.replay import cheapest
from lotwise.core.options import Policy
from lotwise.core.search import Outcome, Search
from lotwise.core.values import Floats
from lotwise.heuristics.cyclic.equal_lots.first_fit import first_fit, stretched
from lotwise.heuristics.cyclic.equal_lots.first_multipliers import rounded
from lotwise.heuristics.cyclic.equal_lots.timeline import lay_out

MOST_PERIODS = 5040  # 7!, which has every divisor up to 10. First-fit slows with the periods.


def doll_whybark(problem: CyclicProblem, search: Search) -> Outcome:
    """From the shortest independent cycle, alternate the cheaper multipliers and the best W.

    The original leaves an infeasible end to judgement. Here W is lengthened until first-fit
    succeeds, and the multiplier of the longest lot is lowered step by step until no lengthening
    is needed; the cheapest schedule on that path is kept.
    """
    return _repaired(problem, _converged(problem, _shortest(problem), "integer"), search)


def goyal(problem: CyclicProblem, search: Search) -> Outcome:
    """Alternate W and the multipliers with k (k - 1) < (T / W)^2 <= k (k + 1), from all k = 1.

    That rule picks what Doll and Whybark's picks, so the two differ in where they begin, which
    is our reading of the review. The repair is that of `doll-whybark`.
    """
    period = periods.economic_period(problem, [1] * len(problem))
    return _repaired(problem, _converged(problem, period, "integer"), search)


def haessler(problem: CyclicProblem, search: Search) -> Outcome:
    """Doll and Whybark's iteration over powers of two, then a longer W until the items fit.

    The test of fit is first-fit. If no W fits, or only one that costs more than the common cycle,
    the longest lot's multiplier is halved.
    """
    k = _converged(problem, _shortest(problem), "power-of-two")
    common = (1,) * len(k)
    ceiling = periods.period_cost(problem, common, common_cycle_length(problem))
    while k != common and search.remaining:
        fit = stretched(problem, k)
        if fit and periods.period_cost(problem, k, fit[0]) < ceiling:
            return _laid_out(problem, k, fit, search)
        k = _lowered(problem, k, "power-of-two")
    return periods.bomberger_outcome(problem, common)


def madigan(problem: CyclicProblem, search: Search) -> Outcome:
    """From the common cycle, make the items that lose most against their own optimum less often.

    The original chooses by judgement. Here the items go in order of that loss, and each takes the
    cheapest multiplier that first-fit accepts. As in the original, W stays the common cycle.
    """
    period = common_cycle_length(problem)
    k = [1] * len(problem)
    first = [0] * len(problem)
    own = _independent(problem)
    loss = cycle_cost(problem, np.full(len(k), period)) - problem.holding_factor * own
    wanted = rounded(own / period, "integer")
    for i in np.argsort(-loss, kind="stable"):
        for multiplier in range(min(wanted[i], MOST_PERIODS), 1, -1):
            if not search.remaining:
                break
            trial = [*k[:i], multiplier, *k[i + 1 :]]
            if _short(trial):
                packing = first_fit(problem, trial, period)
                if not packing.left:
                    k = trial
                    first = packing.first
                    search.record(periods.period_cost(problem, k, period))
                    break
    return _best_of(problem, [(tuple(k), (period, first))], search)


def _independent(problem: CyclicProblem) -> Floats:
    return priced_cycle_times(problem, 0.0)


def _shortest(problem: CyclicProblem) -> float:
    """An item without a setup cost has no cycle of its own, so it cannot set the pace."""
    own = _independent(problem)
    return float(own[own > 0].min()) if own.any() else 0.0


def _short(k: list[int] | Multipliers) -> bool:
    return math.lcm(*k) <= MOST_PERIODS and periods.listable(k)


def _converged(problem: CyclicProblem, period: float, policy: Policy) -> Multipliers:
    own = _independent(problem)
    seen = set()
    if not period:
        return (1,) * len(problem)
    k = rounded(own / period, policy)
    while k not in seen:
        seen.add(k)
        period = periods.economic_period(problem, k)
        k = rounded(own / period, policy)
    return k


def _lowered(problem: CyclicProblem, k: Multipliers, policy: Policy) -> Multipliers:
    """One step down for the longest lot; or, if the cycle is too long, for the rarest item."""
    each = np.array(k)
    priority = problem.load * each if _short(k) else each
    i = int(np.where(each > 1, priority, 0).argmax())
    return (*k[:i], k[i] // 2 if policy == "power-of-two" else k[i] - 1, *k[i + 1 :])


def _repaired(problem: CyclicProblem, k: Multipliers, search: Search) -> Outcome:
    fits = []
    while max(k) > 1 and search.remaining:
        search.iteration += 1
        fit = stretched(problem, k) if _short(k) else None
        if fit:
            fits.append((periods.period_cost(problem, k, fit[0]), k, fit))
            if fit[0] <= periods.economic_period(problem, k):
                break
        k = _lowered(problem, k, "integer")
    return _best_of(problem, [(k, fit) for _, k, fit in sorted(fits)[:3]], search)


def _best_of(
    problem: CyclicProblem, plans: list[tuple[Multipliers, tuple[float, list[int]]]], search: Search
) -> Outcome:
    """By their replays, and no dearer than the common cycle. Out of time, it is the first."""
    if plans and not search.remaining:
        return _laid_out(problem, *plans[0], search)
    outcomes = [_laid_out(problem, k, fit, search) for k, fit in plans]
    return cheapest(problem, [*outcomes, periods.bomberger_outcome(problem, (1,) * len(problem))])


def _laid_out(
    problem: CyclicProblem, k: Multipliers, fit: tuple[float, list[int]], search: Search
) -> Outcome:
    return Outcome(lay_out(problem, k, *fit, search), details=periods.described(k, fit[0]))
