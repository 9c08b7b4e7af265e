"""The default method for cyclic problems, with and without groups."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import mean
from typing import Any

from first_release import environment, old_cost
from harness import WORKERS, YEAR, bomberger, in_parallel, peak_megabytes, table

import lotwise
from lotwise.instances import random_cyclic, random_grouped
from lotwise.instances.bundled import published

# The best costs of earlier trial searches, by utilization: ceilings to beat, and not optima.
# fmt: off
TARGETS = {
    50: 5962.98, 55: 6226.75, 60: 6470.04, 65: 6699.83, 66.18: 6752.25, 70: 6914.92, 75: 7121.51,
    80: 7315.60, 83: 7443.50, 86: 7559.00, 88.24: 7632.21, 89: 7677.34, 92: 7787.87, 95: 8485.78,
    97: 11439.50, 98: 15996.14, 99: 30405.15,
}
# fmt: on
PER_CELL = 4


def auto() -> str:
    """`auto` on Bomberger's and Ham's problems

    Gaps are to the TCL bound, and costs are in dollars per year. Release 0.1.0 uses one core, and
    this one both. The target is the best of earlier trial searches.
    """
    problems, rows = [bomberger(percent) for percent in TARGETS], []
    environment()
    with ThreadPoolExecutor(WORKERS) as pool:
        old = list(pool.map(partial(old_cost, seconds=10), problems))
    lotwise.solve("ham", iterations=8)  # Loading the compiled code is start-up.
    for problem, theirs, (percent, _, tcl, *printed) in zip(
        problems, old, published("tabu")["table_2"]
    ):
        ours = [lotwise.solve(problem, time_limit=limit).cost for limit in (1, 10)]
        gaps = [cost * YEAR / tcl - 1 for cost in (theirs, *ours)]
        rows.append((percent, tcl, min(printed), TARGETS[percent], ours[1] * YEAR, *gaps))
    cells = [(p, *(f"{x:.2f}" for x in r[:4]), *(f"{x:.2%}" for x in r[4:])) for p, *r in rows]
    cells.append(("Mean", *[""] * 4, *(f"{mean(row[n] for row in rows):.3%}" for n in (5, 6, 7))))
    header = (
        "Utilization % | Bound | Published best | Target | Cost in 10 s | Gap: 0.1.0 in 10 s"
        " | Now in 1 s | Now in 10 s"
    )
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
