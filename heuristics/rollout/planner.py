"""Plans a window of runs that ends in the wheel, keeps its first part, and moves on."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from lotwise.core.cyclic.common_cycle import rotation
from lotwise.core.cyclic.limits import most_stock
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.setups import setup_tables
from lotwise.core.rollout.run_list import PlannedRun
from lotwise.core.rollout.unavoidable import least_lots
from lotwise.core.search import Search
from lotwise.core.values import Floats
from lotwise.heuristics.rollout import annealing, sizing
from lotwise.heuristics.rollout.sizing import ITEM, STATE, VISIT, Draft, Window
from lotwise.heuristics.rollout.wheel import Unrolled
from lotwise.models import compiled
from lotwise.models.cyclic.wheels.limited_timing import TWO_ITEMS

# Tuned on generated lines of 5 to 30 items, with random stocks.
WALKS = 4  # Side by side. It must not depend on the cores.
EFFORT = 2e6  # Of a first walk, for each item up to MOST_COUNTED: about 20 ms.
MOST_COUNTED = 15
LATER_EFFORT = 0.05  # As a share of that, for a later window that is not simply the wheel.
MOST_ENTRIES = 100  # Places at which entering the wheel is tried.
LEAST_SPAN = 0.7  # Of the time that the wheel takes for as many runs as a window has.
SMALL_LOT = 0.3  # Of the item's smallest in the wheel. Such a run may not be worth its setup.


@dataclass
class Candidate:
    """`end` is the number of the wheel's run that follows the draft."""

    window: Window
    draft: Draft
    end: int
    cost: float = np.inf

    @property
    def state(self) -> Any:
        return self.draft.state[0]

    @property
    def visits(self) -> Any:
        return self.draft.visits[: self.state["count"]]


