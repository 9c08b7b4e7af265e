"""Checks a wheel against the options that it was asked to keep to, whichever method made it."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from lotwise.core.cyclic.schedule import CyclicSchedule
from lotwise.core.tolerances import PROOF_GAP, ROUGH
from lotwise.core.values import figure


def unmet_option(schedule: CyclicSchedule, options: Mapping[str, Any]) -> str:
    """The first such option, and what the wheel has instead; "" if it keeps to them all."""
    cycle = schedule.cycle_length
    runs = len(schedule.runs)
    actual_cycle = f"its best has a cycle of {figure(cycle)}"
    if abs(cycle / options.get("cycle_length", cycle) - 1) > PROOF_GAP:
        return f"cycle_length={options['cycle_length']:g}: {actual_cycle}"
    if cycle > options.get("max_cycle", cycle) * (1 + PROOF_GAP):
        return f"max_cycle={options['max_cycle']:g}: {actual_cycle}"
    if runs > options.get("max_runs", runs):
        return f"max_runs={options['max_runs']}: its best has {runs} runs"
    periods = cycle / options.get("basic_period", cycle)
    if abs(periods - round(periods)) > ROUGH * periods:
        return f"basic_period={options['basic_period']:g}: {actual_cycle}"
    if options.get("equal_lots") and not _has_equal_lots(schedule):
        return "equal_lots: in its best, one item's lots differ"
    return ""


def _has_equal_lots(schedule: CyclicSchedule) -> bool:
    lots = defaultdict(list)
    for run in schedule.runs:
        lots[run.item].append(run.quantity)
    return all(max(sizes) <= min(sizes) * (1 + ROUGH) for sizes in lots.values())
