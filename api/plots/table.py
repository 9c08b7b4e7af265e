"""The charts of each kind of schedule. A new kind is one module here and one row below."""

from typing import Any

from lotwise.kinds.table import kind_of
from lotwise.plots import cyclic_charts, dynamic_charts, plant_charts, rollout_charts
from lotwise.plots.charts import Charts

CHARTS = {
    "cyclic": cyclic_charts.CHARTS,
    "dynamic": dynamic_charts.CHARTS,
    "plant": plant_charts.CHARTS,
    "rollout": rollout_charts.CHARTS,
}


def charts_of(problem: Any, schedule: Any) -> Charts:
    return CHARTS[kind_of(problem, schedule).name]
