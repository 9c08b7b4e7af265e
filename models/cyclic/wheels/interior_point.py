"""The best timing of a sequence within limits, by Mehrotra's interior-point method.

The variables are each run's start as a share of the cycle, then 1 over the cycle, then the excess:
the share by which all limits are eased, at a price. The problem is convex and always has a
solution. docs/mathematics.md states it.
"""

from typing import Any, NamedTuple

import numpy as np

from lotwise.core.values import Floats
from lotwise.models.compiled import kernel
from lotwise.models.cyclic.wheels.line import Line, Wheel, cycle_range, ideal

MOST_STEPS = 60  # It nearly always ends within 20.
TERMS = 4  # Of a row, at most.
# Each row says that `constant` plus its terms is at least 0.
ROW = np.dtype(
    [("columns", int, TERMS), ("weights", float, TERMS)]
    + [(name, float) for name in ("constant", "value", "slack", "price", "aim", "step", "rise")]
)


class Workspace(NamedTuple):
    rows: Any
    matrix: Floats
    point: Floats
    gradient: Floats
    direction: Floats


def workspace(runs: int) -> Workspace:
    vectors = (np.zeros(runs + 2) for _ in range(3))
    return Workspace(np.zeros(3 * runs + 3, ROW), np.zeros((runs + 2, runs + 2)), *vectors)


@kernel
def best_timing(
    line: Line, wheel: Wheel, work: Workspace, penalty: float, precision: float, cutoff: float
) -> int:
    """Time a linked wheel, or stop as soon as its `bound` reaches `cutoff`. Gives its steps.

    `penalty` is the price of the excess, in multiples of the cost.
    """
    runs, totals, point, rows = wheel.runs, wheel.totals[0], work.point, work.rows
    n, (shortest, longest) = totals.count, cycle_range(line, wheel.frequencies)
    needed = totals.setup_time / line.spare
    unit, money = ideal(totals.setup_cost, needed, totals.holding, shortest, longest)
    count = _constraints(line, wheel, rows, unit)
    _first_point(line, wheel, work, count, unit, penalty)
    steps, cost = 0, 0.0
    while True:
        cost = _objective(wheel, work, unit, money, penalty)
        bound, gap, residual = _evaluate(work, n, count, cost + penalty * point[n + 1])
        # The first-order error of the prices, over the widest range that a variable has.
        reach = min(unit / needed, 2 * cost * money * unit / totals.setup_cost) if n else 1.0
        bound -= abs(work.direction[n]) * max(reach, point[n])
        totals.bound, steps = bound * money, steps + 1
        done = (
            cost + penalty * point[n + 1] - bound < precision * cost and residual < precision / 100
        )
        if done or gap < 1e-14 or steps == MOST_STEPS or totals.bound >= cutoff:
            break
        _step(work, n, count, gap)
    totals.cycle, totals.cost, totals.excess = unit / point[n], cost * money, point[n + 1]
    for j in range(n):
        run = runs[j]
        run.start, run.idle = point[j] - point[0], max(rows[(j + n - 1) % n].value, 0.0)
        run.cover = point[run.following] - point[j] + (run.following <= j)
    return steps


@kernel
def _put(row: Any, constant: float, columns: Any, weights: tuple[float, ...]) -> None:
    row.constant = constant
    for k in range(TERMS):
        row.columns[k], row.weights[k] = columns[k], weights[k]


@kernel
def _constraints(line: Line, wheel: Wheel, rows: Any, unit: float) -> int:
    runs, n = wheel.runs, wheel.totals[0].count
    count = n
    for j in range(n):
        run, after = runs[j], (j + 1) % n
        item, following = line.items[run.item], np.int64(run.following)
        wraps = 1.0 * (following <= j)
        weights = (1.0, run.load - 1, -run.load, -runs[after].setup / unit)
        _put(rows[j], (after == 0) - run.load * wraps, (after, j, following, n), weights)
        columns, eased = (following, j, n, n + 1), 1 / run.frequency
        if item.least > 0:
            _put(rows[count], wraps, columns, (1.0, -1.0, -item.least / unit, eased))
            count += 1
        if item.most < 1e9 * unit:
            _put(rows[count], -wraps, columns, (-1.0, 1.0, item.most / unit, eased))
            count += 1
    if line.longest < np.inf:
        _put(rows[count], -unit / line.longest, (n, n + 1, n, n), (1.0, 1.0, 0.0, 0.0))
        count += 1
    if line.shortest > 0:
        _put(rows[count], unit / line.shortest, (n, n + 1, n, n), (-1.0, 1.0, 0.0, 0.0))
        count += 1
    _put(rows[count], 0.0, (n, n + 1, n, n), (0.0, 1.0, 0.0, 0.0))
    return count + 1


@kernel
def _value(row: Any, point: Floats) -> float:
    total = 0.0
    for k in range(TERMS):
        total += row.weights[k] * point[row.columns[k]]
    return total


@kernel
def _first_point(
    line: Line, wheel: Wheel, work: Workspace, count: int, unit: float, penalty: float
) -> None:
    runs, n, point, clock = wheel.runs, wheel.totals[0].count, work.point, 0.0
    idle = (line.spare - wheel.totals[0].setup_time / unit) / n
    for j in range(n):
        point[j] = clock
        clock += runs[j].load / runs[j].frequency + runs[(j + 1) % n].setup / unit + idle
    point[n], point[n + 1] = 1.0, 0.1 / n / penalty
    for r in range(count):
        row = work.rows[r]
        row.slack = max(abs(row.constant + _value(row, point)), 0.3 / n)
        row.price = 0.1 / n / row.slack
    work.rows[count - 1].slack, work.rows[count - 1].price = point[n + 1], penalty


