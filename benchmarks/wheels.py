"""Lines with changeovers and limits."""

import warnings
from functools import partial
from pathlib import Path
from typing import Any

from harness import in_parallel, peak_megabytes, table

import lotwise
from lotwise.instances import random_cyclic, random_line

FOLDER = Path(__file__).parents[1] / "tests" / "data" / "wheels"
LINES = ("eight", "twelve", "twelve-limits", "twenty")


def _once(problem: lotwise.CyclicProblem, seconds: float) -> str:
    try:
        once = lotwise.solve(problem, "common-cycle", time_limit=seconds)
    except lotwise.UndecidedError:
        return "none"
    return f"{once.cost:,.3f}, {once.status} in {once.seconds:.1f} s"


def wheels() -> str:
    """Four lines with changeovers

    `auto` has 10 s, on each of three seeds.
    """
    warnings.simplefilter("ignore", lotwise.InputWarning)
    rows = []
    for name in LINES:
        problem = lotwise.load(FOLDER / name)
        found = sorted(
            (lotwise.solve(problem, seed=seed) for seed in range(3)), key=lambda r: r.cost
        )
        bound = min(result.lower_bound for result in found)
        figures = (bound, found[0].cost, found[-1].cost)
        rows.append(
            (name, *(f"{x:.3f}" for x in figures), f"{found[-1].gap:.1%}", _once(problem, 60))
        )
    return table(
        "Line | Bound | Best | Worst | Its gap | `common-cycle`",
        rows,
    )


def _large(case: tuple[int, bool]) -> list[Any]:
    problem = random_line(case[0], limits=case[1])
    result = lotwise.solve(problem, time_limit=60)
    used = (len(result.schedule.runs), f"{result.seconds:.1f}", f"{peak_megabytes():.0f}")
    return [
        case[0],
        "yes" * case[1],
        f"{result.cost:,.1f}",
        f"{result.gap:.1%}",
        *used,
        _once(problem, 30),
    ]


def large_lines() -> str:
    """Large lines with changeovers

    `random_line`, with 60 s for `auto` and 30 s for `common-cycle`. 250 items is the limit.
    """
    rows = in_parallel(_large, [(100, False), (100, True), (250, False)], alone=True)
    return table("Items | Limits | `auto` | Gap | Runs | Seconds | Peak MB | `common-cycle`", rows)


def exact() -> str:
    """`exact` on five items and twelve runs

    Each row has six generated problems, at utilizations from 50% to 95%.
    """
    rows = []
    for name, make in (
        ("No changeovers", random_cyclic),
        ("Changeovers", random_line),
        ("Changeovers and limits", partial(random_line, limits=True)),
    ):
        found = [
            lotwise.solve(make(5, 0.5 + 0.09 * n, seed=n), "exact", max_runs=12) for n in range(6)
        ]
        proven = sum(result.status == "optimal" for result in found)
        rows.append((name, proven, f"{max(result.seconds for result in found):.1f}"))
    return table("Problems | Proven | Most seconds", rows)
