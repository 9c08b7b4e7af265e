"""Start-up, the feasibility checks, and the methods that keep lots equal."""

import subprocess
import sys
from functools import partial
from statistics import mean
from typing import Any

from harness import YEAR, bomberger, in_parallel, table, timed

import lotwise
from lotwise import models
from lotwise.instances.bundled import published

BOM4 = (8, 2, 2, 1, 2, 4, 8, 1, 2, 2)


def checks() -> str:
    """Start-up and the exact checks

    The least of five times. The checks are of Bom4's multipliers at W = 23.424. `verify` tries
    first-fit first, so the last two rows build and solve each model cold.
    """
    problem = lotwise.load("bom4")

    def cold(build: Any) -> None:
        assert models.solve_model(build(problem, BOM4, 23.424)).found

    run = partial(subprocess.run, capture_output=True, check=True)
    verify = partial(lotwise.verify, problem, multipliers=BOM4, basic_period=23.424)
    calls = {
        "`python -c pass`, the peer": partial(run, [sys.executable, "-c", "pass"]),
        "`lotwise --help`": partial(run, [sys.executable, "-m", "lotwise", "--help"]),
        "`verify`, Elmaghraby": partial(verify, check="elmaghraby"),
        "`verify`, Vemuganti": partial(verify, check="vemuganti"),
        "Elmaghraby's model, cold": partial(cold, models.elmaghraby_model),
        "Vemuganti's model, cold": partial(cold, models.vemuganti_model),
    }
    times = {name: timed(call, 5) for name, call in calls.items()}
    peer = next(iter(times.values()))
    rows = [(name, f"{each:.3f}", f"{each / peer:.1f}") for name, each in times.items()]
    return table("What | Seconds | Times the peer", rows)


def _basic_period(row: list[float]) -> list[Any]:
    problem = bomberger(row[0])
    exact = lotwise.solve(problem, "basic-period")
    found = [lotwise.solve(problem, method, iterations=1000) for method in ("tabu", "genetic")]
    costs = [f"{result.cost * YEAR:.3f}" for result in (exact, *found)]
    ratio = f"{found[0].seconds / exact.seconds:.0f}"
    return [
        row[0],
        f"{min(row[3:]):.3f}",
        costs[0],
        exact.status,
        f"{exact.seconds:.3f}",
        *costs[1:],
        ratio,
    ]


def basic_period() -> str:
    """Basic periods

    Bomberger's problem, in dollars per year. `tabu` and `genetic` start cold, with seed 0 and at
    most 1,000 iterations. The last column is `tabu`'s time over the exact method's.
    """
    rows = in_parallel(_basic_period, published("tabu")["table_2"])
    header = (
        "Utilization % | Published best of this class | `basic-period` | Status | Seconds | `tabu`"
        " | `genetic` | Ratio"
    )
    return table(header, rows)


def _les(case: tuple[str, str, int]) -> float:
    name, policy, seed = case
    return lotwise.solve(name, "les", policy=policy, seed=seed, iterations=1000).cost * YEAR


def les() -> str:
    """Local expansion search

    Ten seeds each, against the cost of Tunasar and Rajgopal's own multipliers.
    """
    from lotwise.core.cyclic import periods

    rows = []
    for name, case in published("tunasar")["cases"].items():
        for policy in ("power-of-two", "integer"):
            problem, k = lotwise.load(name), case[policy][1]
            target = periods.period_cost(problem, k, periods.economic_period(problem, k)) * YEAR
            costs = in_parallel(_les, [(name, policy, seed) for seed in range(10)])
            reached = sum(cost <= target + 0.005 for cost in costs)
            rows.append((name, policy, f"{target:.2f}", f"{min(costs):.2f}", f"{reached} of 10"))
    return table("Case | Policy | Their multipliers | Our best | Seeds at or below", rows)


def extended() -> str:
    """Extended basic periods, and what a heuristic start buys the exact model

    Horizon 8. Cold is the same MILP with `-o warm_start=false`, stopped at 30 s.
    """
    rows = []
    for percent in (88.24, 92, 95, 97, 98, 99):
        solve = partial(lotwise.solve, bomberger(percent), "extended-basic-period")
        warm, cold = solve(), solve(warm_start=False, time_limit=30)
        times = (f"{warm.seconds:.1f}", cold.status, f"{cold.seconds:.1f}")
        rows.append(
            (
                percent,
                f"{warm.cost * YEAR:.2f}",
                warm.status,
                *times,
                f"{cold.seconds / warm.seconds:.1f}",
            )
        )
    return table("Utilization % | Cost | Warm | Seconds | Cold | Seconds | Cold over warm", rows)


def _excess(case: tuple[str, str]) -> str:
    method, start = case
    excess = []
    for percent in (50, 66.18, 88.24, 95):
        problem = bomberger(percent)
        best = (
            lotwise.bound(problem).tcl
            if method == "les"
            else lotwise.solve(problem, "basic-period").cost
        )
        found = [
            lotwise.solve(problem, method, seed=s, start=start, iterations=3) for s in range(5)
        ]
        excess += [result.cost / best - 1 for result in found]
    return f"{max(mean(excess), 0):.2%}"


def warm_starts() -> str:
    """What a model's start buys the heuristics

    Mean excess after only 3 iterations, over five seeds at 50, 66.18, 88.24 and 95% utilization.
    It is over the basic-period optimum, and for `les` over the TCL bound.
    """
    rows = [
        (f"`{method}`", *in_parallel(_excess, [(method, s) for s in ("cold", "tcl", "exact")]))
        for method in ("tabu", "genetic", "les")
    ]
    return table("Method | `start=cold` | `start=tcl` | `start=exact`", rows)