@kernel
def _objective(wheel: Wheel, work: Workspace, unit: float, money: float, penalty: float) -> float:
    """The cost. Its gradient and the lower half of its Hessian are left in `work`."""
    n, point, gradient, matrix = wheel.totals[0].count, work.point, work.gradient, work.matrix
    for j in range(n + 2):
        gradient[j] = 0.0
        for k in range(j + 1):
            matrix[j, k] = 0.0
    rate = point[n]
    gradient[n], gradient[n + 1] = wheel.totals[0].setup_cost / unit / money, penalty
    cost = gradient[n] * rate
    for j in range(n):
        k, weight = wheel.runs[j].following, wheel.runs[j].holding * unit / money / rate
        cover = point[k] - point[j] + (k <= j)
        cost += weight * cover**2 / 2
        gradient[n] -= weight * cover**2 / 2 / rate
        matrix[n, n] += weight * (cover / rate) ** 2
        if k != j:
            gradient[k], gradient[j] = gradient[k] + weight * cover, gradient[j] - weight * cover
            matrix[j, j], matrix[k, k] = matrix[j, j] + weight, matrix[k, k] + weight
            matrix[max(j, k), min(j, k)] -= weight
            matrix[n, k] -= weight * cover / rate
            matrix[n, j] += weight * cover / rate
    return float(cost)


@kernel
def _evaluate(work: Workspace, n: int, count: int, objective: float) -> tuple[float, float, float]:
    """The Lagrangian bound, the sum of slack times price, and the worst error of a slack."""
    errors, bound, gap, residual = work.direction, objective, 0.0, 0.0
    for j in range(n + 2):
        errors[j] = work.gradient[j]
    for r in range(count):
        row = work.rows[r]
        row.value = row.constant + _value(row, work.point)
        bound, gap = bound - row.price * row.value, gap + row.price * row.slack
        residual = max(residual, abs(row.value - row.slack))
        for k in range(TERMS):
            errors[row.columns[k]] -= row.price * row.weights[k]
    for j in range(1, n):
        bound -= abs(errors[j]) * (abs(work.point[j] - work.point[0] - 0.5) + 0.5)
    return bound - abs(errors[n + 1]) * (1 + work.point[n + 1]), gap, residual


@kernel
def _step(work: Workspace, n: int, count: int, gap: float) -> None:
    rows, matrix = work.rows, work.matrix
    for r in range(count):
        row = rows[r]
        row.aim, stiffness = 0.0, row.price / row.slack
        for a in range(TERMS):
            for b in range(TERMS):
                if row.columns[a] >= row.columns[b]:
                    entry = stiffness * row.weights[a] * row.weights[b]
                    matrix[row.columns[a], row.columns[b]] += entry
    matrix[0, 0] = 1e60  # The first run keeps its start, since turning the wheel changes nothing.
    _factorise(matrix, n + 2)
    length, left = _direction(work, n, count), 0.0
    for r in range(count):
        left += (rows[r].slack + length * rows[r].step) * (rows[r].price + length * rows[r].rise)
    for r in range(count):
        second_order = rows[r].step * rows[r].rise * (length if length < 0.3 else 1.0) * length
        rows[r].aim = max((left / gap) ** 3, 1e-3) * gap / count - second_order
    length = 0.995 * _direction(work, n, count)
    for j in range(n + 2):
        work.point[j] += length * work.direction[j]
    for r in range(count):
        rows[r].slack += length * rows[r].step
        rows[r].price += length * rows[r].rise


@kernel
def _direction(work: Workspace, n: int, count: int) -> float:
    """Newton's step towards slack times price = `aim`, and how much of it may be taken."""
    rows, matrix, direction = work.rows, work.matrix, work.direction
    for j in range(n + 2):
        direction[j] = -work.gradient[j]
    for r in range(count):
        row = rows[r]
        pull = (row.aim - row.price * (row.value - row.slack)) / row.slack
        for k in range(TERMS):
            direction[row.columns[k]] += pull * row.weights[k]
    for j in range(n + 2):
        direction[j] = (direction[j] - _dot(matrix[j], direction, j)) * matrix[j, j]
    for j in range(n + 1, -1, -1):
        value = direction[j] = direction[j] * matrix[j, j]
        for k in range(j):
            direction[k] -= matrix[j, k] * value
    # Newton's model of the cost holds only while the cycle changes by less than half.
    inverse = max(1.0, 2 * abs(direction[n]) / work.point[n])
    for r in range(count):
        row = rows[r]
        row.step = _value(row, direction) + row.value - row.slack
        row.rise = (row.aim - row.price * row.step) / row.slack - row.price
        inverse = max(inverse, -row.step / row.slack, -row.rise / row.price)
    return float(1 / inverse)


@kernel
def _dot(left: Floats, right: Floats, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += left[k] * right[k]
    return total


@kernel
def _factorise(matrix: Floats, size: int) -> None:
    """Cholesky's lower triangle, with 1 over each diagonal entry in its place."""
    for j in range(size):
        for k in range(j):
            matrix[j, k] = (matrix[j, k] - _dot(matrix[j], matrix[k], k)) * matrix[k, k]
        pivot = matrix[j, j] - _dot(matrix[j], matrix[j], j)
        # A pivot that is lost in rounding belongs to a run that may slide freely, so it stays put.
        matrix[j, j] = 1 / np.sqrt(pivot) if pivot > 1e-15 * matrix[j, j] else 0.0
