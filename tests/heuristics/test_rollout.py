"""Run lists, against the wheel, a simulation in small steps, and a year of planning again."""

import math
from pathlib import Path

import numpy as np
import pytest
from full_lines import full_line
from support import cyclic

import lotwise
from lotwise.core.rollout.run_list import RunList
from lotwise.instances import random_line

pytestmark = pytest.mark.filterwarnings("ignore::lotwise.InputWarning")
WHEELS = Path(__file__).parents[1] / "data" / "wheels"
NO_LIMIT = {"time_limit": 1e6}


def simulated(problem, plan, steps=200_000):
    """The stock at many moments, its cost, and the setups' cost."""
    times = np.linspace(0, plan.horizon, steps)
    stock = problem.initial_inventory[:, None] - np.outer(problem.demand_rate, times)
    setups, before, free = (
        0,
        plan.schedule.running and problem.items.index(plan.schedule.running),
        0,
    )
    for n, run in enumerate(plan.runs):
        i = problem.items.index(run.item)
        stock[i] += np.clip(times - run.start, 0, run.duration) * problem.production_rate[i]
        cost, time = problem.setup_cost[i], problem.setup_time[i]
        if before is not None:
            cost, time = (
                cost + problem.changeover_cost[before, i],
                time + problem.changeover_time[before, i],
            )
        if n or before != i:
            setups, free = setups + cost, free + time
        assert run.start >= free - 1e-9
        before, free = i, run.start + run.duration
    return stock, setups + problem.holding_cost @ np.trapezoid(np.maximum(stock, 0), times)


def with_random_stocks(seed, days, limits=False, items=5):
    line, rng = (
        random_line(items, 0.6 + 0.04 * (seed % 8), limits=limits, seed=seed),
        np.random.default_rng(seed),
    )
    wheel = lotwise.solve(line, max_runs=2 * items, iterations=24)
    stocks = line.demand_rate * rng.uniform(0, days, items)
    return line.replace(initial_inventory=stocks, lot_multiple=120 * (seed % 2)), wheel


