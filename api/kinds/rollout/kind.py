"""How a run list differs from the wheel of the same problem."""

from dataclasses import replace

from lotwise.core.rollout.replay import replay
from lotwise.core.rollout.rounding import verify_rounded
from lotwise.files.rollout.run_table import run_columns
from lotwise.kinds.cyclic.kind import CYCLIC
from lotwise.kinds.rollout import summary

ROLLOUT = replace(
    CYCLIC,
    name="rollout",
    files=replace(CYCLIC.files, schedule_columns=run_columns),
    replay=replay,
    verify=verify_rounded,
    cost_unit=lambda problem: " in all",
    facts=summary.facts,
    listings=summary.listings,
    sheets=summary.sheets,
)
