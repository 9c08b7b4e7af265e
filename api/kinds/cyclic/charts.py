"""The charts of a cyclic schedule."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Wedge

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.replay import Step, machine_order, runs_by_item, stock_curve
from lotwise.core.cyclic.schedule import CyclicSchedule
from lotwise.core.values import Floats, figure
from lotwise.kinds import canvas
from lotwise.kinds.canvas import BLUE, ORANGE, PALE, PALETTE
from lotwise.kinds.cyclic.summary import span
from lotwise.kinds.kind import Charts, Clashes, Details, Loads, Panel
from lotwise.kinds.listing import counted
from lotwise.kinds.load_chart import load_chart
from lotwise.kinds.stock_chart import stock_chart

MOST_CLASHES = 50  # More marks than this hide the chart.
MOST_ON_WHEEL = 100  # With more items, few of the wheel's labels find room.
CLASH: dict[str, Any] = {"facecolor": "#D55E0033", "edgecolor": "#A03000", "hatch": "////"}


def wrapped(start: float, length: float, cycle: float) -> list[tuple[float, float]]:
    """A stretch of time as (start, length) pieces within the cycle."""
    start, length = round(start / cycle, 9) % 1 * cycle, min(length, cycle)
    over = start + length - cycle
    return [(start, length - over), (0, over)] if over > 1e-9 * cycle else [(start, length)]


def gantt(
    problem: CyclicProblem, timeline: CyclicSchedule, clashes: Clashes = (), ax: Axes | None = None
) -> Axes:
    ax, count = canvas.lanes(ax, problem.items, "Gantt chart")
    steps, cycle = machine_order(problem, timeline), timeline.cycle_length
    for i in range(count):
        own = [step for step in steps if step.item == i]
        setups = [(s.run.start - s.setup_time, s.setup_time) for s in own if s.setup_time]
        runs = [(s.run.start, s.run.duration) for s in own]
        for stretches, colour, height in ((setups, ORANGE, 0.44), (runs, BLUE, 0.72)):
            pieces = [piece for stretch in stretches for piece in wrapped(*stretch, cycle)]
            ax.broken_barh(pieces, (0.5 - i - height / 2, height), color=colour, linewidth=0.4)
    handles = [Patch(color=BLUE, label="production"), Patch(color=ORANGE, label="setup")]
    by_position = {step.position: step for step in steps}
    for first, second in clashes[:MOST_CLASHES]:
        _draw_clash(ax, by_position[first], by_position[second], cycle, count)
    canvas.legend(ax, handles=handles + [Patch(**CLASH, label="clash")] * bool(clashes))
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


def product_wheel(problem: CyclicProblem, timeline: CyclicSchedule, ax: Axes | None = None) -> Axes:
    ax, cycle = canvas.axes(ax, 6.5, "Product wheel", 6.5), timeline.cycle_length
    steps = machine_order(problem, timeline)

    def wedge(start: float, length: float, colour: str, inner: float) -> None:
        top = 90 - 360 * start / cycle
        shape = Wedge((0, 0), 1, top - 360 * length / cycle, top, width=1 - inner)
        shape.set(facecolor=colour, edgecolor="white", linewidth=0.4 * (length > cycle / 200))
        ax.add_patch(shape)

    wedge(0, cycle, "#EEEEEE", 0.68)
    taken: list[float] = []
    size = 10 if len(steps) <= 25 else 7.5
    for step in sorted(steps, key=lambda step: -step.run.duration):
        run = step.run
        wedge(run.start - step.setup_time, step.setup_time, "#222222", 0.86)
        wedge(run.start, run.duration, PALETTE[step.item % len(PALETTE)], 0.68)
        angle = (90 - 360 * (run.start + run.duration / 2) / cycle) % 360
        if all(abs((angle - other + 180) % 360 - 180) > 0.36 * size for other in taken):
            taken.append(angle)
            left, turn = 90 < angle < 270, math.radians(angle)
            place = (1.03 * math.cos(turn), 1.03 * math.sin(turn))
            text = ax.text(*place, canvas.label(run.item, 14), size=size, rotation_mode="anchor")
            text.set(rotation=angle + 180 * left, ha="right" if left else "left", va="center")
    length = canvas.label(span(problem, cycle), 40) if problem.time_unit else figure(cycle)
    ax.text(0, 0, f"{length}\n{counted(len(steps), 'run')}, clockwise", ha="center", va="center")
    reach = 1.1 + 0.0045 * size * min(14, max(map(len, problem.items)))
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.axis("off")
    canvas.legend(
        ax, handles=[Patch(color="#222222", label="setup"), Patch(color="#EEEEEE", label="idle")]
    )
    return ax


def _stock_levels(
    problem: CyclicProblem, schedule: CyclicSchedule
) -> Iterator[tuple[Floats, Floats]]:
    cycle = schedule.cycle_length
    for runs, demand in zip(
        runs_by_item(problem, machine_order(problem, schedule)), problem.demand_rate
    ):
        curve = stock_curve(runs, demand, cycle)
        times = np.unique([0, cycle, *curve.times % cycle])
        yield times, curve.at(times)


def _loads(problem: CyclicProblem, schedule: CyclicSchedule, details: Details) -> Loads:
    period = details.get("basic_period")
    steps, cycle = machine_order(problem, schedule), schedule.cycle_length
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
    given, tall = (problem, subject.schedule), canvas.lanes_height(len(problem))
    found = [
        Panel("Gantt chart", tall, partial(gantt, *given, getattr(subject, "clashes", ()))),
        Panel("Stock", tall, partial(stock_chart, CHARTS, *given)),
    ]
    if len(problem) <= MOST_ON_WHEEL:
        found.append(Panel("Product wheel", 5.5, partial(product_wheel, *given)))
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
)
