"""The flow bound, the wheel models and `exact`, against brute force and against each other."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from support import YEAR
from wheel_oracle import best_cost, sequence_cost, tiny_line

import lotwise
from lotwise import instances, models
from lotwise.core.cyclic.setups import setup_tables

pytestmark = pytest.mark.filterwarnings("ignore::lotwise.InputWarning")
WHEELS = Path(__file__).parents[1] / "data" / "wheels"
ALONE = [
    "changeover_time",
    "changeover_cost",
    "min_lot",
    "safety_stock",
    "max_inventory",
    "shelf_life",
]
FEATURES = [(), *((name,) for name in ALONE), tuple(ALONE[:2]), tuple(ALONE[2:]), tuple(ALONE)]
NO_LIMIT = {"time_limit": 1e6}


@pytest.mark.parametrize("features", FEATURES, ids="+".join)
@pytest.mark.parametrize(
    "seed", [0, pytest.param(1, marks=pytest.mark.slow), pytest.param(2, marks=pytest.mark.slow)]
)
def test_bound_exact_and_search_against_brute_force(features, seed):
    problem = tiny_line(seed + 10 * len(features), features)
    if (optimum := best_cost(problem, 5)) == math.inf:
        with pytest.raises((lotwise.UndecidedError, lotwise.InfeasibleError)):
            lotwise.solve(problem, "exact", max_runs=5)
        return
    exact = lotwise.solve(problem, "exact", max_runs=5, **NO_LIMIT)
    assert (exact.status, exact.cost) == ("optimal", pytest.approx(optimum, rel=1e-6))
    capped, free = (lotwise.solve(problem, max_runs=most, iterations=48) for most in (5, 30))
    assert exact.cost <= capped.cost * (1 + 1e-7) <= exact.cost * 1.002
    bound = models.solve_flow_bound(models.flow_bound_model(problem)).bound
    assert max(bound, exact.lower_bound) <= min(exact.cost, free.cost) * (1 + 1e-7)
    assert not [note for note in exact.notes + free.notes if "proof" in note]


@pytest.mark.parametrize("seed", range(6))
def test_the_enumeration_needs_no_warm_start(seed, monkeypatch):
    monkeypatch.setattr("lotwise.heuristics.cyclic.exact.search_wheels", lambda *_: None)
    problem = tiny_line(seed, ALONE[: 2 + seed % 3])
    found = lotwise.solve(problem, "exact", max_runs=5 + seed % 2, **NO_LIMIT)
    assert found.cost == pytest.approx(best_cost(problem, 5 + seed % 2), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_the_pyomo_model_agrees_with_exact(seed):
    problem = tiny_line(seed, ALONE[: 2 + seed])
    found = [models.solve_wheel(models.wheel_model(problem, runs)) for runs in (3, 4, 5)]
    assert {each.status for each in found} <= {"optimal", "infeasible"}
    best = min((each for each in found if each.cost), key=lambda each: each.cost)
    assert best.cost == pytest.approx(lotwise.solve(problem, "exact", max_runs=5).cost, rel=1e-6)
    assert best.cost == pytest.approx(
        lotwise.solve(problem, "sequence", sequence=best.sequence).cost
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_timing_of_a_sequence_within_limits(seed):
    problem = tiny_line(seed, ["changeover_time", "min_lot", "shelf_life"], 4)
    problem = problem.replace(min_lot=problem.min_lot / 3)
    sequence = (
        np.random.default_rng(seed).permutation([0, 0, 1, 1, 2, 3, 0][: 6 + seed % 2]).tolist()
    )
    names, cost = [problem.items[i] for i in sequence], sequence_cost(problem, sequence)
    if cost == math.inf:
        with pytest.raises((lotwise.UndecidedError, lotwise.InfeasibleError)):
            lotwise.solve(problem, "sequence", sequence=names)
    else:
        found = lotwise.solve(problem, "sequence", sequence=names)
        assert (found.status, found.cost) == ("optimal", pytest.approx(cost, rel=1e-6))


@pytest.mark.parametrize("seed", range(4))
def test_the_best_order_weighs_time_against_cost(seed):
    problem = tiny_line(seed, ALONE[:2], 6).at_utilization(0.6 + 0.12 * seed)
    (times, costs), every = setup_tables(problem), []
    for rest in itertools.permutations(range(1, 6)):
        time, cost = (table[(0, *rest), (*rest, 0)].sum() for table in (times, costs))
        holding = problem.holding_factor.sum()
        cycle = max(math.sqrt(2 * cost / holding), time / (1 - problem.utilization))
        every += (
            [cost / cycle + holding * cycle / 2] * int(cost < math.inf) if cost < math.inf else []
        )
    cold = models.solve_wheel(models.common_cycle_model(problem))
    result = lotwise.solve(problem, "common-cycle", **NO_LIMIT)
    assert (cold.status, result.status) == ("optimal", "optimal")
    assert [cold.cost, result.cost] == pytest.approx([min(every)] * 2)


@pytest.mark.parametrize(
    ("name", "bound", "once", "reached"),
    [
        ("eight", 275.224, 338.831, 308.508),
        ("twelve", 338.149, 381.205, 365.056),
        pytest.param("twenty", 438.421, 478.580, 470.864, marks=pytest.mark.slow),
        pytest.param("twelve-limits", 394.476, None, 465.174, marks=pytest.mark.slow),
    ],
)
def test_reference_wheels(name, bound, once, reached):
    problem = lotwise.load(WHEELS / name)
    result = lotwise.solve(problem, iterations=1000)
    assert bound <= result.lower_bound < result.cost <= reached + 5e-4
    assert lotwise.from_json(lotwise.to_json(result)) == result
    if once:
        assert lotwise.solve(problem, "common-cycle", **NO_LIMIT).cost == pytest.approx(
            once, abs=1e-3
        )
        assert result.details["alternatives"][-1]["cost"] >= once - 1e-3
    else:
        with pytest.raises(lotwise.UndecidedError, match="min_lot of item .* max_inventory of"):
            lotwise.solve(problem, "common-cycle")


def test_groups_cost_the_same_as_a_table_of_changeovers():
    ham = lotwise.load("ham")
    changes = ham.group_index[:, None] != ham.group_index
    table = ham.replace(
        groups=None,
        group_setup_time=0,
        group_setup_cost=0,
        changeover_time=changes * ham.group_setup_time,
        changeover_cost=changes * ham.group_setup_cost,
    )
    for method, options in (("common-cycle", {}), ("exact", {"max_runs": 9})):
        one, other = (lotwise.solve(each, method, **options, **NO_LIMIT) for each in (ham, table))
        assert one.cost == pytest.approx(other.cost) == lotwise.verify(table, one).cost
        assert (
            one.lower_bound == pytest.approx(other.lower_bound) == pytest.approx(21.453, abs=5e-4)
        )


def test_without_changeovers_the_flow_bound_is_the_tcl_bound():
    found = models.solve_flow_bound(models.flow_bound_model(lotwise.load("bomberger")))
    assert found.converged and found.bound * YEAR == pytest.approx(7588.934, rel=1e-5)


def test_minimum_cuts_find_the_sets_that_listing_finds(monkeypatch):
    problem = instances.random_line(9, limits=True)
    listed = models.solve_flow_bound(models.flow_bound_model(problem))
    monkeypatch.setattr("lotwise.models.cyclic.wheels.flow_cuts.MOST_LISTED", 0)
    assert models.solve_flow_bound(models.flow_bound_model(problem)).bound == pytest.approx(
        listed.bound, rel=1e-5
    )
