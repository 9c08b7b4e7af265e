"""How full the machine is in each period."""

import numpy as np
from matplotlib.axes import Axes

from lotwise.core.tolerances import SMALLEST
from lotwise.plots import canvas
from lotwise.plots.canvas import BLUE, ORANGE
from lotwise.plots.charts import Loads


def load_chart(loads: Loads, ax: Axes | None = None) -> Axes:
    periods, making, setting_up, limit = loads
    ax = canvas.axes(ax, 3.2, "Period loads")
    edges = np.arange(len(periods) + 1) - 0.5
    ax.stairs(making, edges, fill=True, color=BLUE, label="production")
    ax.stairs(making + setting_up, edges, baseline=making, fill=True, color=ORANGE, label="setup")
    if len(periods) <= 120:
        ax.vlines(edges, 0, 1, transform=ax.get_xaxis_transform(), color="white", linewidth=1.5)
    if np.isfinite(limit).any():
        limit = np.where(np.isfinite(limit), limit, np.nan)
        ax.stairs(
            limit, edges, baseline=None, color="black", linestyle="--", label="available", zorder=3
        )
    ax.set(
        ylabel="Machine time",
        ylim=(0, 1.08 * np.nanmax([*making + setting_up, *limit[np.isfinite(limit)], SMALLEST])),
    )
    canvas.period_axis(ax, periods)
    canvas.legend(ax)
    return ax
