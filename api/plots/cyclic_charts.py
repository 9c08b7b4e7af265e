"""The charts of a cyclic schedule."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.replay import Step, machine_order, runs_by_item, stock_curve
from lotwise.core.cyclic.schedule import CyclicSchedule
from lotwise.core.tolerances import SLACK
from lotwise.core.values import Floats
from lotwise.kinds.cyclic.summary import changeover_time
from lotwise.kinds.kind import Details
from lotwise.plots import canvas
from lotwise.plots.canvas import BLUE, ORANGE, PALE
from lotwise.plots.charts import Charts, Clashes, Loads, Panel
from lotwise.plots.load_chart import load_chart
from lotwise.plots.stock_chart import stock_chart
from lotwise.plots.wheel_chart import MOST_NAMED, product_wheel

MOST_CLASHES = 50  # More marks than this hide the chart.
CLASH: dict[str, Any] = {"facecolor": "#D55E0033", "edgecolor": "#A03000", "hatch": "////"}


def wrapped(start: float, length: float, cycle: float) -> list[tuple[float, float]]:
    """A stretch of time as (start, length) pieces within the cycle."""
    start = round(start / cycle, 9) % 1 * cycle
    length = min(length, cycle)
    over = start + length - cycle
    return [(start, length - over), (0, over)] if over > SLACK * cycle else [(start, length)]


def gantt(
    problem: CyclicProblem, timeline: CyclicSchedule, clashes: Clashes = (), ax: Axes | None = None
) -> Axes:
    ax, count = canvas.lanes(ax, problem.items, "Gantt chart")
    steps = machine_order(problem, timeline)
    cycle = timeline.cycle_length
    for i in range(count):
        own = [step for step in steps if step.item == i]
        setups = [(s.run.start - s.setup_time, s.setup_time) for s in own if s.setup_time]
        runs = [(s.run.start, s.run.duration) for s in own]
        for stretches, colour, height in ((setups, ORANGE, 0.44), (runs, BLUE, 0.72)):
            pieces = [piece for stretch in stretches for piece in wrapped(*stretch, cycle)]
            ax.broken_barh(pieces, (0.5 - i - height / 2, height), color=colour, linewidth=0.4)
    setup = f"setup, {canvas.label(changeover_time(problem, timeline))}"
    handles = [Patch(color=BLUE, label="production"), Patch(color=ORANGE, label=setup)]
    by_position = {step.position: step for step in steps}
    for first, second in clashes[:MOST_CLASHES]:
        _draw_clash(ax, by_position[first], by_position[second], cycle, count)
    clash = [Patch(**CLASH, label="clash")] if clashes else []
    canvas.legend(ax, handles=handles + clash)
    canvas.time_axis(ax, cycle, problem.time_unit)
    ax.grid(axis="x", color=PALE, linewidth=0.6)
    return ax


def _draw_clash(ax: Axes, first: Step, second: Step, cycle: float, count: int) -> None:
    begin = second.run.start - second.setup_time
    length = (first.run.start + first.run.duration - begin) % cycle
    length = min(length, second.setup_time + second.run.duration)
    top, bottom = sorted((first.item, second.item))
    if top < count:
        band = (-bottom, bottom - top + 1)
        ax.broken_barh(wrapped(begin, length, cycle), band, linewidth=1.2, zorder=3, **CLASH)


def _stock_levels(
    problem: CyclicProblem, schedule: CyclicSchedule
) -> Iterator[tuple[Floats, Floats]]:
    cycle = schedule.cycle_length
    by_item = runs_by_item(problem, machine_order(problem, schedule))
    for runs, demand, safety in zip(by_item, problem.demand_rate, problem.safety_stock):
        curve = stock_curve(runs, demand, cycle)
        times = np.unique([0, cycle, *curve.times % cycle])
        yield times, curve.at(times) + (safety if demand > 0 else 0)


def _loads(problem: CyclicProblem, schedule: CyclicSchedule, details: Details) -> Loads:
    period = details.get("basic_period")
    steps = machine_order(problem, schedule)
    cycle = schedule.cycle_length
    most = max(Counter(step.item for step in steps).values(), default=1)
    edges = np.linspace(0, cycle, (max(1, round(cycle / period)) if period else most) + 1)
    totals = np.zeros((2, len(edges) - 1))
    for step in steps:
        run = step.run
        stretches = ((run.start, run.duration), (run.start - step.setup_time, step.setup_time))
        for total, stretch in zip(totals, stretches):
            for start, length in wrapped(*stretch, cycle):
                total += np.diff(np.clip(edges, start, start + length))
    return Loads([str(t) for t in range(1, len(edges))], totals[0], totals[1], np.diff(edges))


def _panels(problem: CyclicProblem, subject: Any) -> list[Panel]:
    given = (problem, subject.schedule)
    tall = canvas.lanes_height(len(problem))
    found = [
        Panel("Gantt chart", tall, partial(gantt, *given, getattr(subject, "clashes", ()))),
        Panel("Stock", tall, partial(stock_chart, CHARTS, *given)),
    ]
    if len(problem) <= MOST_NAMED:
        found.append(Panel("Product wheel", 5.8, partial(product_wheel, *given)))
    if "basic_period" in subject.details:
        loads = _loads(*given, subject.details)
        found.append(Panel("Period loads", 3.0, partial(load_chart, loads)))
    return found


CHARTS = Charts(
    panels=_panels,
    stock_levels=_stock_levels,
    stock_axis=lambda problem, schedule, ax: canvas.time_axis(
        ax, schedule.cycle_length, problem.time_unit
    ),
    loads=_loads,
    floors=lambda problem: problem.safety_stock,
)
