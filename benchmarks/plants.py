"""Plants, on other people's public data and on generated ones.

The data are not part of lotwise. Put `p1` to `p5` and the `.psp` and `.DAT` files in a folder, or
in its subfolders, and name that folder in the environment variable LOTWISE_DATA.
"""

import os
import statistics
import time
from pathlib import Path
from typing import Any

from harness import NoData, in_parallel, peak_megabytes, table

import lotwise
from lotwise import models
from lotwise.instances import random_plant

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("LOTWISE_DATA", ROOT.parent / "shared"))
BEST_PUBLISHED = {"p1": 634_373, "p2": 20_670.9, "p3": 472_957, "p4": 447_707, "p5": 18_343.4}
DISCRETE_OPTIMA = {
    "pigment15a": 1195,
    "pigment30b": 1320,
    "PSP_100_1": 10_088,
    "PSP_100_2": 10_347,
    "PSP_150_3": 14_457,
    "PSP_200_1": 21_882,
    "PSP_200_2": 16_127,
}
COMPARED = "`auto` | Over it | Gap | First plan, s | HiGHS over it | Its gap"


def _path(name: str) -> Path:
    for found in (*DATA.glob(name), *DATA.glob(f"*/{name}")):
        return found
    raise NoData(f"{name} is not in {DATA}. Name its folder in LOTWISE_DATA.")


def _peer(problem: Any, reference: float, seconds: float) -> list[str]:
    if isinstance(problem, lotwise.DynamicProblem):  # Its `milp` has warm starts of its own.
        cold = models.solve_model(models.lot_sizing_model(problem), time_limit=seconds)
        if cold.objective is None or not cold.bound:
            return ["no plan", ""]
        return [f"{cold.objective / reference - 1:+.2%}", f"{cold.objective / cold.bound - 1:.1%}"]
    try:
        result = lotwise.solve(problem, "milp", time_limit=seconds)
    except lotwise.UndecidedError:
        return ["no plan", ""]
    return [f"{result.cost / reference - 1:+.2%}", _gap(result)]


def _gap(result: lotwise.Result) -> str:
    if result.status == "optimal":
        return f"proven in {result.seconds:.1f} s"
    return f"{result.gap:.1%}"


def _compared(title: str, cases: list[tuple[Path, float, float]], **reading: Any) -> str:
    """Each case is a file, its reference cost and its time limit."""
    rows, excesses = [], []
    for path, reference, seconds in cases:
        problem = lotwise.load(path, **reading)
        lotwise.solve(problem, time_limit=1)  # Loading the compiled code is start-up.
        result = lotwise.solve(problem, time_limit=seconds)
        excesses.append(result.cost / reference - 1)
        first = f"{result.progress[0].seconds:.1f}"
        ours = (f"{result.cost:,.0f}", f"{excesses[-1]:+.2%}", _gap(result), first)
        rows.append(
            (path.stem, seconds, f"{reference:,.0f}", *ours, *_peer(problem, reference, seconds))
        )
    rows.append(("Mean", "", "", "", f"{statistics.mean(excesses):+.2%}", *[""] * 4))
    return table(f"Problem | Limit, s | {title} | {COMPARED}", rows)


def real_plants() -> str:
    """Five real plants

    The data are from Araujo, Birgin, Kawamura and Ronconi, *Relax-and-fix heuristics applied to a
    real-world lot-sizing and scheduling problem in the personal care consumer goods industry*,
    whose methods had up to an hour. Their rules are stricter than ours in two ways, so a part of
    our saving may come from that: a run makes its minimum in the period of its changeover, and a
    machine has at most seven lots in a period. Demand may still be waiting at the end.

    In this section and the next three, "HiGHS" is that solver alone on lotwise's own model, with
    the same time. A gap is to the method's own lower bound. The public data are
    read from the folder that the environment variable `LOTWISE_DATA` names.
    """
    cases = [(_path(name), cost, 60) for name, cost in BEST_PUBLISHED.items()]
    return _compared("Best published", cases, allow_final_backlog=True)


def discrete() -> str:
    """One batch in each period

    The data are CSPLib's problem 58, by Houndji, Schaus, Wolsey and Deville (CC BY 4.0).
    """
    cases = [(_path(f"{name}.psp"), cost, 10) for name, cost in DISCRETE_OPTIMA.items()]
    return _compared("Optimum", cases)


def one_machine() -> str:
    """One machine without changeovers

    G57 and G62 are from Trigeiro, Thomas and McClain, *Capacitated Lot Sizing with Setup Times*,
    and their optima are known.
    """
    cases = [(_path("G57.DAT"), 136_509, 2), (_path("G62.DAT"), 61_746, 2)]
    return _compared("Optimum", cases)


def _generated(case: tuple[int, int, int, int]) -> list[Any]:
    *size, seconds = case
    problem = random_plant(*size)
    lotwise.solve(random_plant(6, 2, 8), iterations=1)
    began = time.perf_counter()
    result = lotwise.solve(problem, time_limit=seconds)
    used = (f"{time.perf_counter() - began:.1f}", f"{peak_megabytes():.0f}")
    try:
        peer = _peer(problem, result.cost, seconds)[0]
    except lotwise.InputError:
        peer = "too large"
    first = result.progress[0]
    found = (f"{result.cost:,.0f}", _gap(result), f"{first.seconds:.1f}")
    return [*case, *found, f"{first.cost / result.cost - 1:+.1%}", *used, peer]


def generated_plants() -> str:
    """Generated plants

    `random_plant`, with changeovers, minimum lots, overtime and a warehouse. The last row is at the
    size limit. On the largest plants the bound knows little of the machines' hours, so their gaps
    say little about the plans.
    """
    cases = [(5, 2, 6, 20), (12, 3, 16, 20), (26, 7, 16, 60), (200, 10, 52, 10), (400, 10, 250, 30)]
    header = (
        "Items | Machines | Periods | Limit, s | `auto` | Gap | First plan, s | It over `auto`"
        " | Seconds | Peak MB | HiGHS over `auto`"
    )
    return table(header, in_parallel(_generated, cases, alone=True))
