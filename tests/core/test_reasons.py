"""Why this lot?"""

import pytest

import lotwise
from lotwise import DynamicProblem, PlantProblem
from lotwise.instances import random_plant


def explained(demand, setup_cost=1, **columns):
    problem = DynamicProblem(demand, setup_cost=setup_cost, holding_cost=1, **columns)
    return lotwise.explain(lotwise.solve(problem))


@pytest.mark.parametrize(
    ("columns", "why"),
    [
        ({"setup_cost": 100}, "30 made early: it spares a setup in period 2, and saves 70"),
        ({"capacity": [100, 20]}, "10 made early: period 2 is full"),
        ({"min_lot": 40}, "30 made early: a minimum lot"),
        ({"lot_multiple": 15}, "5 made early: whole pallets"),
        (
            {"unit_cost": [1, 5]},
            "30 made early: it spares a higher price in period 2, and saves 91",
        ),
    ],
)
def test_each_reason(columns, why):
    assert explained([10, 30], **columns)[0]["why"] == [why]


def test_a_lot_serves_periods_first_in_first_out_after_todays_stock():
    (lot,) = explained([10, 20, 5], 500, initial_inventory=15, safety_stock=4, lot_multiple=30)
    assert lot["serves"] == {"2": 15, "3": 5, "safety stock": 4, "left over": 6}
    assert lot["why"][0] == "6 more than is needed: whole pallets"


def test_a_choice_that_has_no_reason_is_given_none():
    def all_at_once(problem):
        return lotwise.LotPlan.from_quantities(problem, [50, 0])

    result = lotwise.solve(DynamicProblem([10, 30], setup_cost=1, holding_cost=1), all_at_once)
    assert lotwise.explain(result)[0]["why"] == []


def test_a_changeover_that_is_saved_is_priced():
    base = DynamicProblem([[10, 0, 10], [0, 10, 0]], setup_cost=0, holding_cost=1)
    plant = PlantProblem(base, changeover_cost=50, initial_item={"machine": "1"})
    second = lotwise.explain(lotwise.solve(plant, "milp"))[1]
    assert second["why"] == ["10 made early: it spares a changeover in period 3, and saves 40"]


@pytest.mark.slow
def test_every_unit_of_every_lot_is_accounted_for():
    result = lotwise.solve(random_plant(8, 2, 8, 0.85), iterations=1)
    lots = lotwise.explain(result)
    assert len(lots) == len(result.schedule.sizes)
    assert [sum(lot["serves"].values()) for lot in lots] == pytest.approx(result.schedule.sizes)


def test_a_lot_that_replan_kept_says_so():
    old = lotwise.LotPlan([lotwise.Lot("item", "1", 11), lotwise.Lot("item", "2", 29)])
    result = lotwise.replan(DynamicProblem([10, 30], setup_cost=50, holding_cost=2), old)
    assert lotwise.explain(result)[0]["why"] == ["1 made early: the lot stays as in the old plan"]
