"""Dolan and Moré's performance profile, which compares methods over many problems."""

import io
import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import cycle
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from lotwise.core.errors import InputError
from lotwise.core.options import checked
from lotwise.core.tolerances import PROOF
from lotwise.plots import canvas

Measure = Literal["cost", "seconds"]
HEIGHT = 3.4  # Inches.
MARGIN = 0.05  # Of the axis, after the last step.


def performance_profile(
    trials: Iterable[Any], *, measure: Measure = "cost", ax: Axes | None = None
) -> Axes:
    """For each method, the share of its trials that came within some ratio of the best.

    The best is that of any trial on the same problem. A higher curve is a better method, and one
    that never reaches 100% has trials that failed.

    Args:
        trials: What `compare` or `solve_many` returned.
        measure: Compare by "cost" or by "seconds".
        ax: The axes to draw on. By default a new figure is made.
    """
    measure = checked("measure", measure, Measure)
    ratios = _ratios(list(trials), measure)
    finite = [ratio for own in ratios.values() for ratio in own if ratio < math.inf]
    if not finite:
        raise InputError("None of these trials has a result, so there is no profile to draw.")
    end = max(finite) + MARGIN * ((max(finite) - 1) or 1)
    ax = canvas.axes(ax, HEIGHT, "Performance profile")
    styles = zip(ratios.items(), cycle(canvas.PALETTE[:6]), cycle(["-", "--", "-.", ":", "-"]))
    for (method, own), colour, dashes in styles:
        steps = np.unique([1.0, *(ratio for ratio in own if ratio < math.inf), end])
        shares = [np.mean(np.array(own) <= step * (1 + PROOF)) for step in steps]
        label = canvas.label(method)
        ax.step(steps, shares, where="post", color=colour, linestyle=dashes, label=label)
    word = "Cost" if measure == "cost" else "Time"
    ax.set(xlabel=f"{word} as a multiple of the best", ylabel="Share of the trials")
    ax.set(xscale="linear" if measure == "cost" else "log", xlim=(1, end), ylim=(-0.02, 1.03))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(loc="lower right", fontsize=9, framealpha=0.9, edgecolor="none")
    return ax


def profile_picture(trials: list[Any], file_type: str) -> bytes:
    figure = Figure((canvas.WIDTH, HEIGHT), layout="constrained")
    performance_profile(trials, ax=figure.subplots())
    picture = io.BytesIO()
    figure.savefig(picture, format=file_type, dpi=150)
    return picture.getvalue()


def _ratios(trials: list[Any], measure: str) -> dict[str, list[float]]:
    values = [getattr(trial.result, measure) if trial.result else math.inf for trial in trials]
    best: dict[str, float] = defaultdict(lambda: math.inf)
    for trial, value in zip(trials, values):
        best[trial.problem] = min(best[trial.problem], value)
    ratios = defaultdict(list)
    for trial, value in zip(trials, values):
        least = best[trial.problem]
        if value == math.inf or least == 0:
            ratios[trial.method].append(1.0 if value == 0 else math.inf)
        else:
            ratios[trial.method].append(value / least)
    return ratios
