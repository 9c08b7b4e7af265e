"""Tiny wheels by brute force. It shares no code with lotwise: SciPy times each sequence."""

import itertools
import math

import numpy as np
from scipy.optimize import linprog


def sequence_cost(problem, sequence, cutoff=math.inf):
    """The variables are each run's lot and idle time as shares of the cycle, then 1 over it."""
    items, n = np.array(sequence), len(sequence)
    before, d, b = np.roll(items, 1), problem.demand_rate[items], problem.load[items]
    times, costs = problem.setup_time[items], problem.setup_cost[items]
    if problem.has_changeovers:
        times = times + problem.changeover_time[before, items]
        costs = costs + problem.changeover_cost[before, items]
    if np.isinf(costs).any():
        return math.inf
    steps = np.hstack([np.diag(b), np.eye(n), np.roll(times, -1)[:, None]])
    equal, limits = [steps.sum(axis=0)], []
    top = np.minimum(problem.max_inventory, problem.shelf_life * problem.demand_rate)
    for j, item in enumerate(sequence):
        span = (list(sequence) * 2)[j + 1 :].index(item) + 1
        lot, rate = np.eye(2 * n + 1)[[j, -1]]
        equal.append(lot - steps[np.arange(j, j + span) % n].sum(axis=0))
        limits.append(lot - problem.min_lot[item] / d[j] * rate)
        if top[item] < math.inf:
            limits.append((top[item] - problem.safety_stock[item]) / d[j] * rate - (1 - b[j]) * lot)
    equal, limits, wanted = np.array(equal), np.array(limits), np.eye(n + 1)[0]
    holding = problem.holding_factor[items]
    # Kelley's cutting planes: one more variable for each run lies above its tangents.
    equal, limits = (np.hstack([rows, np.zeros((len(rows), n))]) for rows in (equal, limits))
    prices, cuts = np.concatenate([np.zeros(2 * n), [costs.sum()], np.ones(n)]), list(-limits)
    points = np.outer(np.geomspace(0.5, 60, 25), np.ones(n))
    while True:
        for covers in points:
            slopes, offsets = np.diag(holding * covers), (holding * covers**2 / 2)[:, None]
            cuts += list(np.hstack([slopes, np.zeros((n, n)), -offsets, -np.eye(n)]))
        best = linprog(prices, cuts, np.zeros(len(cuts)), equal, wanted)
        if not best.success or best.fun > cutoff:
            return math.inf
        lots, rate = best.x[:n], max(best.x[2 * n], 1e-4)
        if (cost := costs.sum() * rate + holding @ lots**2 / 2 / rate) < best.fun * (1 + 2e-7):
            return cost + problem.holding_cost @ problem.safety_stock
        points = [lots / rate]


def best_cost(problem, most_runs):
    count, sequences = len(problem), set()
    for runs in range(count, most_runs + 1):
        for each in itertools.product(range(count), repeat=runs):
            if len(set(each)) == count:
                sequences.add(min(each[j:] + each[:j] for j in range(runs)))
    best = math.inf
    for sequence in sorted(sequences):
        best = min(best, sequence_cost(problem, sequence, best))
    return best


def tiny_line(seed, features, count=3):
    from support import random_cyclic

    rng, problem = np.random.default_rng(seed), random_cyclic(seed, count)
    cycle, d = (
        np.sqrt(2 * problem.setup_cost.sum() / problem.holding_factor.sum()),
        problem.demand_rate,
    )
    apart = 1 - np.eye(count)
    values = {
        "changeover_time": rng.uniform(0, 0.6, (count, count)) * apart,
        "changeover_cost": np.where(
            rng.random((count, count)) < 0.1, np.inf, rng.uniform(0, 40, (count, count)) * apart
        ),
        "min_lot": d * cycle * rng.uniform(0.2, 1.3, count),
        "safety_stock": d * cycle * rng.uniform(0, 0.2, count),
        "max_inventory": d * cycle * rng.uniform(0.7, 2, count),
        "shelf_life": cycle * rng.uniform(0.7, 2, count),
    }
    return problem.replace(**{name: values[name] for name in features})
