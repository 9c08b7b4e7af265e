"""Every method that has a time limit, at the largest size that it takes."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from harness import in_parallel, table

import lotwise
from lotwise.instances import (
    random_capacitated,
    random_catalogue,
    random_cyclic,
    random_line,
    random_plant,
)

LIMITS = (1, 5)


def _grouped(items: int) -> lotwise.CyclicProblem:
    groups = np.arange(items) // 10
    return random_cyclic(items).replace(groups=groups, group_setup_time=0.01, group_setup_cost=300)


PROBLEMS: dict[str, Callable[[], Any]] = {
    "30 items": lambda: random_cyclic(30, 0.5),
    "300 items": lambda: random_cyclic(300, 0.5),
    "10,000 items": lambda: random_cyclic(10_000, 0.5),
    "300 items in groups": lambda: _grouped(300),
    "10,000 items in groups": lambda: _grouped(10_000),
    "250 items with changeovers": lambda: random_line(250, limits=True),
    "100 items with changeovers": lambda: random_line(100),
    "1 by 1,094": lambda: random_catalogue(1, 1094).replace(holding_cost=1e-6),
    "1 by 200,000": lambda: random_catalogue(1, 200_000),
    "4,000 by 50": lambda: random_catalogue(4000, 50),
    "1 by 200,000, least lots": lambda: random_catalogue(1, 200_000).replace(min_lot=400),
    "4,000 by 50, least lots": lambda: random_catalogue(4000, 50).replace(min_lot=400),
    "40 by 50, capacity": lambda: random_capacitated(40, 50, 0.9),
    "4,000 by 50, capacity": lambda: random_capacitated(4000, 50, 0.8),
    "6 by 60, backorders": lambda: random_capacitated(6, 60, 0.6).replace(backorder_cost=5),
    "33 by 60, backorders": lambda: random_capacitated(33, 60, 0.8).replace(backorder_cost=5),
    "3,333 by 60, backorders": lambda: random_capacitated(3333, 60, 0.8).replace(backorder_cost=5),
    "26 by 16, 7 machines": lambda: random_plant(26, 7, 16),
    "60 by 26, 3 machines": lambda: random_plant(60, 3, 26),
    "400 by 250, 10 machines": lambda: random_plant(400, 10, 250),
}
NAMES = list(PROBLEMS)
UNGROUPED, GROUPED, LINES = NAMES[:3], NAMES[3:5], NAMES[5:7]
CLASSICAL, LIMITED, PLANTS = NAMES[7:10], NAMES[10:-3], NAMES[-3:]
SEARCHES = "les basic-period extended-basic-period tabu genetic fixed-rate"
CLASSICS = "doll-whybark goyal haessler madigan"
CASES: list[tuple[str, dict[str, Any], list[str]]] = [
    ("auto", {}, UNGROUPED + GROUPED + LINES),
    ("common-cycle", {}, LINES),
    ("auto", {"equal_lots": True}, UNGROUPED),
    *((method, {}, UNGROUPED) for method in f"{SEARCHES} {CLASSICS}".split()),
    ("basic-period", {"solver": "milp"}, UNGROUPED),
    ("extended-basic-period", {"horizon": 360}, UNGROUPED),
    *((method, {}, GROUPED) for method in ("kuo-inman", "moon", "moon-genetic")),
    *((method, {}, CLASSICAL) for method in ("shortest-path", "genetic", "annealing", "milp")),
    *((method, {}, group) for group in (LIMITED, PLANTS) for method in ("auto", "milp")),
]


def _overrun(case: tuple[str, dict[str, Any], str, int]) -> float:
    method, options, name, limit = case
    problem = PROBLEMS[name]()
    lotwise.solve("zenon-1", "milp")  # Importing Pyomo is start-up, not solving.
    lotwise.solve("ham", iterations=1)  # And so is loading the compiled code.
    lotwise.solve(random_plant(6, 2, 8), iterations=1)
    lotwise.solve(random_capacitated(12, 15, 1.0), time_limit=0.3)
    began = time.perf_counter()
    with suppress(lotwise.InputError, lotwise.UndecidedError):  # A refusal must be in time too.
        lotwise.solve(problem, method, time_limit=limit, **options)
    return time.perf_counter() - began - limit


def time_limits() -> str:
    """Time limits

    The most by which `solve` overran limits of 1 s and 5 s, replay and bound included.
    Dynamic problems are items by periods, up to the MILP's 200,000 cells and the network's
    600,000 arcs. The cyclic methods have no limit of size, and are tried up to 10,000 items.
    """
    runs = [(m, o, name, limit) for m, o, names in CASES for name in names for limit in LIMITS]
    overruns, rows = iter(in_parallel(_overrun, runs)), []
    for method, options, names in CASES:
        over, name = max((next(overruns), name) for name in names for _ in LIMITS)
        flags = "".join(f" -o {key}={value}" for key, value in options.items())
        rows.append((f"`{method}{flags}`", len(names), f"{max(over, 0):.2f}", name))
    return table("Method | Problems | Most seconds over | On", rows)
