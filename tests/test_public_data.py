"""Other people's data, which are not part of lotwise. Each test is skipped without its file."""

import csv
import os
from collections import Counter
from itertools import groupby
from pathlib import Path

import pytest

import lotwise

DATA = Path(os.environ.get("LOTWISE_DATA", Path(__file__).parents[2] / "shared"))


def public(name):
    return next(iter([*DATA.glob(name), *DATA.glob(f"*/{name}")]), None) or pytest.skip("no data")


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_the_smallest_discrete_problem_has_its_published_optimum(method):
    result = lotwise.solve(public("pigment15a.psp"), method)
    assert (result.status, result.cost) == ("optimal", 1195)


@pytest.mark.slow
def test_a_real_plants_plan_holds_against_its_own_tables():
    folder = public("p2")

    def rows(name, *keys):
        with (folder / f"{name}.csv").open() as file:
            return {
                tuple(row.pop(key) for key in keys): {k: float(v) for k, v in row.items()}
                for row in csv.DictReader(file)
            }

    routes, changes = (
        rows("routes", "machine", "item"),
        rows("changeovers", "machine", "from_item", "to_item"),
    )
    result = lotwise.solve(lotwise.load(folder, allow_final_backlog=True), iterations=2)
    cost, hours, made = 0, Counter(), Counter()
    for machine in result.problem.machines:
        before, own = None, [lot for lot in result.schedule.lots if lot.machine == machine]
        for item, lots in groupby(own, lambda lot: lot.item):
            run, route = list(lots), routes[machine, item]
            assert sum(lot.quantity for lot in run) >= route["min_lot"] - 1e-6
            if before:
                cost += changes[machine, before, item]["setup_cost"]
                hours[machine, run[0].period] += changes[machine, before, item]["setup_time"]
            for lot in run:
                cost += route["unit_cost"] * lot.quantity
                hours[machine, lot.period] += route["unit_time"] * lot.quantity
                made[item, lot.period] += lot.quantity
            before = item
    for key, row in rows("machines", "machine", "period").items():
        assert hours[key] <= row["capacity"] + 1e-6
    items, demand = rows("items", "item"), rows("demand", "item", "period")
    stock = {item: row["initial_inventory"] for (item,), row in items.items()}
    for (period,), room in rows("periods", "period").items():
        for (item,), row in items.items():
            stock[item] += made[item, period] - demand[item, period]["demand"]
            cost += max(row["holding_cost"] * stock[item], -row["backorder_cost"] * stock[item])
        assert sum(max(each, 0) for each in stock.values()) <= room["warehouse_capacity"] + 1e-6
    assert result.cost == pytest.approx(cost, rel=1e-9)
