"""Stock over time, for either kind of problem."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lotwise.core.tolerances import SLACK
from lotwise.core.values import figure
from lotwise.plots import canvas
from lotwise.plots.canvas import BLUE, RED
from lotwise.plots.charts import Charts


def stock_chart(charts: Charts, problem: Any, schedule: Any, ax: Axes | None = None) -> Axes:
    ax, count = canvas.lanes(ax, problem.items, "Stock")
    curves = charts.stock_levels(problem, schedule)
    floors = charts.floors(problem) if charts.floors else np.zeros(count)
    for i, (times, levels) in zip(range(count), curves):
        low = min(levels.min(), 0)
        high = max(levels.max(), 0)
        floor = floors[i]
        scale = 0.88 / (max(high, floor) - low or 1)
        zero = -i - low * scale
        if floor:
            line = ax.axhline(zero + floor * scale, color="black", linestyle="--", linewidth=0.7)
            canvas.legend(ax, handles=[line], labels=["safety stock"])
        ax.fill_between(
            times, zero, zero + np.maximum(levels, 0) * scale, color=BLUE, alpha=0.25, linewidth=0
        )
        ax.plot(times, zero + levels * scale, color=BLUE, linewidth=1)
        note = f"peak {figure(round(high, 9))}"
        if low < -SLACK * (high or 1):
            ax.fill_between(
                times,
                zero,
                zero + np.minimum(levels, 0) * scale,
                facecolor="white",
                edgecolor=RED,
                hatch="////",
            )
            note += f", short {figure(-low)}"
        canvas.lane_note(ax, i, note)
    charts.stock_axis(problem, schedule, ax)
    return ax
