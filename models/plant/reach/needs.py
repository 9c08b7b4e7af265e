"""Each item's demand as *needs*: amounts that are due together, met first in, first out."""

from typing import NamedTuple

import numpy as np

from lotwise.core.dynamic.problem import untouched_stock
from lotwise.core.plant.problem import PlantProblem, least_stock
from lotwise.core.tolerances import ARITHMETIC, SLACK
from lotwise.core.values import Floats


class Needs(NamedTuple):
    """Of one item. Need k takes all that has arrived from `levels[k]` to `levels[k + 1]`."""

    levels: Floats
    # By need, and by the period in which it arrives or, last, never: what that adds to the cost of
    # stock and backlog. It is infinite where that is too late.
    costs: Floats
    stored: Floats  # By need and period: what it adds to the stock then, if it has arrived.
    constant: float  # The cost if each need arrives when that is cheapest.
    is_rounded: bool  # Whether the levels were rounded to whole multiples.

    @property
    def sizes(self) -> Floats:
        return np.diff(self.levels)


def all_needs(problem: PlantProblem, rounded: bool) -> list[Needs]:
    """`rounded` allows the levels to be whole multiples, where every lot of the item is one."""
    base = problem.base
    untouched = untouched_stock(base)
    floor = least_stock(problem)
    backorder_cost = np.nan_to_num(base.backorder_cost, posinf=0)
    multiples = _common_multiples(problem) if rounded else np.zeros(len(problem.items))
    by_item = zip(untouched, floor, base.holding_cost, backorder_cost, multiples)
    return [_needs(*item) for item in by_item]


def _common_multiples(problem: PlantProblem) -> Floats:
    """By item: an amount of which every run is a whole multiple, or 0."""
    common = np.zeros(len(problem.items))
    for i in np.flatnonzero(problem.routes.any(axis=0)):
        multiples = problem.lot_multiple[problem.routes[:, i], i]
        least = multiples.min()
        if least and np.abs(multiples / least - np.round(multiples / least)).max() < ARITHMETIC:
            common[i] = least
    return common


def _needs(
    untouched: Floats, floor: Floats, holding_cost: Floats, backorder_cost: Floats, multiple: float
) -> Needs:
    """Each period's cost bends only at a level, so it is linear within each need."""
    may_wait = floor < 0
    wanted = np.maximum(np.maximum(floor, 0) - untouched, 0)  # To have arrived by each period.
    wanted[wanted < ARITHMETIC * np.abs(untouched).max()] = 0
    just_below = wanted
    is_rounded = False
    if multiple:
        count = wanted / multiple
        is_rounded = bool(np.abs(count - np.round(count)).max() > SLACK)
    if is_rounded:
        # A plan that works may be short by rounding, and must not be sent for another pallet.
        noise = SLACK * (1 + (np.abs(untouched).max() + wanted.max()) / multiple)
        just_below = np.floor(count + noise) * multiple
        wanted = np.ceil(count - noise) * multiple
    levels = np.unique(np.concatenate([[0.0], wanted, just_below[may_wait]]))

    stock = untouched + levels[:, None]
    money = np.maximum(holding_cost * stock, -backorder_cost * stock)
    added = np.pad(np.diff(money, axis=0), ((0, 0), (0, 1)))
    costs = np.cumsum(added[:, ::-1], axis=1)[:, ::-1]
    is_due = levels[1:, None] <= np.where(may_wait, 0, wanted)
    costs[:, 1:][np.logical_or.accumulate(is_due, axis=1)] = np.inf
    cheapest = costs.min(axis=1, keepdims=True)
    stored = np.diff(np.maximum(stock, 0), axis=0)
    constant = money[0].sum() + cheapest.sum()
    noise = ARITHMETIC * np.abs(money).max(axis=0).sum()
    return Needs(levels, costs - cheapest, stored, float(constant - noise), is_rounded)
