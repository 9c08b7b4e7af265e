"""A tiny run of each compiled search, which makes numba compile all that the search needs."""

from collections.abc import Callable

from lotwise.heuristics.cyclic.varying_lots import walks as wheel_walks
from lotwise.heuristics.plant import walks as plant_walks
from lotwise.heuristics.plant.levels import patterns
from lotwise.heuristics.plant.levels import walks as level_walks
from lotwise.heuristics.rollout import planner
from lotwise.models.cyclic.wheels import enumeration, limited_timing
from lotwise.models.plant.reach import rounds

TRIALS: dict[str, Callable[[], object]] = {
    "the search for wheels": wheel_walks.trial,
    "the timing of a sequence": limited_timing.trial,
    "the exact method for wheels": enumeration.trial,
    "run lists": planner.trial,
    "lots that each pay a setup": plant_walks.TRIALS[plant_walks.Form.LOTS],
    "plants whose setups carry over": plant_walks.TRIALS[plant_walks.Form.RUNS],
    "machines that share an item": plant_walks.TRIALS[plant_walks.Form.BLOCKS],
    "the bound for plants": rounds.trial,
    "bills of materials": level_walks.trial,
    "patterns of setups": patterns.trial,
}
