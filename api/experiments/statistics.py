"""Many trials in a few figures for each method, as a paper would print them."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Any

from lotwise.core.errors import InputError
from lotwise.experiments.trials import Trial
from lotwise.files.writing.sheets import csv_bytes
from lotwise.files.writing.whole import check_output, write_whole

FIGURES = ("mean", "best", "spread")
COLUMNS = (
    "method",
    "trials",
    "failed",
    *(f"{figure}_gap" for figure in FIGURES),
    *(f"{figure}_seconds" for figure in FIGURES),
)


def summarize(
    trials: Iterable[Trial], path: str | PathLike[str] | None = None
) -> list[dict[str, Any]]:
    """The mean, the best and the spread of each method's gaps and times.

    A gap is a fraction, taken to the highest lower bound that any trial found for that problem, so
    that all the methods meet one yardstick. The spread is the sample's standard deviation. Trials
    without a schedule are counted under "failed", and in no other figure.

    Args:
        trials: What `compare` or `solve_many` returned.
        path: A CSV file to write the rows to as well.

    Returns:
        A row for each method, with the least mean gap first. `pandas.DataFrame(rows)` is a frame.
    """
    trials = list(trials)
    if not all(isinstance(trial, Trial) for trial in trials):
        raise InputError("summarize takes the trials that compare or solve_many returns.")
    bounds: dict[tuple[str, bool], float] = defaultdict(float)
    by_method = defaultdict(list)
    for trial in trials:
        by_method[trial.method].append(trial)
        if trial.result:
            bounds[_class_of(trial)] = max(bounds[_class_of(trial)], trial.result.lower_bound)
    rows = []
    for method, own in by_method.items():
        gaps = [_gap(t.result.cost, bounds[_class_of(t)]) for t in own if t.result]
        seconds = [trial.result.seconds for trial in own if trial.result]
        figures = (*_figures([gap for gap in gaps if gap is not None]), *_figures(seconds))
        rows.append(dict(zip(COLUMNS, (method, len(own), len(own) - len(gaps), *figures))))
    rows.sort(key=lambda row: math.inf if row["mean_gap"] is None else row["mean_gap"])
    if path is not None:
        check_output(path, ["csv"])
        write_whole(path, csv_bytes([COLUMNS, *(list(row.values()) for row in rows)]))
    return rows


def _class_of(trial: Trial) -> tuple[str, bool]:
    """A schedule that slows the machine may cost less than the others' bound."""
    return trial.problem, bool(trial.result and trial.result.details.get("slowed"))


def _gap(cost: float, bound: float) -> float | None:
    if cost <= bound:
        return 0.0
    return cost / bound - 1 if bound > 0 else None


def _figures(values: Sequence[float]) -> tuple[float | None, ...]:
    if not values:
        return (None,) * len(FIGURES)
    spread = statistics.stdev(values) if len(values) > 1 else None
    return statistics.fmean(values), min(values), spread
