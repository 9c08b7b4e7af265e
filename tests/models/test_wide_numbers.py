"""Columns that mix values across twelve orders of magnitude, against exact fractions."""

import math

import numpy as np
import pytest
from fractions_oracle import Exact, wide_problem

import lotwise
from lotwise import DynamicProblem, LotPlan
from lotwise.core.search import Outcome
from lotwise.instances import random_capacitated, random_catalogue
from lotwise.models.dynamic import milp, scaling
from lotwise.models.dynamic.cleaning import cleaned


def solved(problem, method):
    try:
        return lotwise.solve(problem, method, time_limit=1e6)
    except (lotwise.InfeasibleError, lotwise.UndecidedError) as error:
        return error


@pytest.mark.parametrize("seed", range(50))
def test_every_verdict_is_the_true_one(seed):
    problem = wide_problem(seed)
    optimum = (exact := Exact(problem)).optimum()
    for found in (solved(problem, "auto"), solved(problem, "milp")):
        if optimum == math.inf:
            assert isinstance(found, lotwise.InfeasibleError)
        else:
            assert (found.status, found.cost) == ("optimal", pytest.approx(float(optimum), 1e-6))
            assert exact.worst_breach(found.schedule.quantities(problem)) < 1e-14


@pytest.mark.parametrize("seed", range(80, 140))
def test_highs_alone_may_not_know_but_is_never_wrong(seed, monkeypatch):
    """As for a problem that is too large to be solved in fractions."""
    monkeypatch.setattr(milp, "MOST_IN_FRACTIONS", 0)
    problem = wide_problem(seed)
    optimum, found = float(Exact(problem).optimum()), solved(problem, "milp")
    if isinstance(found, lotwise.InfeasibleError):
        assert optimum == math.inf
    elif isinstance(found, lotwise.UndecidedError):
        assert "orders of magnitude" in str(found)
    else:
        assert found.lower_bound / (1 + 1e-6) <= optimum <= found.cost * (1 + 1e-6)
        assert found.gap < 1e-6 if found.status == "optimal" else found.notes


@pytest.mark.parametrize("seed", range(30))
def test_the_classical_methods(seed):
    problem = wide_problem(seed, limits=False)
    optimum = pytest.approx(float(Exact(problem).optimum()), 1e-7)
    for method in ("wagner-whitin", "shortest-path"):
        result = lotwise.solve(problem, method)
        assert (result.status, result.cost) == ("optimal", optimum)
    assert lotwise.solve(problem, "silver-meal").lower_bound == optimum


def test_a_catalogue_in_bulk_is_as_exact_as_its_items_alone():
    problem = wide_problem(4, limits=False, shape=(200, 12))
    made = lotwise.solve(problem).schedule.quantities(problem)
    for i, lots in enumerate(made):
        item = problem.subset(slice(i, i + 1))
        cost = lotwise.verify(item, LotPlan.from_quantities(item, lots), tolerance=0).cost
        assert cost == pytest.approx(lotwise.solve(item).cost, 1e-7)


@pytest.mark.parametrize("seed", range(60))
def test_the_replay_sees_a_small_breach_beside_a_huge_number(seed):
    problem, rng = wide_problem(seed), np.random.default_rng(seed)
    found = solved(problem, "auto")
    made = found.schedule.quantities(problem) if hasattr(found, "cost") else problem.demand
    for _ in range(10):
        change = rng.choice([-1, 0, 0, 0, 1], made.shape) * 10.0 ** rng.integers(-3, 2)
        lots = np.maximum(made + change, 0)
        breach = Exact(problem).worst_breach(lots)
        verdict = lotwise.verify(problem, LotPlan.from_quantities(problem, lots), tolerance=0)
        assert verdict.feasible == (breach < 1e-15) or 1e-15 <= breach < 1e-14


BASE = random_capacitated(4, 8, 0.7, seed=1)


def changed(column, cell, value):
    values = np.array(getattr(BASE, column))
    values[cell] = value
    return {column: values}


@pytest.mark.parametrize("huge", [9999999, 1e12, 1e20])
@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (("holding_cost", np.s_[:, 4]), ("max_inventory", np.s_[:, 4], 0)),
        (("capacity", 3), ("capacity", 3, math.inf)),
        (("max_inventory", 1), ("max_inventory", 1, math.inf)),
        (("backorder_cost", 2), ("backorder_cost", 2, math.inf)),
        *(((c, (0, 5)), ("setup_time", (0, 5), 5000)) for c in ("setup_cost", "min_lot")),
        *(((c, (0, 5)), ("setup_time", (0, 5), 5000)) for c in ("unit_cost", "unit_time")),
    ],
)
def test_a_huge_number_means_never_or_no_limit(typed, meant, huge, monkeypatch):
    monkeypatch.setattr(milp, "MOST_IN_FRACTIONS", 0)
    expected = solved(BASE.replace(**changed(*meant)), "auto").cost
    result = solved(BASE.replace(**changed(*typed, huge)), "auto")
    assert (result.status, result.cost) == ("optimal", pytest.approx(expected, 1e-9))


def test_one_huge_demand_on_a_shared_machine(monkeypatch):
    monkeypatch.setattr(milp, "MOST_IN_FRACTIONS", 0)

    def cost(demand):
        more = changed("capacity", 5, BASE.capacity[5] + demand)
        result = solved(BASE.replace(**changed("demand", (0, 5), demand), **more), "auto")
        return result.status, result.cost

    assert cost(1e11) == cost(3000) == ("optimal", cost(3000)[1])


def test_a_bound_above_the_cost_is_a_failed_proof(monkeypatch):
    optimum = solved(BASE, "auto").cost
    monkeypatch.setattr(milp, "MOST_IN_FRACTIONS", 0)
    monkeypatch.setattr(scaling.Scaled, "real_bound", lambda self, bound: 2 * optimum)
    result = solved(BASE, "auto")
    assert result.status == "feasible" and result.lower_bound < result.cost
    assert "the proof failed" in result.notes[0]


@pytest.mark.parametrize("among", [None, "some class"])
def test_no_method_can_pass_off_such_a_bound(among, monkeypatch):
    from lotwise.core.cyclic import common_cycle

    def boastful(problem, search):
        return Outcome(common_cycle.rotation(problem), among=among, bound=1e6)

    monkeypatch.setattr("lotwise.heuristics.cyclic.common_cycle.common_cycle", boastful)
    result = lotwise.solve("chang", "common-cycle")
    assert (result.status, result.class_bound) == ("feasible", None)
    assert result.lower_bound == lotwise.bound("chang").tcl and "proof failed" in result.notes[0]


@pytest.mark.parametrize(("unit_time", "last"), [(1, 50), (3, 50 / 3)])
def test_the_solvers_noise_is_cleaned(unit_time, last):
    problem = DynamicProblem(
        [20, 70], setup_cost=1, holding_cost=1, capacity=[500, 50], unit_time=unit_time
    )
    noisy = np.array([[90 - last + 3e-9, last - 8e-9]])
    assert cleaned(problem, noisy, np.array([[64.0]]))[0] == pytest.approx([90 - last, last], 1e-15)


@pytest.mark.parametrize("seed", range(4))
def test_whole_data_give_whole_lots(seed):
    problem = random_catalogue(6, 4, seed=seed).replace(backorder_cost=3, max_inventory=180)
    sizes = lotwise.solve(problem, "milp", time_limit=1e6).schedule.sizes
    assert (sizes == np.round(sizes)).all()
