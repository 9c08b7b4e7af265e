"""Changeovers and limits in the replay, and the conflicts that are refused."""

import math
import re

import numpy as np
import pytest
from support import cyclic

import lotwise
from lotwise import CyclicSchedule, Run, instances
from lotwise.methods import METHODS

# Each of A and B once in 10. A peaks at 90, and B at 160.
WHEEL = CyclicSchedule(10, [Run("A", 2, 1, 100), Run("B", 5, 2, 200)])


def test_changeovers_and_safety_stock_are_charged():
    plain = lotwise.verify(cyclic(), WHEEL).cost
    line = cyclic(
        changeover_cost=[[0, 7], [13, 0]], changeover_time=[[0, 1.5], [4, 0]], safety_stock=[30, 0]
    )
    verdict = lotwise.verify(line, WHEEL)
    assert verdict.cost == pytest.approx(plain + 20 / 10 + 30 * 0.1)
    assert verdict.details["opening_stock"]["A"] == pytest.approx(30 + 20)


@pytest.mark.parametrize(
    ("holds", "breaks", "words"),
    [
        ({"min_lot": 100}, {"min_lot": 101}, "makes 100, which is below the min_lot of 101"),
        (
            {"max_inventory": 160},
            {"max_inventory": 160, "safety_stock": 2},
            "B is 162, .* max_inventory",
        ),
        ({"shelf_life": 9}, {"shelf_life": 8.9}, "A is 90, which lasts 9 .* shelf_life of 8.9"),
        ({"changeover_time": 1.5}, {"changeover_time": 1.6}, "overlap by 0.1"),
        (
            {},
            {"changeover_cost": [[0, math.inf], [0, 0]]},
            "B starting at 5 follows A, .* forbidden",
        ),
    ],
)
def test_each_limit(holds, breaks, words):
    assert lotwise.verify(cyclic(**holds), WHEEL)
    verdict = lotwise.verify(cyclic(**breaks), WHEEL)
    assert verdict.verdict == "infeasible" and re.search(words, verdict.reasons[0])


@pytest.mark.parametrize("seed", range(4))
def test_a_rounded_wheel_on_its_limits_passes(seed):
    problem = instances.random_line(5, limits=True, seed=seed)
    result = lotwise.solve(problem, iterations=16)
    runs = [
        Run(r.item, round(r.start, 3), round(r.duration, 3), round(r.quantity, 2))
        for r in result.schedule.runs
    ]
    verdict = lotwise.verify(problem, CyclicSchedule(round(result.schedule.cycle_length, 3), runs))
    assert verdict.cost == pytest.approx(result.cost, rel=1e-3)


def test_a_minimum_lot_that_outlasts_its_shelf_life_names_values_that_do():
    with pytest.raises(lotwise.InfeasibleError, match="Item 'A'") as refusal:
        lotwise.solve(cyclic(min_lot=[200, 0], shelf_life=[12, 99]))
    lot, life = map(
        float,
        re.search(
            r"min_lot of ([\d.]+) would do, or a shelf_life of (\d+)", str(refusal.value)
        ).groups(),
    )
    assert (lot, life) == (133.33, 18)
    for changes in (
        {"min_lot": [lot, 0], "shelf_life": [12, 99]},
        {"min_lot": [200, 0], "shelf_life": [life, 99]},
    ):
        assert lotwise.solve(cyclic(**changes), iterations=16).cost


def test_shelf_lives_too_short_for_the_setups():
    with pytest.raises(
        lotwise.InfeasibleError, match="Item 'A' needs the most.* shelf_life of 1.3"
    ):
        lotwise.solve(cyclic(shelf_life=[1, 40]))
    families = np.arange(4) // 2
    line = instances.random_line(4).replace(
        changeover_time=2.0 * (families[:, None] != families), shelf_life=5
    )
    with pytest.raises(
        lotwise.InfeasibleError, match="is the tightest. It needs at least a shelf_life"
    ):
        lotwise.solve(line)


def test_forbidden_changes_that_cut_an_item_off():
    with pytest.raises(lotwise.InfeasibleError, match="from 'B' to 'A'"):
        lotwise.solve(cyclic(changeover_cost=[[0, 1], [math.inf, 0]]))


def test_a_hub_is_visited_twice_when_the_others_may_not_meet():
    costs = np.array([[0, 5, 5], [5, 0, math.inf], [5, math.inf, 0]])
    line = instances.random_line(3).replace(changeover_cost=costs)
    assert len(lotwise.solve(line, max_runs=4, iterations=16).schedule.runs) == 4
    with pytest.raises(lotwise.UndecidedError, match="forbidden"):
        lotwise.solve(line, "common-cycle")


@pytest.mark.parametrize(
    "method",
    [m for m in METHODS if m.kind == "cyclic" and "min_lot" not in m.honours],
    ids=lambda m: m.name,
)
def test_a_method_that_cannot_steer(method):
    options = {"iterations": 5} if "iterations" in method.describe()["options"] else {}
    plain = lotwise.solve(cyclic(), method.name, **options)
    loose = lotwise.solve(cyclic(safety_stock=10, shelf_life=1e3), method.name, **options)
    assert (loose.schedule, loose.cost) == (plain.schedule, pytest.approx(plain.cost + 3))
    with pytest.raises(lotwise.UndecidedError, match="min_lot of 5,000"):
        lotwise.solve(cyclic(min_lot=5000), method.name, **options)
    with pytest.raises(lotwise.InputError, match="cannot handle changeovers"):
        lotwise.solve(cyclic(changeover_cost=1), method.name)


def test_without_setups_of_their_own_items_do_not_follow_themselves():
    line = instances.random_line(5).replace(setup_time=0, setup_cost=0)
    result = lotwise.solve(line, iterations=40)
    order = [run.item for run in result.schedule.runs]
    assert all(a != b for a, b in zip(order, order[1:] + order[:1]))
    assert 0 < result.lower_bound < result.cost
    assert "follows itself" in lotwise.solve(line, "exact").among
    assert lotwise.bound(line).lower_bound == result.lower_bound


def test_the_size_limit():
    with pytest.raises(lotwise.InputError, match="may have 250 items"):
        instances.random_line(251)
