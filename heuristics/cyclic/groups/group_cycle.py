"""The schedule that Kuo and Inman, and Moon, Cha and Bae, build from production frequencies.

Each group is visited once per cycle, and its items take turns within the visit.
"""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from lotwise.core.cyclic import bounds, periods
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.errors import InputError
from lotwise.core.search import Outcome
from lotwise.core.values import Floats, money
from lotwise.models.cyclic.timing import MOST_RUNS, Sequenced, Timing

Frequencies = tuple[int, ...]
Idle = Literal["equal", "best"]
Equation = Literal["aligned", "printed"]


class GroupCycle:
    """Steps 2 to 7 of Moon, Cha and Bae; without `modified`, steps 2 to 4 of Kuo and Inman.

    `printed` applies equation 6 as the paper does, counting the setup and idle time before a run
    in place of those before the item's next run. Stock is then not zero when some runs start, so
    the replay costs more than `cost` says.
    """

    def __init__(self, problem: CyclicProblem, modified: bool, printed: bool = False) -> None:
        self.problem = problem
        self.modified = modified
        self.shift = 0 if printed else 1
        # An item without a setup cost is ranked by what its setup time is worth.
        worth = problem.setup_time * bounds.tcl(problem).cost
        self.urgency: Floats = problem.holding_factor / np.where(
            problem.setup_cost > 0, problem.setup_cost, worth
        )
        self.members = [np.flatnonzero(problem.group_index == g) for g in set(problem.group_index)]
        self._costs: dict[Frequencies, float] = {}

    def practical(self, frequencies: Sequence[int]) -> Frequencies:
        """The practicality rule: a group's top frequency is at most its second plus one."""
        capped = np.array(frequencies)
        for members in self.members:
            second = np.sort(np.append(capped[members], 0))[-2]
            capped[members] = np.minimum(capped[members], second + 1)
        return tuple(capped.tolist())

    def sequence(self, frequencies: Frequencies) -> Sequenced:
        """Round after round of the items that have runs left, most frequent and urgent first."""
        each = np.array(frequencies)
        items = np.repeat(np.arange(len(each)), each)
        rounds = np.arange(len(items)) - np.repeat(np.cumsum(each) - each, each)
        keys = (-self.urgency[items], -each[items], rounds, self.problem.group_index[items])
        return Sequenced(self.problem, items[np.lexsort(keys)])

    def timing(self, frequencies: Frequencies) -> Timing:
        runs = self.sequence(frequencies)
        # Equation 5: no idle time before a group's first run, unless no other run exists.
        groups = self.problem.group_index[runs.items]
        stays = groups == np.roll(groups, 1)
        shares = 1.0 * stays if stays.any() else np.ones(len(runs.items))

        def at(cycle: float) -> Timing:
            idle = shares / shares.sum() * runs.idle_within(cycle)
            return runs.timed(idle, runs.covered(idle, self.shift))

        economic = bounds.economic_cycle(self.problem, np.array(frequencies))
        timing = at(economic)
        if not self.modified:
            return timing
        alpha = math.sqrt(runs.setup_cost / (runs.holding @ timing.covers**2 / 2))
        return at(alpha * economic)

    def cost(self, frequencies: Frequencies) -> float:
        if frequencies not in self._costs:
            fits = sum(frequencies) <= max(MOST_RUNS, 4 * len(frequencies))
            self._costs[frequencies] = self.timing(frequencies).cost if fits else math.inf
        return self._costs[frequencies]

    def outcome(self, frequencies: Sequence[int], idle: Idle) -> Outcome:
        chosen = periods.whole_numbers(self.problem, frequencies, "frequencies")
        if math.isinf(self.cost(chosen)) or (idle == "best" and sum(chosen) > MOST_RUNS):
            raise InputError(f"These frequencies make {sum(chosen):,} runs, too many to time.")
        timing = self.sequence(chosen).best() if idle == "best" else self.timing(chosen)
        details: dict[str, object] = {"frequencies": list(chosen)}
        if self.shift or idle == "best":
            return Outcome(timing.schedule(self.problem), details=details)
        note = (
            f"Equation 6 as printed prices this schedule at {money(timing.cost)}. It assumes that "
            "every run starts at zero stock. The cost above is that of the stock really held."
        )
        details["printed_cost"] = timing.cost
        return Outcome(timing.schedule(self.problem), details=details, notes=(note,))
