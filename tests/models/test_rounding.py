"""A rounded schedule passes only if one set of true numbers near it works as a whole."""

import itertools
from dataclasses import asdict

import numpy as np
import pytest
from support import random_cyclic

import lotwise
from lotwise import CyclicSchedule, DynamicProblem, LotPlan, Run

pytestmark = pytest.mark.filterwarnings("ignore::lotwise.InputWarning")


def crowded(setup_time):
    problem = lotwise.CyclicProblem(
        range(20),
        demand_rate=400,
        production_rate=10_000,
        setup_time=setup_time,
        setup_cost=100,
        holding_cost=0.5,
    )
    runs = [Run(i, round(0.05 * i, 2), 0.04, 400) for i in range(20)]
    return lotwise.verify(problem, CyclicSchedule(1, runs))


def test_roundings_that_add_up_to_more_than_the_machine():
    verdict = crowded(0.018)
    assert verdict.verdict == "infeasible" and "116% of the machine" in verdict.reasons[0]
    assert not crowded(0.01001) and crowded(0.01)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    "columns",
    ["start duration quantity cycle_length", "start end cycle_length", "start quantity"],
)
def test_a_working_schedule_passes_when_rounded(seed, columns):
    problem = random_cyclic(seed, 5, 0.9)
    result = lotwise.solve(problem, iterations=10)
    length, rows = result.schedule.cycle_length, []
    for run in result.schedule.runs:
        values = asdict(run) | {"end": run.start + run.duration, "cycle_length": length}
        rows.append({"item": run.item} | {c: f"{values[c]:.2f}" for c in columns.split()})
    verdict = lotwise.verify(problem, rows)
    assert verdict.cost == pytest.approx(result.cost, 0.01)
    assert lotwise.verify(problem, verdict.schedule, tolerance=0).cost == verdict.cost
    assert "duration" in columns or verdict.cost >= result.lower_bound


def test_times_that_were_rounded_in_another_unit():
    problem = random_cyclic(1, 4, 0.9).replace(time_unit="day")
    schedule = lotwise.solve(problem, "dobson").schedule
    rows = [["item", "start (h)", "duration (h)", "cycle length (h)"]]
    for run in schedule.runs:
        times = (run.start, run.duration, schedule.cycle_length)
        rows.append([run.item, *(round(8 * time, 2) for time in times)])
    assert lotwise.verify(problem, lotwise.load_schedule(rows, problem, hours_per_day=8))


@pytest.mark.parametrize("seed", range(40))
def test_a_rounded_plan_against_a_search_of_the_grid(seed):
    """Lots may be off by 1. All the limits are whole, so whole corrections are enough to try."""
    rng = np.random.default_rng(seed)
    problem = DynamicProblem(
        demand := rng.integers(5, 9, (2, 2)),
        setup_cost=1,
        holding_cost=1,
        capacity=demand.sum(axis=0) + rng.integers(-1, 3, 2),
        max_inventory=rng.integers(0, 3, (2, 2)),
        min_lot=rng.integers(3, 8, (2, 2)),
        lot_multiple=rng.choice([0, 0, 0, 2], (2, 2)),
    )
    typed = demand + rng.integers(-1, 2, (2, 2))

    def judge(lots, tolerance):
        return lotwise.verify(problem, LotPlan.from_quantities(problem, lots), tolerance=tolerance)

    changes = itertools.product((-1, 0, 1), repeat=4)
    works = any(judge(typed + np.reshape(change, (2, 2)), 0) for change in changes)
    assert judge(typed, 1).verdict == ("feasible" if works else "infeasible")


def test_a_plan_with_a_solvers_dust_still_verifies():
    problem = DynamicProblem([45, 5], setup_cost=10, holding_cost=1)
    plan = LotPlan.from_quantities(problem, [49.999999992, 0])
    verdict = lotwise.verify(problem, plan)
    assert verdict.cost == 15 and "rounding" in verdict.notes[0]
    assert not lotwise.verify(problem, plan, tolerance=0)