@pytest.mark.parametrize(
    ("problem", "method", "options"),
    [
        ("bomberger", "auto", {"max_runs": 30, "iterations": 40}),
        ("ham", "moon", {"equation": "printed"}),
        (random_line(6, limits=True), "auto", {"iterations": 40}),
        (random_line(4, 0.97), "common-cycle", {}),
    ],
)
def test_from_its_own_opening_stocks_it_is_the_wheel(problem, method, options):
    wheel = lotwise.solve(problem, method, **options)
    today = wheel.problem.replace(initial_inventory=list(wheel.details["opening_stock"].values()))
    cycle, runs = wheel.schedule.cycle_length, wheel.schedule.runs
    plan = lotwise.rollout(today, wheel, horizon=5 * cycle, running=runs[-1].item, **NO_LIMIT)
    assert [run.item for run in plan.runs] == [run.item for run in runs] * 5
    again = np.array([(run.start + n * cycle, run.quantity) for n in range(5) for run in runs])
    assert np.array([(run.start, run.quantity) for run in plan.runs]) == pytest.approx(
        again, rel=1e-6, abs=1e-6
    )
    assert plan.feasible and plan.cost == pytest.approx(5 * cycle * wheel.cost, rel=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_the_replay_agrees_with_a_simulation_and_the_line_can_go_on(seed):
    problem, wheel = with_random_stocks(seed, (3, 12, 60)[seed % 3], limits=seed > 5)
    running = problem.items[0] if seed % 4 else None
    plan = lotwise.rollout(problem, wheel, horizon=45, running=running, **NO_LIMIT)
    stock, cost = simulated(problem, plan)
    assert plan.cost == pytest.approx(cost, rel=1e-5)
    assert list(plan.closing_stock.values()) == pytest.approx(stock[:, -1], abs=1e-3)
    for item, levels, demand in zip(problem.items, stock, problem.demand_rate):
        own = [each for each in plan.shortages if each.item == item]
        assert max((s.quantity for s in own), default=0) == pytest.approx(
            max(-levels.min(), 0), abs=1e-3 * demand
        )
        assert sum(s.until - s.since for s in own) == pytest.approx(
            (levels < -1e-6).mean() * plan.horizon, abs=0.01
        )
    assert all(run.quantity % 120 == 0 for run in plan.runs) or not seed % 2
    assert lotwise.from_json(lotwise.to_json(plan)) == plan
    later = problem.replace(initial_inventory=list(plan.closing_stock.values()))
    onward = lotwise.rollout(later, wheel, horizon=45, running=plan.runs[-1].item, **NO_LIMIT)
    assert onward.feasible and not onward.shortages


@pytest.mark.slow
def test_a_year_of_planning_again_each_week(monkeypatch):
    monkeypatch.setattr("lotwise.heuristics.rollout.parameters.EFFORT", 4e5)
    line, rng = random_line(6, 0.8), np.random.default_rng(0)
    line = line.replace(safety_stock=7 * line.demand_rate, lot_multiple=240)
    wheel = lotwise.solve(line, within=0.02, iterations=100)
    stock, running, days, cost, time = (
        np.array(list(wheel.details["opening_stock"].values())),
        None,
        [],
        0,
        0,
    )
    while time < 365:
        plan = lotwise.rollout(
            line.replace(initial_inventory=stock), wheel, horizon=7, running=running, **NO_LIMIT
        )
        real = line.replace(
            initial_inventory=stock, demand_rate=line.demand_rate * rng.uniform(0.9, 1.1, 6)
        )
        week = lotwise.verify(real, plan)
        assert week.feasible
        stock, running = (
            np.array(list(week.details["closing_stock"].values())),
            plan.runs[-1].item if plan.runs else running,
        )
        cost, time = cost + week.cost, time + plan.horizon
        days.append(stock.sum() / line.demand_rate.sum())
    assert np.mean(days[-12:]) == pytest.approx(np.mean(days[:12]), rel=0.15)
    assert cost / time < 1.1 * wheel.cost


@pytest.mark.slow
def test_twelve_from_todays_stock():
    problem = lotwise.load(WHEELS / "twelve", WHEELS / "twelve-today.csv")
    wheel = lotwise.solve(problem, iterations=300)
    half, whole = (
        lotwise.rollout(problem, wheel, horizon=t, running="C6", **NO_LIMIT) for t in (120, 240)
    )
    assert whole.feasible and whole.runs[: len(half.runs)] == half.runs
    assert (whole.cost - half.cost) / (whole.horizon - half.horizon) < 1.1 * wheel.cost


def test_an_overstocked_item_is_skipped_and_an_urgent_one_comes_first():
    problem, wheel = with_random_stocks(0, 1)
    days = np.array([200, 9, 9, 0.1, 9])
    plan = lotwise.rollout(
        problem.replace(initial_inventory=days * problem.demand_rate), wheel, horizon=60, **NO_LIMIT
    )
    assert (
        plan.feasible and plan.runs[0].item == "P4" and "P1" not in {run.item for run in plan.runs}
    )


def test_safety_stock_is_used_before_anything_runs_short_and_then_rebuilt():
    problem = cyclic(safety_stock=[100, 200], initial_inventory=[12, 70])
    plan = lotwise.rollout(problem, horizon=60, **NO_LIMIT)
    assert plan.feasible and "safety stock" in plan.notes[0]
    assert plan.closing_stock["A"] >= 100 - 1e-6 and plan.closing_stock["B"] >= 200 - 1e-6


def test_a_forbidden_changeover_from_the_running_item():
    problem, _ = with_random_stocks(0, 1)
    costs = np.array(problem.changeover_cost)
    costs[0, 1] = math.inf
    days = np.array([9, 1.5, 9, 9, 9])
    problem = problem.replace(changeover_cost=costs, initial_inventory=days * problem.demand_rate)
    plan = lotwise.rollout(problem, horizon=30, running="P1", **NO_LIMIT)
    assert plan.feasible and plan.runs[0].item != "P2"


def test_an_unavoidable_shortage_is_proven_and_named():
    plan = lotwise.rollout(cyclic(initial_inventory=[4, 900]), horizon=20, **NO_LIMIT)
    assert plan.verdict == "infeasible" and "cannot be avoided" in plan.reasons[-1]
    (short,) = plan.shortages
    assert (short.item, short.since, short.quantity) == ("A", pytest.approx(0.4), pytest.approx(6))
    assert short.until == pytest.approx(1 + 6 / 90)
    assert lotwise.rollout(cyclic(initial_inventory=[4, 900]), horizon=20, running="A").feasible


@pytest.mark.parametrize("seed", range(12))
def test_no_proof_of_shortage_where_a_list_has_none(seed):
    from lotwise.core.rollout.unavoidable import proof_of_shortage

    problem, wheel = with_random_stocks(seed, 4, items=3)
    plan = lotwise.rollout(problem, wheel, horizon=10, running="P2", **NO_LIMIT)
    assert not (plan.feasible and proof_of_shortage(problem, RunList((), 10, "P2")))


@pytest.mark.parametrize("limits", [False, True])
def test_pallets_on_a_wheel_without_idle_time_never_run_short(limits):
    line = random_line(14, 0.88, limits=limits)
    wheel = lotwise.solve(line, max_runs=20, iterations=60)
    stocks = np.array(list(wheel.details["opening_stock"].values())) + 3 * line.demand_rate
    today = line.replace(
        initial_inventory=stocks, lot_multiple=60 * np.ceil(line.demand_rate / 100)
    )
    plan = lotwise.rollout(today, wheel, horizon=700, **NO_LIMIT)
    assert plan.feasible and plan.cost / plan.horizon < 1.1 * wheel.cost


@pytest.mark.parametrize("seed", range(300, 312))
@pytest.mark.parametrize("time_limit", [1e-3, 1e6])
def test_a_nearly_full_line_never_runs_short_needlessly(seed, time_limit):
    problem, wheel, running = full_line(seed)
    horizon = 2 * wheel.cycle_length
    planned = lotwise.rollout(
        problem, wheel, horizon=horizon, running=running, time_limit=time_limit
    )
    assert not planned.shortages and planned.cost < math.inf
    assert planned.horizon <= horizon + wheel.cycle_length
