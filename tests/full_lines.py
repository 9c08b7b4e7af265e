"""Nearly full lines, each built around a wheel, so that a run list without a shortage is known."""

import math

import numpy as np

import lotwise
from lotwise.core.cyclic.replay import machine_order, runs_by_item, stock_curve


def full_line(seed):
    """The problem with today's stock, its wheel, and the item that is running."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 6))
    items = list("ABCDE"[:count])
    order = rng.permutation([*range(count), *rng.integers(count, size=rng.integers(0, 5))])
    rate = rng.choice([100, 200, 400], count)
    setup = rng.choice([0, 0, 0.1, 0.5], count)
    pallet = rate * rng.choice([0, 0, 0.5, 1, 2], count)
    runs, clock = [], 0.0
    for i in order:
        lot = pallet[i] * rng.integers(1, 4) if pallet[i] else rate[i] * rng.choice([0.5, 2, 4])
        runs.append(lotwise.Run(items[i], clock + setup[i], lot / rate[i], lot))
        clock += setup[i] + lot / rate[i]
    wheel = lotwise.CyclicSchedule(clock + rng.choice([0.01, 0.05, 0.3, 1]), runs)
    lots = [[run.quantity for run in runs if run.item == item] for item in items]
    used = np.zeros((count, count), bool)
    used[np.roll(order, 1), order] = True
    problem = lotwise.CyclicProblem(
        items,
        demand_rate=[sum(own) / wheel.cycle_length for own in lots],
        production_rate=rate,
        setup_time=setup,
        setup_cost=rng.choice([5, 50], count),
        holding_cost=rng.choice([0.01, 0.1, 1], count),
        changeover_cost=np.where(used | (rng.random(used.shape) < 0.7), 10, math.inf),
        min_lot=[min(own) * rng.choice([0, 0.5, 1]) for own in lots],
        safety_stock=rng.choice([0, 0, 10], count),
        lot_multiple=pallet,
    )
    by_item = runs_by_item(problem, machine_order(problem, wheel))
    curves = [
        stock_curve(own, demand, wheel.cycle_length)
        for own, demand in zip(by_item, problem.demand_rate)
    ]
    spare = problem.demand_rate * rng.choice([0, 0, 0.2, 3]) * rng.random(count) + 1e-6
    floor = problem.safety_stock * rng.choice([0, 1, 1]) + spare
    peaks = problem.safety_stock + spare + [curve.levels.max() for curve in curves]
    problem = problem.replace(
        initial_inventory=floor + [float(curve.at(0.0)) for curve in curves],
        max_inventory=peaks * rng.choice([1.000001, 1.2, math.inf, math.inf], count),
    )
    return problem, wheel, runs[-1].item
