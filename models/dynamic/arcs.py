"""The arcs of Wagner and Whitin's network: every lot that one item could make."""

from collections.abc import Iterator

from lotwise.core.dynamic.netting import net_demand
from lotwise.core.dynamic.problem import DynamicProblem


def arcs(problem: DynamicProblem, pruned: bool = False) -> Iterator[tuple[str, int, int, float]]:
    """(item, t, u, cost): a lot in period t for the net demand of periods t to u - 1, from 0.

    `pruned` leaves out the lots that carry a demand for more than a setup of its own would cost.
    No cheapest path uses one.
    """
    tables = (net_demand(problem), problem.setup_cost, problem.holding_cost, problem.unit_cost)
    for item, *rows in zip(problem.items, *tables):
        demand, setup, holding, unit = (row.tolist() for row in rows)
        for t in range(len(demand)):
            cost = 0.0
            price = unit[t]
            made = False
            for u in range(t, len(demand)):
                if pruned and price * demand[u] > setup[u] + unit[u] * demand[u]:
                    break
                cost = cost + price * demand[u]
                made = made or demand[u] > 0
                price += holding[u]
                yield item, t, u + 1, cost + setup[t] * made
