"""Judges a rounded plan: is there one set of true lots near it that works as a whole?"""

import math

import numpy as np

from lotwise.core.dynamic.plan import LotPlan
from lotwise.core.dynamic.problem import DynamicProblem, lead_periods, stock_ceiling, stock_floor
from lotwise.core.dynamic.replay import closing_stock, replay, time_used
from lotwise.core.rounding import Tolerance, quantity_allowance, settled
from lotwise.core.values import Floats
from lotwise.core.verdict import Verdict
from lotwise.models.corrections import Corrections

# A plan from a solver may be off by this share of its largest lot, as 49.999999992 is,
SOLVER_NOISE = 2e-9
MOST_OF_A_DEMAND = 1e-4  # but never by more than this share of the smallest demand.


def verify_rounded(problem: DynamicProblem, plan: LotPlan, tolerance: float | None) -> Verdict:
    """Each lot may be off by `tolerance`, or by default by half its last decimal."""
    allowed = _by_decimals(problem, plan.sizes) if tolerance is None else tolerance
    verdict = replay(problem, plan, allowed)
    if verdict.verdict != "undecided":
        return verdict
    made = plan.quantities(problem)
    return settled(verdict, Tolerance(0, allowed), lambda: _true_lots(problem, made, allowed))


def _by_decimals(problem: DynamicProblem, sizes: Floats) -> float:
    if (sizes == np.round(sizes)).all():
        return 0.0
    smallest = problem.demand.min(initial=np.inf, where=problem.demand > 0)
    return quantity_allowance(sizes) or min(SOLVER_NOISE * sizes.max(), MOST_OF_A_DEMAND * smallest)


def _true_lots(problem: DynamicProblem, made: Floats, allowed: float) -> Verdict | str:
    fix = Corrections()
    cells = np.argwhere(made).tolist()
    # Only the corrections are modelled, so a large lot does not blunt the check of a small one.
    stock = closing_stock(problem, made)
    floor = stock_floor(problem)
    lots = {}
    ceiling = stock_ceiling(problem)
    lead = lead_periods(problem)
    by_period: list[dict[int, float]] = [{} for _ in problem.periods]
    for n, (i, t) in enumerate(cells):
        if n == 0 or cells[n - 1][0] != i:
            so_far: dict[int, float] = {}
        lot = float(made[i, t])
        batch = float(problem.lot_multiple[i, t])
        change = lots[i, t] = fix.number(0, allowed, least=-lot)
        by_period[t][change] = float(problem.unit_time[i, t])
        fix.require({change: 1}, problem.min_lot[i, t] - lot)
        if batch:
            count = max(1, round(lot / batch))
            off = count * batch - lot
            fix.require({change: 1, fix.count(1 - count): -batch}, off, off)
        total = fix.number(0, math.inf, allowed)
        fix.require({total: -1, change: 1, **so_far}, 0, 0)
        so_far = {total: 1.0}
        until = cells[n + 1][1] if n + 1 < len(cells) and cells[n + 1][0] == i else None
        lasts = np.s_[i, t + lead[i, 0] : None if until is None else until + lead[i, 0]]
        room = (ceiling[lasts] - stock[lasts]).min(initial=math.inf)
        fix.require(so_far, (floor[lasts] - stock[lasts]).max(initial=-math.inf), room)
    for terms, spare in zip(by_period, problem.capacity - time_used(problem, made)):
        if any(terms.values()):
            fix.require(terms, -math.inf, spare)
    changes = fix.nearest()
    if changes is None:
        return "" if fix.impossible else Verdict(verdict="undecided")
    true = np.array(made)
    true[made > 0] += changes[list(lots.values())]
    return replay(problem, LotPlan.from_quantities(problem, np.maximum(true, 0)))
