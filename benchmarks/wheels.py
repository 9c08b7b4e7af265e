"""Lines with changeovers and limits."""

import compileall
import subprocess
import sys
import warnings
from functools import partial
from pathlib import Path
from typing import Any

from first_release import environment
from harness import in_parallel, peak_megabytes, table, timed

import lotwise
from lotwise.instances import random_cyclic, random_line

FOLDER = Path(__file__).parents[1] / "tests" / "data" / "wheels"
# The bound and the best cost of an earlier trial, whose search had 100 s.
TRIAL = {
    "eight": (275.224, 308.508),
    "twelve": (338.149, 365.056),
    "twelve-limits": (394.476, 465.174),
    "twenty": (438.421, 470.864),
}


def _once(problem: lotwise.CyclicProblem, seconds: float) -> str:
    try:
        once = lotwise.solve(problem, "common-cycle", time_limit=seconds)
    except lotwise.UndecidedError:
        return "none"
    return f"{once.cost:,.3f}, {once.status} in {once.seconds:.1f} s"


def wheels() -> str:
    """Four lines with changeovers

    `auto` has 10 s, on each of three seeds. The trial is an earlier search of 100 s, with its
    bound.
    """
    warnings.simplefilter("ignore", lotwise.InputWarning)
    rows = []
    for name, trial in TRIAL.items():
        problem = lotwise.load(FOLDER / name)
        found = sorted(
            (lotwise.solve(problem, seed=seed) for seed in range(3)), key=lambda r: r.cost
        )
        bound = min(result.lower_bound for result in found)
        figures = (trial[0], bound, trial[1], found[0].cost, found[-1].cost)
        rows.append(
            (name, *(f"{x:.3f}" for x in figures), f"{found[-1].gap:.1%}", _once(problem, 60))
        )
    return table(
        "Line | Trial's bound | Bound | Trial's cost | Best | Worst | Its gap | `common-cycle`",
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


def start_up() -> str:
    """Start-up beside release 0.1.0

    Seconds for the whole command, as the least of twenty, taken in turns.
    """
    # pip compiles the peer's modules as it installs them, and a checkout may have none compiled.
    compileall.compile_dir(Path(lotwise.__file__).parent, quiet=1)
    rows, first = [], environment()
    multipliers = "--multipliers 8,2,2,1,2,4,8,1,2,2 --basic-period 23.424 --check first-fit"
    for words in (
        "--help",
        "bound bomberger",
        "solve bomberger --method common-cycle",
        f"verify bomberger {multipliers}",
    ):
        run = partial(
            subprocess.run,
            [sys.executable, "-m", "lotwise", *words.split()],
            capture_output=True,
            check=True,
        )
        pairs = [(timed(partial(run, env=first)), timed(run)) for _ in range(20)]
        old, new = map(min, zip(*pairs))
        rows.append((f"`{words.split(' --mul')[0]}`", f"{old:.2f}", f"{new:.2f}"))
    return table("Command | 0.1.0 | Now", rows)
