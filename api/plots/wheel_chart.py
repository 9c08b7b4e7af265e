"""The product wheel: one cycle as a ring, with a key that names the items."""

import math
from collections import Counter

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Wedge

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.replay import Step, machine_order
from lotwise.core.cyclic.schedule import CyclicSchedule
from lotwise.kinds.cyclic.summary import changeover_time, span
from lotwise.kinds.listing import counted
from lotwise.plots import canvas

MOST_NAMED = 30  # Lines of the key that fit beside the ring.
SHORT = 3  # Names up to this length stand on the ring themselves; longer ones get a number.
SETUP, IDLE = "#3A3A3A", "#F2F2F2"
# The strong colours first, then their pale twins. The greys would look like setups or idle time.
COLOURS = [colormaps["tab20"](n) for n in (*range(0, 20, 2), *range(1, 20, 2)) if n not in (14, 15)]


def product_wheel(problem: CyclicProblem, timeline: CyclicSchedule, ax: Axes | None = None) -> Axes:
    ax = canvas.axes(ax, 5.8, "Product wheel")
    cycle = timeline.cycle_length
    steps = machine_order(problem, timeline)
    short = max(map(len, problem.items)) <= SHORT
    marks = [canvas.label(item) if short else str(n) for n, item in enumerate(problem.items, 1)]

    def wedge(start: float, length: float, colour: object) -> None:
        top = 90 - 360 * start / cycle
        shape = Wedge((0, 0), 1, top - 360 * length / cycle, top, width=0.34)
        is_sliver = length <= cycle / 200  # An outline would hide it.
        shape.set(facecolor=colour, edgecolor="white", linewidth=0 if is_sliver else 0.4)
        ax.add_patch(shape)

    wedge(0, cycle, IDLE)
    for step in steps:
        wedge(step.run.start - step.setup_time, step.setup_time, SETUP)
        wedge(step.run.start, step.run.duration, COLOURS[step.item % len(COLOURS)])
    _mark_runs(ax, steps, marks, cycle)
    centre = f"{canvas.label(span(problem, cycle), 40)}\n{counted(len(steps), 'run')}, clockwise"
    ax.text(0, 0, f"{centre}\nfrom the top", ha="center", va="center")
    ax.set(xlim=(-1.25, 3.1), ylim=(-1.25, 1.25), aspect="equal")
    ax.axis("off")
    _key(ax, problem, steps, marks, short, changeover_time(problem, timeline))
    return ax


def _mark_runs(ax: Axes, steps: list[Step], marks: list[str], cycle: float) -> None:
    """Outside the ring, or inside it where that is crowded. The longer run has first choice."""
    size = 10 if len(steps) <= 40 else 7
    rows: dict[float, list[float]] = {1.08: [], 0.59: [], 1.19: []}
    for step in sorted(steps, key=lambda step: -step.run.duration):
        angle = math.pi / 2 - math.tau * (step.run.start + step.run.duration / 2) / cycle
        for radius, taken in rows.items():
            apart = (abs((angle - other + math.pi) % math.tau - math.pi) for other in taken)
            if all(radius * turn > 0.0052 * size * max(2, len(marks[step.item])) for turn in apart):
                taken.append(angle)
                place = (radius * math.cos(angle), radius * math.sin(angle))
                ax.text(*place, marks[step.item], size=size, ha="center", va="center")
                break


def _key(
    ax: Axes, problem: CyclicProblem, steps: list[Step], marks: list[str], short: bool, setups: str
) -> None:
    runs = Counter(step.item for step in steps)
    handles = []
    for i, item in enumerate(problem.items[:MOST_NAMED]):
        name = marks[i] if short else f"{marks[i]}  {canvas.label(item)}"
        text = f"{name} ({counted(runs[i], 'run')})"
        handles.append(Patch(color=COLOURS[i % len(COLOURS)], label=text))
    more = len(problem) - MOST_NAMED
    if more > 0:
        handles.append(Patch(color="none", label=f"and {more:,} more, in the table's order"))
    handles += [
        Patch(color=SETUP, label=f"setup ({canvas.label(setups)})"),
        Patch(color=IDLE, label="idle"),
    ]
    size = 9 if len(handles) <= 22 else 7
    ax.legend(
        handles=handles, loc="center left", bbox_to_anchor=(0.58, 0.5), frameon=False, fontsize=size
    )
