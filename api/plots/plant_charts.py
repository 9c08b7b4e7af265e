"""The charts of a plant's plan."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from lotwise.core.dynamic.plan import LotPlan
from lotwise.core.plant.lots import hours, hours_used, lots_of, setups_of
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.tolerances import SMALLEST
from lotwise.kinds.kind import Details
from lotwise.plots import canvas
from lotwise.plots import dynamic_charts as dynamic
from lotwise.plots.canvas import BLUE, ORANGE, PALE
from lotwise.plots.charts import Charts, Loads, Panel
from lotwise.plots.stock_chart import stock_chart
from lotwise.plots.wheel_chart import COLOURS, SETUP

# Items in the key.
MOST_NAMED = 32
KEY_COLUMNS = 4


def gantt(problem: PlantProblem, plan: LotPlan, ax: Axes | None = None) -> Axes:
    """Each period is as wide as its capacity, or its work if that is more. Idle time comes last."""
    ax, count = canvas.lanes(ax, problem.machines, "Gantt chart by machine")
    lots = lots_of(problem, plan)
    periods = len(problem.periods)
    used = hours_used(problem, lots)
    widths = np.maximum(
        np.where(np.isinf(problem.capacity), 0, problem.capacity), np.maximum(used, SMALLEST)
    )
    times = np.column_stack(
        [setups_of(problem, lots).time, problem.unit_time[lots.routes] * lots.quantity]
    )
    shares = times / widths[lots.machine, lots.period, None]
    clock = np.zeros(used.shape)
    bars: list[list[Any]] = [[] for _ in problem.machines]
    for m, i, t, (setup, making) in zip(*lots.routes, shares.tolist()):
        start = t - 0.5 + clock[m, t]
        bars[m] += [((start, setup), SETUP), ((start + setup, making), COLOURS[i % len(COLOURS)])]
        clock[m, t] += setup + making
        if making > periods / 55 and m < count:
            ax.text(
                start + setup + making / 2, 0.5 - m, str(i + 1), ha="center", va="center", size=7
            )
    for m, own in enumerate(bars[:count]):
        ax.broken_barh(
            [bar for bar, _ in own], (0.12 - m, 0.76), color=[c for _, c in own], linewidth=0
        )
    ax.vlines(np.arange(periods + 1) - 0.5, 1 - count, 1, color=PALE, linewidth=0.6, zorder=0)
    canvas.period_axis(ax, problem.periods)
    names = [
        f"{i + 1}  {canvas.label(item, 26)}" for i, item in enumerate(problem.items[:MOST_NAMED])
    ]
    handles = [Patch(color=COLOURS[i % len(COLOURS)], label=name) for i, name in enumerate(names)]
    ax.set_xlabel("Period", labelpad=0)
    ax.legend(
        handles=[*handles, Patch(color=SETUP, label="setup")],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.2,
        ncols=KEY_COLUMNS,
        frameon=False,
        fontsize=8,
    )
    return ax


def loads(problem: PlantProblem, plan: LotPlan, ax: Axes | None = None) -> Axes:
    ax, count = canvas.lanes(ax, problem.machines, "Load against capacity")
    making, setting_up = hours(problem, lots_of(problem, plan))
    edges = np.arange(len(problem.periods) + 1) - 0.5
    for m in range(count):
        used = making[m] + setting_up[m]
        limit = np.where(np.isinf(problem.capacity[m]), np.nan, problem.capacity[m])
        scale = 0.85 / (np.nanmax([*used, *limit]) or 1)
        ax.stairs(used * scale - m, edges, baseline=-m, fill=True, color=ORANGE)
        ax.stairs(making[m] * scale - m, edges, baseline=-m, fill=True, color=BLUE)
        ax.stairs(limit * scale - m, edges, baseline=None, color="black", linestyle="--", zorder=3)
        total = limit.sum()
        if total > 0:
            canvas.lane_note(ax, m, f"{used.sum() / total:.0%} used")
    canvas.period_axis(ax, problem.periods)
    handles = [Patch(color=BLUE, label="production"), Patch(color=ORANGE, label="setup")]
    canvas.legend(
        ax, handles=[*handles, Line2D([], [], color="black", linestyle="--", label="capacity")]
    )
    return ax


def _total_loads(problem: PlantProblem, plan: LotPlan, details: Details) -> Loads:
    making, setting_up = (each.sum(axis=0) for each in hours(problem, lots_of(problem, plan)))
    return Loads(problem.periods, making, setting_up, problem.capacity.sum(axis=0))


def _panels(problem: PlantProblem, subject: Any) -> list[Panel]:
    given = (problem, subject.schedule)
    tall = 1.2 + 0.5 * min(len(problem.machines), 12)
    key = 0.2 * (min(len(problem.items), MOST_NAMED) // KEY_COLUMNS + 1)
    return [
        Panel("Gantt chart", tall + key, partial(gantt, *given)),
        Panel("Load", tall, partial(loads, *given)),
        Panel(
            "Stock", canvas.lanes_height(len(problem.items)), partial(stock_chart, CHARTS, *given)
        ),
    ]


CHARTS = Charts(
    panels=_panels,
    stock_levels=lambda problem, plan: dynamic.CHARTS.stock_levels(problem.base, plan),
    stock_axis=lambda problem, plan, ax: canvas.period_axis(ax, problem.periods),
    loads=_total_loads,
    gantt=gantt,
)
