"""A dynamic programme over stock levels: exact for one item with any limits but a capacity.

Once the setups and batches are fixed, what is left is a network flow. So if all the quantities are
multiples of one step, some optimal plan's are too, and the levels can be listed.
"""

import numpy as np

from lotwise.core.dynamic.problem import DynamicProblem, stock_floor
from lotwise.core.search import Search
from lotwise.core.tolerances import PROOF, ROUNDING
from lotwise.core.values import Floats

MOST_STATES = 20_000_000  # 160 MB of costs, and about half a second.


def lots_by_stock_level(problem: DynamicProblem, search: Search) -> Floats | None:
    """The one item's optimal lots; None if there are none, or too many levels to list in time."""
    columns = (
        problem.demand,
        problem.receipts,
        problem.min_lot,
        problem.lot_multiple,
        problem.max_inventory,
    )
    opening = np.broadcast_to(problem.initial_inventory, problem.shape)
    amounts = np.vstack([*columns, stock_floor(problem), opening])
    step = _common_step(amounts[np.isfinite(amounts)])
    if not step:
        return None
    demand, receipts, least, batch, ceiling, floor, opening = np.round(amounts / step)
    batch = np.maximum(batch, 1)
    least = np.ceil(np.maximum(least, 1) / batch) * batch
    untouched = opening - np.cumsum(demand - receipts)
    # A plan that always has a whole lot to spare can do without it. A lot may pay even if a later
    # receipt would clear the backlog.
    count = int(max((np.maximum(floor, 0) - untouched).max(), 0) + least.max() + 1)
    if count * len(demand) > MOST_STATES:
        return None
    # The state is all that has been made so far, in steps.
    so_far = np.arange(count)
    prices = problem.unit_cost[0] * step
    tables = [np.where(so_far, np.inf, 0.0)]
    for t in range(len(demand)):
        if not search.remaining:
            return None
        cost = tables[-1].copy()
        first = int(least[t])
        earlier = _least_so_far(tables[-1] - prices[t] * so_far, int(batch[t]))[: count - first]
        making = earlier + prices[t] * so_far[first:] + problem.setup_cost[0, t]
        np.minimum(cost[first:], making, out=cost[first:])
        stock = untouched[t] + so_far
        cost += problem.holding_cost[0, t] * step * np.maximum(stock, 0)
        if floor[t] < 0:
            cost += problem.backorder_cost[0, t] * step * np.maximum(-stock, 0)
        cost[(stock < floor[t]) | (stock > ceiling[t])] = np.inf
        tables.append(cost)
    # The prices are taken off and put back, which would swamp the costs if one were huge.
    if not ROUNDING * len(demand) * prices.max() * count <= PROOF / 10 * tables[-1].min() < np.inf:
        return None
    made = np.zeros(len(demand))
    state = int(tables[-1].argmin())
    for t in reversed(range(len(demand))):
        if not search.remaining:
            return None
        lots = np.append(0, np.arange(least[t], state + 1, batch[t])).astype(int)
        setups = np.where(lots > 0, problem.setup_cost[0, t], 0)
        costs = tables[t][state - lots] + prices[t] * lots + setups
        made[t] = lots[costs.argmin()]
        state -= int(made[t])
    return np.round(made * step, 3)


def _common_step(amounts: Floats) -> float:
    """The greatest common divisor of numbers with up to three decimals; otherwise 0."""
    whole = np.round(amounts * 1000)
    if whole.max() > 2**50 or not np.allclose(whole, amounts * 1000, rtol=ROUNDING, atol=0):
        return 0.0
    return float(np.gcd.reduce(whole.astype(int))) / 1000


def _least_so_far(values: Floats, stride: int) -> Floats:
    """For each position, the least of the values there and whole strides before."""
    padded = np.append(values, np.full(-len(values) % stride, np.inf))
    return np.minimum.accumulate(padded.reshape(-1, stride)).ravel()
