"""The charts of a run list, on its calendar if it has one."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.errors import InputError
from lotwise.core.rollout.replay import run_setups, stock_curves
from lotwise.core.rollout.run_list import RunList
from lotwise.core.tolerances import ARITHMETIC
from lotwise.core.values import Floats
from lotwise.plots import canvas
from lotwise.plots.canvas import BLUE, ORANGE
from lotwise.plots.charts import Charts, Loads, Panel
from lotwise.plots.stock_chart import stock_chart

CLOSED = "#E4E4E4"
MOST_DAYS = 42  # On a Gantt chart. With more, a run would be thinner than a line.


def _scale(plan: RunList) -> tuple[Floats, Floats]:
    """The working time and the place on the axis of each shift's start and end."""
    if not plan.calendar:
        return (np.array([0, plan.horizon]),) * 2
    stretches = plan.calendar.open_stretches(plan.calendar.moment(plan.horizon))
    edges = [edge for stretch in stretches for edge in stretch] or [plan.calendar.start] * 2
    return np.array(list(map(plan.calendar.working_time, edges))), dates.date2num(edges)


def _time_axis(problem: CyclicProblem, plan: RunList, ax: Axes, days: float = np.inf) -> None:
    times, places = _scale(plan)
    end = float(np.interp(plan.horizon * (1 - ARITHMETIC), times, places))
    if not plan.calendar:
        unit = f" ({canvas.label(problem.time_unit)}s)" if problem.time_unit else ""
        ax.set(xlim=(0, end or 1), xlabel=f"Working time from now{unit}")
        return
    ax.set_xlim(places[0], max(min(end, places[0] + days), places[0] + 0.1))
    locator = dates.AutoDateLocator(minticks=4, maxticks=12)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))


def gantt(problem: CyclicProblem, plan: RunList, ax: Axes | None = None) -> Axes:
    times, places = _scale(plan)
    setups = run_setups(problem, plan)[0]
    cut = plan.calendar and places[-1] - places[0] > MOST_DAYS + 1
    ax, count = canvas.lanes(
        ax, problem.items, "Gantt chart of the first six weeks" if cut else "Gantt chart"
    )
    opens = times[::2]
    closes = times[1::2]
    origins = places[::2]
    pace = (places[1] - places[0]) / (times[1] - times[0] or 1)

    def pieces(start: float, end: float) -> list[tuple[float, float]]:
        low = np.clip(start, opens, closes)
        high = np.clip(end, opens, closes)
        return list(
            zip((origins + (low - opens) * pace)[high > low], ((high - low) * pace)[high > low])
        )

    for i, item in enumerate(problem.items[:count]):
        own = [(run, setup) for run, setup in zip(plan.runs, setups) if run.item == item]
        changing = [piece for run, setup in own for piece in pieces(run.start - setup, run.start)]
        making = [piece for run, _ in own for piece in pieces(run.start, run.start + run.duration)]
        for bars, colour, height in ((changing, ORANGE, 0.44), (making, BLUE, 0.72)):
            ax.broken_barh(bars, (0.5 - i - height / 2, height), color=colour, linewidth=0.4)
    breaks = list(zip(places[1:-1:2], places[2::2] - places[1:-1:2]))
    ax.broken_barh(breaks, (1 - count, count), color=CLOSED, linewidth=0, zorder=0)
    keys = {"production": BLUE, "setup": ORANGE} | ({"closed": CLOSED} if breaks else {})
    canvas.legend(ax, handles=[Patch(color=colour, label=name) for name, colour in keys.items()])
    _time_axis(problem, plan, ax, MOST_DAYS)
    return ax


def _stock_levels(problem: CyclicProblem, plan: RunList) -> Iterator[tuple[Floats, Floats]]:
    edges, places = _scale(plan)
    for times, levels in stock_curves(problem, plan):
        every = np.append(places, np.interp(times, edges, places))
        every = np.unique(every[every <= np.interp(plan.horizon, edges, places)])
        yield every, np.interp(np.interp(every, places, edges), times, levels)


def _panels(problem: CyclicProblem, subject: Any) -> list[Panel]:
    given = (problem, subject.schedule)
    tall = canvas.lanes_height(len(problem))
    return [
        Panel("Gantt chart", tall, partial(gantt, *given)),
        Panel("Stock", 1.2 * tall, partial(stock_chart, CHARTS, *given)),
    ]


def _no_loads(*_: Any) -> Loads:
    raise InputError("A run list has no periods to draw the load of.")


CHARTS = Charts(
    panels=_panels,
    stock_levels=_stock_levels,
    stock_axis=_time_axis,
    loads=_no_loads,
    gantt=gantt,
    floors=lambda problem: problem.safety_stock,
)
