"""The default method for cyclic problems, with and without groups."""

from statistics import mean
from typing import Any

from harness import YEAR, bomberger, in_parallel, peak_megabytes, table

import lotwise
from lotwise.instances import random_cyclic, random_grouped
from lotwise.instances.bundled import published

# Tunasar and Rajgopal's cases that are Bomberger's problem at one of the utilizations here.
SAME_CASES = {66.18: "bom3", 88.24: "bom4"}
PER_CELL = 4


def auto() -> str:
    """`auto` on Bomberger's and Ham's problems

    Gaps are to the TCL bound, and costs are in dollars per year. The published best is the least
    figure in the paper on tabu search, or at 66.18% and 88.24% Tunasar and Rajgopal's lower one.
    """
    lotwise.solve("ham", iterations=8)  # Loading the compiled code is start-up.
    cells = []
    gaps = []
    for percent, _, tcl, *printed in published("tabu")["table_2"]:
        if percent in SAME_CASES:
            printed.append(published("tunasar")["cases"][SAME_CASES[percent]]["integer"][0])
        costs = [YEAR * lotwise.solve(bomberger(percent), time_limit=s).cost for s in (1, 10)]
        gaps.append([cost / tcl - 1 for cost in costs])
        figures = [f"{each:.2f}" for each in (tcl, min(printed), costs[1])]
        cells.append((percent, *figures, *(f"{gap:.2%}" for gap in gaps[-1])))
    cells.append(("Mean", "", "", "", *(f"{mean(column):.3%}" for column in zip(*gaps))))
    header = "Utilization % | Bound | Published best | Cost in 10 s | Gap in 1 s | Gap in 10 s"
    ham = [f"{lotwise.solve('ham', seed=seed).cost:.3f}" for seed in range(3)]
    return (
        f"{table(header, cells)}\n\nOn three seeds, Ham's problem costs {', '.join(ham)} per day."
    )


def _grouped(case: tuple[int, Any, int]) -> list[float]:
    problem = random_grouped(case[0], case[1], seed=case[2])
    methods = ("common-cycle", "kuo-inman", "moon", "moon-genetic", "auto")
    return [lotwise.solve(problem, method, time_limit=4).cost for method in methods]


def groups() -> str:
    """Groups: Moon, Cha and Bae's Table 8

    Mean savings on generated problems, four per row where the paper has 30, with at most 4 s per
    method. Runs are aligned, so the savings are replayed ones.
    """
    cells = [(items, level) for items in (5, 15, 25) for level in ("low", "medium", "high")]
    costs = in_parallel(_grouped, [(*cell, seed) for cell in cells for seed in range(PER_CELL)])

    def savings(part: list[list[float]]) -> list[str]:
        pairs = ((2, 0), (2, 1), (3, 0), (3, 1), (4, 0), (4, 1), (4, 3))
        means = [f"{mean(1 - row[a] / row[b] for row in part):.2%}" for a, b in pairs]
        return [*means, f"{sum(row[4] <= row[3] * (1 + 1e-9) for row in part)} of {len(part)}"]

    rows = [
        (f"{items}, {level}", *savings(costs[n * PER_CELL :][:PER_CELL]))
        for n, (items, level) in enumerate(cells)
    ]
    theirs = [f"{saving:.2f}%" for saving in published("moon")["table_8_mean_savings"].values()]
    header = (
        "Items, utilization | `moon` on Ham | on Kuo-Inman | `moon-genetic` on Ham | on Kuo-Inman"
        " | `auto` on Ham | on Kuo-Inman | on `moon-genetic` | `auto` no worse"
    )
    return table(header, [*rows, ("All", *savings(costs)), ("Published", *theirs, *[""] * 4)])


def _large(case: tuple[int, int, int]) -> list[Any]:
    items, seed, limit = case
    problem = random_cyclic(items, 0.9, seed=seed)
    result = lotwise.solve(problem, time_limit=limit)
    peers = [f"{lotwise.solve(problem, method).gap:.2%}" for method in ("dobson", "common-cycle")]
    used = (f"{result.seconds:.1f}", f"{peak_megabytes():.0f}")
    return [items, seed, limit, f"{result.gap:.2%}", *peers, len(result.schedule.runs), *used]


def scale() -> str:
    """Many items on one machine

    `random_cyclic` at 90% utilization. Gaps are to the TCL bound.
    """
    cases = [(30, 0, 10), (30, 1, 10), (100, 0, 20), (1000, 0, 20)]
    header = (
        "Items | Seed | Limit, s | `auto` | `dobson` | `common-cycle` | Runs | Seconds | Peak MB"
    )
    return table(header, in_parallel(_large, cases, alone=True))