class Planner:
    def __init__(
        self,
        problem: CyclicProblem,
        wheel: Unrolled,
        first_setups: tuple[Floats, Floats],
        search: Search,
        bound_to_run_short: bool = False,
    ) -> None:
        """`first_setups` has each item's time and cost if it is the very first to run."""
        self.problem, self.search, self.wheel = problem, search, wheel
        self.attempts = 3 if bound_to_run_short else 9
        count, spare, unrolled = len(problem), 1 - problem.utilization, self.wheel
        self.items = items = np.zeros(count, ITEM)
        items["demand"], items["rate"] = problem.demand_rate, problem.production_rate
        items["holding"], items["stock"] = problem.holding_cost, problem.initial_inventory
        items["safety"], items["ceiling"] = problem.safety_stock, most_stock(problem)
        items["least"], items["multiple"] = least_lots(problem), problem.lot_multiple
        self.usual = np.array([unrolled.lots[unrolled.items == i].min() for i in range(count)])
        items["token"] = 0.01 * problem.demand_rate * unrolled.round
        times, costs = (np.vstack(pair) for pair in zip(setup_tables(problem), first_setups))
        items["usual_cost"] = np.bincount(unrolled.items, unrolled.costs) / unrolled.cycle
        items["usual_cost"] -= problem.holding_cost * problem.safety_stock
        # The fuller the machine, the more rounds it takes to build up stock.
        span = ((unrolled.following - np.arange(unrolled.count) - 1) % unrolled.count).max() + 1
        self.length = int(max(count * np.clip(1 / spare, 4, 14), min(2 * span, 14 * count), 30))
        least = LEAST_SPAN * self.length * unrolled.cycle / unrolled.count
        pallets = (
            unrolled.lots
            / np.where(problem.lot_multiple, problem.lot_multiple, np.nan)[unrolled.items]
        )
        broken = np.bincount(unrolled.items, np.abs(pallets - np.round(pallets)) > 1e-6) > 0
        in_hand = sizing.IN_HAND * float(
            (problem.lot_multiple / problem.production_rate)[broken].sum()
        )
        in_hand = min(in_hand, spare * least)
        self.window = Window(
            times, costs, 0.0, count, 0, unrolled.round, unrolled.rate, spare, least, in_hand
        )

    def runs(self, horizon: float) -> Iterator[PlannedRun]:
        """Those whose setups begin before the horizon."""
        effort = EFFORT * min(len(self.items), MOST_COUNTED)
        with compiled.crew(self.search) as self.crew:
            best = self._already_in_the_wheel() or self._searched(
                self._entries(), effort, self.attempts
            )
            while True:
                kept = best.visits[: len(best.visits) // 3]
                for i, start, lot in kept[["item", "start", "lot"]][kept["lot"] > 0].tolist():
                    if start - self.window.times[self.window.before, i] >= horizon * (1 - 1e-12):
                        return
                    duration = lot / float(self.items["rate"][i])
                    yield PlannedRun(self.problem.items[i], start, duration, lot)
                    self.items["stock"][i] += lot
                    self.window = self.window._replace(clock=start + duration, before=i)
                if best.visits["start"][len(kept)] > horizon + self.window.times.max():
                    return
                rest = best.visits[len(kept) :]
                best = self._candidate(
                    rest, best.end, self.length - len(rest), best.state["offset"]
                )
                if self._needs_search(self._settled(best)):
                    best = self._searched([best], LATER_EFFORT * effort, 3)

    def finds_a_way(self) -> bool:
        if self._already_in_the_wheel():
            return True
        entries = self._entries()
        if not self._settled(entries[0]).state["short"]:
            return True
        with compiled.crew(self.search) as self.crew:
            effort = EFFORT * min(len(self.items), MOST_COUNTED) / 4
            return not self._searched(entries, effort, 1).state["short"]

    def _candidate(self, head: Any, entry: int, tail: int, offset: float) -> Candidate:
        """Some runs, and then `tail` runs of the wheel from the number `entry` on."""
        wheel, end = self.wheel, entry + max(tail, 0)
        visits, state = (
            np.zeros(max(2 * self.length, len(head) + end - entry + 2), VISIT),
            np.zeros(1, STATE),
        )
        state["count"], state["offset"] = len(head) + end - entry, offset
        visits[: state["count"][0]] = np.concatenate([head, wheel.visits(entry, end)])
        items, beyond = self.items.copy(), wheel.next_runs(end)
        items["beyond"], items["left"] = wheel.time(beyond), wheel.left[beyond % wheel.count]
        window = self.window._replace(resumes=int(wheel.items[end % wheel.count]))
        return Candidate(window, Draft(visits, state, items), end)

    def _settled(self, candidate: Candidate, exactly: bool = True) -> Candidate:
        precision = (1e-13, 5000) if exactly else (annealing.PRECISION, annealing.MOST_SWEEPS)
        sizing.settle(candidate.window, candidate.draft, *precision)
        candidate.cost = float(candidate.state["cost"]) - self.wheel.cost_before(candidate.end)
        return candidate

    def _needs_search(self, candidate: Candidate) -> bool:
        made = candidate.visits[candidate.visits["lot"] > 0]
        small = (made["lot"] < SMALL_LOT * self.usual[made["item"]]).any()
        return bool(small or candidate.state["trouble"] > 1e-6 * self.wheel.rate * self.wheel.round)

    def _offsets(self, entry: int) -> Floats:
        items = self.items
        lasts = (items["stock"] - items["safety"]) / items["demand"]
        return self.wheel.offsets(entry, lasts, items["demand"])

    def _already_in_the_wheel(self) -> Candidate | None:
        for entry in range(self.wheel.count):
            if np.ptp(offsets := self._offsets(entry)) < 1e-5 * self.wheel.round:
                found = self._settled(
                    self._candidate(np.zeros(0, VISIT), entry, self.length, offsets.min())
                )
                if not self._needs_search(found):
                    return found
        return None

    def _entries(self) -> list[Candidate]:
        """The best ways in: straight into the wheel, or after the urgent items in turn."""
        count, found = self.wheel.count, []
        urgent = np.zeros(len(self.items), VISIT)
        urgent["item"] = np.argsort(self.items["stock"] / self.items["demand"], kind="stable")
        urgent["release"], urgent["keep"], urgent["odd"] = annealing.FREE, 1, 1
        spread = np.linspace(0, count - 1, MOST_ENTRIES).astype(int)
        going_on = np.flatnonzero(self.window.times[-1, self.wheel.items] == 0)[:MOST_ENTRIES]
        for entry in np.unique(np.concatenate([spread, going_on, (going_on + 1) % count])).tolist():
            low, middle = np.quantile(self._offsets(entry), (0, 0.5))
            for head, offset, free in (
                (0, low, 0),
                (0, low, self.length // 2),
                (0, middle, len(urgent)),
                (len(urgent) // 3, middle, 0),
                (len(urgent), low, self.length // 2),
            ):
                candidate = self._candidate(urgent[:head], entry, self.length - head, offset)
                candidate.visits["release"][:free] = annealing.FREE
                found.append(self._settled(candidate, exactly=False))
        return sorted(found, key=lambda candidate: candidate.cost)

    def _searched(self, starts: list[Candidate], effort: float, attempts: int) -> Candidate:
        entries, starts, best = starts, starts[:WALKS], []
        for attempt in range(attempts):
            seeds = self.search.rng.integers(2**31, size=WALKS).tolist()
            jobs = [
                partial(self._walk, start, effort, seed)
                for start, seed in zip(
                    (entries[attempt // 3 * WALKS:] or entries) * WALKS if attempt % 3 == 0 else starts * WALKS, seeds
                )
            ]
            found = [*self.crew.run(jobs), *map(self._settled, starts if attempt % 3 or not attempt else [])]
            starts = sorted(found, key=lambda candidate: candidate.cost)[:2]
            best = sorted(best + starts, key=lambda candidate: candidate.cost)[:1]
            if not best[0].state["short"] or self.crew.stop[0]:
                break
        return best[0]

    def _walk(self, start: Candidate, effort: float, seed: int) -> Candidate:
        best, now, new = (Draft(*(array.copy() for array in start.draft)) for _ in range(3))
        annealing.anneal(start.window, best, now, new, effort, seed, self.crew.stop)
        return self._settled(Candidate(start.window, best, start.end))


def trial() -> None:
    problem = TWO_ITEMS.replace(initial_inventory=[1, 9])
    planner = Planner(
        problem,
        Unrolled(problem, rotation(problem)),
        (problem.setup_time, problem.setup_cost),
        Search(),
    )
    with compiled.crew(planner.search) as planner.crew:
        planner._walk(planner._entries()[0], 100.0, 0)
