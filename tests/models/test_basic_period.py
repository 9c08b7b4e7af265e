import itertools
import math

import numpy as np
import pyomo.environ as pyo
import pytest
from support import BOMBERGER, YEAR, bomberger, random_cyclic

import lotwise
from lotwise import models


def textbook(problem, k, first=None, period=None):
    """The cost of multipliers, written out apart from the package's closed forms."""
    k, b = np.array(k), problem.demand_rate / problem.production_rate
    setups = (problem.setup_cost / k).sum()
    holding = (problem.holding_cost * problem.demand_rate * (1 - b) * k).sum() / 2
    least = 0
    for t in range(math.lcm(*k) if first else 1):
        made = t % k == np.array(first or 0)
        if (b * k)[made].sum() >= 1:
            return math.inf
        least = max(least, problem.setup_time[made].sum() / (1 - (b * k)[made].sum()))
    period = period or max(least, math.sqrt(setups / holding))
    return setups / period + holding * period if period >= least else math.inf


@pytest.mark.parametrize("percent", BOMBERGER)
def test_proves_the_17_optima(percent):
    result = lotwise.solve(bomberger(percent), "basic-period")
    assert (result.status, result.among) == ("optimal", "basic-period schedules")
    assert result.cost * YEAR == pytest.approx(BOMBERGER[percent][1], abs=6e-4)
    assert result.lower_bound < result.class_bound == pytest.approx(result.cost)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("policy", ["integer", "power-of-two"])
def test_three_solvers_agree_with_brute_force(seed, policy):
    problem = random_cyclic(seed, 3, 0.15 + 0.07 * seed)
    # A lot of any larger multiplier fills the period by itself.
    choices = [
        [k for k in range(1, int(1 / b) + 1) if policy == "integer" or k.bit_count() == 1]
        for b in problem.load
    ]
    everything = list(itertools.product(*choices))
    for solver in ("branch-and-bound", "milp"):
        result = lotwise.solve(problem, "basic-period", policy=policy, solver=solver)
        assert result.status == "optimal"
        assert result.cost == pytest.approx(min(textbook(problem, k) for k in everything))
    period = 1.1 * result.details["basic_period"]
    fixed = lotwise.solve(problem, "basic-period", policy=policy, basic_period=period)
    assert fixed.cost == pytest.approx(min(textbook(problem, k, period=period) for k in everything))


def test_model_agrees_on_bomberger():
    result = lotwise.solve(bomberger(80), "basic-period", solver="milp")
    assert (result.status, result.cost * YEAR) == ("optimal", pytest.approx(8085.428, abs=1e-3))


def test_too_short_a_period_says_what_it_takes():
    with pytest.raises(lotwise.InputError, match="at least 31.89"):
        lotwise.solve("bomberger", "basic-period", basic_period=20)


def test_an_optimum_too_long_to_list_becomes_the_class_bound():
    problem = lotwise.CyclicProblem(
        range(6),
        demand_rate=1,
        production_rate=1e4,
        setup_time=0.99 / 6,
        setup_cost=np.array([1, 7, 11, 13, 17, 19]) ** 2 * 0.5,
        holding_cost=1,
    )
    result = lotwise.solve(problem, "basic-period")
    assert result.status == "feasible" and result.class_bound < result.cost
    assert "too long to list" in result.notes[0]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("horizon", [4, 6])
def test_extended_model_agrees_with_brute_force(seed, horizon):
    problem = random_cyclic(seed, 3 + (horizon == 4), 0.6 + 0.05 * seed)
    choices = [(k, j) for k in range(1, 7) if horizon % k == 0 for j in range(k)]
    best = min(
        textbook(problem, *zip(*plan)) for plan in itertools.product(choices, repeat=len(problem))
    )
    solution = models.solve_periods(models.extended_basic_period_model(problem, horizon))
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(best))
    result = lotwise.solve(problem, "extended-basic-period", horizon=horizon)
    assert result.class_bound == pytest.approx(best)
    assert (result.status == "optimal") == (result.cost == pytest.approx(best))


@pytest.mark.parametrize(("percent", "cost"), [(88.24, 7697.04), (99, 38628.36)])
@pytest.mark.slow
def test_extended_on_bomberger(percent, cost):
    result = lotwise.solve(bomberger(percent), "extended-basic-period", horizon=8, time_limit=1e6)
    assert result.status == "optimal" and result.cost * YEAR <= cost


def test_a_time_out_keeps_a_schedule_and_claims_no_proof():
    for method in ("basic-period", "extended-basic-period"):
        result = lotwise.solve(bomberger(60), method, time_limit=1e-9)
        assert result.status == "feasible" and result.gap > 0


def test_a_user_can_add_a_constraint():
    model = models.basic_period_model(lotwise.load("chang"))
    model.short_period = pyo.Constraint(expr=model.pace >= model.least_period / 1.5)
    solution = models.solve_periods(model)
    assert solution.basic_period == pytest.approx(1.5) and solution.cost > 71.27
