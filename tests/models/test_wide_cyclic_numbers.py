"""Cyclic problems whose columns span twelve orders of magnitude."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from support import cyclic

import lotwise
from lotwise import CyclicSchedule, Run, models
from lotwise.core.cyclic import periods


def wide_problem(seed, count=3):
    rng = np.random.default_rng(seed)

    def mixed(usual):
        powers = np.where(rng.random(count) < 0.4, rng.integers(-6, 7, count), 0)
        return usual * rng.integers(1, 10, count) * 10.0**powers

    load, demand = np.minimum(mixed(1), rng.integers(1, 10, count)), mixed(10)
    return lotwise.CyclicProblem(
        range(count),
        demand_rate=demand,
        production_rate=demand / load * load.sum() / rng.choice([0.3, 0.8, 0.99]),
        setup_time=mixed(0.05),
        setup_cost=mixed(20),
        holding_cost=mixed(0.01),
    )


def exact_cost(problem, schedule):
    """In fractions. Also checks the machine and each item's balance, each on its own scale."""
    cycle, cost = Fraction(schedule.cycle_length), 0
    runs = [(int(r.item), *map(Fraction, (r.start, r.duration, r.quantity))) for r in schedule.runs]
    for (_, start, duration, _), (i, after, _, _) in zip(runs, [*runs[1:], runs[0]]):
        gap = after - start - duration + cycle * (after == runs[0][1] <= start)
        assert gap >= Fraction(problem.setup_time[i]) * (1 - Fraction(1, 10**4)) - cycle / 10**13
    for i in range(len(problem)):
        own, demand = [run for run in runs if run[0] == i], Fraction(problem.demand_rate[i])
        assert sum(run[3] for run in own) / (demand * cycle) == pytest.approx(1, abs=1e-9)
        made = itertools.accumulate((run[3] for run in own), initial=0)
        lowest = min(so_far - demand * run[1] for so_far, run in zip(made, own))
        end = own[0][1] + cycle
        area = sum(lot * (end - start - duration / 2) for _, start, duration, lot in own)
        mean = area / cycle - demand * (end - cycle / 2) - lowest
        cost += Fraction(problem.holding_cost[i]) * mean
        cost += len(own) * Fraction(problem.setup_cost[i]) / cycle
    return float(cost)


@pytest.mark.parametrize("seed", range(12))
def test_schedules_work_and_bounds_hold(seed):
    problem = wide_problem(seed)
    results = [
        lotwise.solve(problem, iterations=10),
        lotwise.solve(problem, equal_lots=True, iterations=1),
        lotwise.solve(problem, "dobson"),
        lotwise.solve(problem, "sequence", sequence="0,1,0,2,1"),
        extended := lotwise.solve(problem, "extended-basic-period", horizon=4, time_limit=1e6),
    ]
    for result in results:
        assert result.cost == pytest.approx(exact_cost(problem, result.schedule), 1e-6)
        assert [note for note in result.notes if not note.startswith("Warning")] == []
    lowest = min(result.cost for result in results)
    assert models.solve_tcl(models.tcl_model(problem)).bound <= lowest * (1 + 1e-7)
    choices = [(k, first) for k in (1, 2, 4) for first in range(k)]
    best = min(
        periods.period_cost(problem, k, period)
        for k, first in (zip(*plan) for plan in itertools.product(choices, repeat=3))
        if (period := periods.best_period(problem, k, first)) < math.inf
    )
    assert (extended.class_bound or 0) <= best * (1 + 1e-6)
    assert extended.status == "feasible" or extended.cost == pytest.approx(best, 1e-6)


def test_a_tiny_setup_still_needs_its_time():
    problem = cyclic(setup_time=[1e-3, 1e-3])
    runs = [Run("A", 1, 1e8, 1e10), Run("B", 1 + 1e8 + 5e-4, 2e8, 2e10)]
    assert "overlap" in lotwise.verify(problem, CyclicSchedule(1e9, runs), tolerance=0).reasons[0]


def test_a_multiplier_beyond_the_limit_leaves_no_class_bound():
    problem = cyclic(demand_rate=[10, 1e-9], setup_cost=[50, 1e7])
    assert lotwise.solve(problem, "basic-period", policy="power-of-two").class_bound is None


@pytest.mark.parametrize("setup_cost", [0, [0, 30]])
def test_equal_lots_without_setup_costs(setup_cost):
    problem = cyclic(setup_cost=setup_cost, holding_cost=[1e9, 2e9])
    result = lotwise.solve(problem, equal_lots=True, iterations=2)
    assert result.lower_bound <= result.cost <= lotwise.bound(problem).common_cycle
