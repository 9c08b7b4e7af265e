"""Reference values, and the small problems that several test files use."""

import os

import numpy as np

import lotwise

YEAR = 240
BOM4 = (8, 2, 2, 1, 2, 4, 8, 1, 2, 2)

# Utilization in percent: the TCL bound and the basic-period optimum, per year.
BOMBERGER = {
    50: (5960.445, 6032.156),
    55: (6218.253, 6328.027),
    60: (6459.905, 6618.553),
    65: (6687.131, 6914.674),
    66.18: (6738.810, 7024.026),
    70: (6901.335, 7395.363),
    75: (7103.674, 7789.631),
    80: (7295.114, 8085.428),
    83: (7405.090, 8250.286),
    86: (7511.593, 8483.675),
    88.24: (7588.934, 8782.159),
    89: (7614.763, 8874.514),
    92: (7714.729, 9745.486),
    95: (8418.885, 11949.646),
    97: (11290.966, 17134.260),
    98: (15681.535, 24457.541),
    99: (29942.667, 47550.735),
}


def bomberger(percent):
    return lotwise.load("bomberger", utilization=percent / 100)


def cyclic(**changes):
    data = {
        "items": ["A", "B"],
        "demand_rate": [10, 20],
        "production_rate": 100,
        "setup_time": [1, 0.5],
        "setup_cost": [50, 30],
        "holding_cost": [0.1, 0.2],
    }
    return lotwise.CyclicProblem(**data | changes)


def random_cyclic(seed, count=4, utilization=None):
    rng = np.random.default_rng(seed)
    problem = lotwise.CyclicProblem(
        [f"P{i}" for i in range(count)],
        demand_rate=rng.uniform(1, 10, count),
        production_rate=20 * count,
        setup_time=rng.uniform(0.02, 0.4, count),
        setup_cost=10 ** rng.uniform(1, 2.2, count),
        holding_cost=10 ** rng.uniform(-1.7, -0.5, count),
    )
    return problem.at_utilization(utilization or rng.uniform(0.3, 0.9))


def with_busy_times(k, busy, period=10.0, unit=1.0):
    """Items whose lots take `busy` at this period, half of it in setup."""
    busy = np.array(busy, float)
    return lotwise.CyclicProblem(
        range(1, len(k) + 1),
        demand_rate=busy / 2 / (np.array(k) * period) / unit,
        production_rate=1 / unit,
        setup_time=busy / 2 * unit,
        setup_cost=1,
        holding_cost=1 / unit,
    )


def doubled_unless_3(number):
    """A task that kills its process. It stands here so that another process can import it."""
    if number == 3:
        os._exit(9)
    return 2 * number


def read_tables(folder, tables, **flags):
    """Adds these tables to the folder, and reads all that it then holds."""
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return lotwise.load(folder, **flags)
