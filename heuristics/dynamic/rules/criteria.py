"""The six rules in Zenon, Ahmad and Ali, and three that ERP systems offer.

The paper states them for constant costs. We use the setup cost of the lot's own period, each
period's own holding rate, and count a difference in unit cost as a cost of carrying.
"""

import numpy as np

from lotwise.core.dynamic.netting import net_demand
from lotwise.core.dynamic.problem import DynamicProblem
from lotwise.core.options import Count, Positive
from lotwise.core.search import Outcome, Search
from lotwise.core.tolerances import ARITHMETIC
from lotwise.core.values import Floats
from lotwise.heuristics.dynamic.rules.scan import Criterion, Extension, at_most, scanned


def _or_free(criterion: Criterion) -> Criterion:
    """A period that costs nothing to carry, such as one without demand, never ends a lot."""
    return lambda lot: lot.added <= 0 or criterion(lot)


@_or_free
def per_period_falls(lot: Extension) -> bool:
    return at_most(lot.added * (lot.span - 1), lot.setup + lot.carrying)


def silver_meal(problem: DynamicProblem, search: Search) -> Outcome:
    """Extend a lot while its cost per period does not rise. A tie extends it.

    Periods without demand count as periods.
    """
    return scanned(problem, per_period_falls)


def groff(problem: DynamicProblem, search: Search) -> Outcome:
    """Extend a lot to k periods while k (k - 1) d h is at most 2 S. A tie extends it."""
    return scanned(problem, lambda lot: at_most(lot.span * lot.added, 2 * lot.setup))


def least_unit_cost(problem: DynamicProblem, search: Search) -> Outcome:
    """Extend a lot while its cost per unit does not rise. A tie extends it.

    Each period's own holding rate applies, so the paper's dataset 2 costs 120 and not 158.
    """

    def falls(lot: Extension) -> bool:
        return at_most(lot.added * lot.units, (lot.setup + lot.carrying) * lot.demand)

    return scanned(problem, _or_free(falls))


def part_period(problem: DynamicProblem, search: Search) -> Outcome:
    """Extend a lot while its carrying cost comes no farther from the setup cost. A tie extends."""
    return scanned(problem, _or_free(lambda lot: at_most(lot.carrying + lot.added / 2, lot.setup)))


def freeland_colley(problem: DynamicProblem, search: Search) -> Outcome:
    """Extend a lot while the next demand costs at most a setup to carry. A tie extends it."""
    return scanned(problem, lambda lot: at_most(lot.added, lot.setup))


def incremental_part_period(problem: DynamicProblem, search: Search) -> Outcome:
    """Extend a lot while its whole carrying cost is at most the setup cost. A tie extends it.

    That is the criterion as the paper prints it. Some authors give this name to Freeland and
    Colley's.
    """
    return scanned(problem, lambda lot: at_most(lot.carrying + lot.added, lot.setup))


def lot_for_lot(problem: DynamicProblem, search: Search) -> Outcome:
    """Make each period's net demand in that period."""
    return scanned(problem, lambda lot: False)


def period_order_quantity(
    problem: DynamicProblem, search: Search, *, periods: Count | None = None
) -> Outcome:
    """Each lot covers the same number of `periods`, counted from one with a net demand.

    By default that is the economic order quantity over the mean demand; a half rounds up.
    """
    spans = np.maximum(np.floor(_economic_periods(problem) + 0.5 + ARITHMETIC), 1)
    return scanned(problem, lambda lot: lot.span <= (periods or spans[lot.item]))


def fixed_quantity(
    problem: DynamicProblem, search: Search, *, quantity: Positive | None = None
) -> Outcome:
    """When stock falls short, make `quantity`, or as many times that as the period needs.

    By default it is the economic order quantity, at most the whole demand, and rounded up if the
    demands are whole numbers.
    """
    demand = net_demand(problem)
    economic = _economic_periods(problem) * demand.mean(axis=1)
    whole = (demand == np.round(demand)).all(axis=1)
    sizes = np.where(whole, np.ceil(economic * (1 - ARITHMETIC)), economic)
    return scanned(problem, lambda lot: False, np.full(len(sizes), quantity or sizes))


def _economic_periods(problem: DynamicProblem) -> Floats:
    """From each item's mean demand and mean costs; at most the horizon."""
    holding = problem.holding_cost.mean(axis=1) * net_demand(problem).mean(axis=1)
    squared = np.full(len(holding), np.inf)
    np.divide(2 * problem.setup_cost.mean(axis=1), holding, out=squared, where=holding > 0)
    return np.minimum(np.sqrt(squared), problem.shape[1])
