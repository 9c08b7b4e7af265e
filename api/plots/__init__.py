"""Plots, as functions that draw on Matplotlib axes and return them.

Those of a schedule take a result, or else a problem with a schedule or a verdict.
"""

from lotwise.plots.profile import performance_profile
from lotwise.plots.progress import convergence
from lotwise.plots.schedules import gantt, lots, network, period_loads, product_wheel, stock_curves

__all__ = [
    "convergence",
    "gantt",
    "lots",
    "network",
    "performance_profile",
    "period_loads",
    "product_wheel",
    "stock_curves",
]
