"""What one core does: ever longer walks, and then patterns of setups or parts of the model."""

import math

import numpy as np

from lotwise.core.plant.lots import Lots
from lotwise.core.plant.replay import price
from lotwise.core.search import Search
from lotwise.heuristics.plant import parameters as plant_tuned
from lotwise.heuristics.plant.best_plan import Best
from lotwise.heuristics.plant.levels import parameters as tuned
from lotwise.heuristics.plant.levels import patterns
from lotwise.heuristics.plant.levels.pattern_moves import Switches
from lotwise.heuristics.plant.levels.walks import State, Walker
from lotwise.heuristics.plant.proving import Prover
from lotwise.models.plant.quantities import best_quantities
from lotwise.models.solver_choice import chosen


class Searcher:
    """The searchers meet only in `best`. With `iterations`, counts take the place of the clock."""

    def __init__(
        self, walker: Walker, prover: Prover, best: Best, seed: int, iterations: int | None
    ) -> None:
        self.problem = walker.problem
        self.walker = walker
        self.prover = prover
        self.best = best
        self.rng = np.random.default_rng(seed)
        self.iterations = iterations
        self.switches = Switches(walker.plant) if patterns.applies(self.problem) else None
        self.state = walker.state_of(best.lots) if best.lots else walker.lot_for_lot()
        self.cost = math.inf  # Of the walk that ended in that state.
        self.hottest = tuned.HOTTEST_WITH_CHANGEOVERS if self.problem.carry_over else tuned.HOTTEST
        self.pace = 0.0  # Seconds for a move.

    def has_few_choices(self, clock: Search) -> bool:
        """Then there is time to anneal the patterns from the start."""
        if not self.switches:
            return False
        choices = len(self.switches) * len(self.problem.periods)
        return choices <= min(tuned.FEW_CHOICES_PER_SECOND * clock.remaining, tuned.FEW_CHOICES)

    def first_walk(self, clock: Search) -> None:
        moves = min(tuned.FIRST_WALK_MOVES * self.walker.cells, tuned.FIRST_WALK_MOVES_IN_ALL)
        if self.iterations:
            moves = min(moves, tuned.MOVES_PER_ITERATION * self.iterations)
        self._walk(self.state, tuned.FIRST_HEAT, moves, clock, is_sized=False)

    def search(self, clock: Search) -> None:
        if self.switches:
            has_few = self.has_few_choices(clock)
            self._walks(
                clock, tuned.WALKS_BEFORE_FEW_PATTERNS if has_few else tuned.WALKS_BEFORE_PATTERNS
            )
            self._patterns(clock, tuned.PATTERN_HOTTEST if has_few else tuned.PATTERN_WARM)
        elif self.prover.choices <= tuned.MOST_CHOICES_FOR_PARTS and not chosen():
            self._walks(clock, tuned.WALKS_BEFORE_PARTS)
            self._parts(clock)
        if not self.iterations or not self.switches:
            self._walks(clock, 1)

    def _walks(self, clock: Search, share: float) -> None:
        """Each is longer than the last. Without a plan they go on, whatever their share."""
        if self.iterations:
            moves = share * tuned.MOVES_PER_ITERATION * self.iterations
            self._walk(self.state, self.hottest, moves, clock)
            return
        kept_back = (1 - share) * clock.remaining
        longest = tuned.LONGEST_WALK * self.walker.cells
        moves = min(tuned.SECOND_WALK * self.walker.cells, longest)
        fruitless = 0
        while not self.best.settled and fruitless < tuned.WALKS_PATIENCE:
            seconds = clock.remaining - (kept_back if self.best.has_plan else 0)
            if seconds <= 0:
                return
            is_last = moves * self.pace * tuned.WALK_GROWTH > seconds
            is_afresh = self.rng.random() > tuned.REHEATED_SHARE or is_last
            before = self.best.cost
            heat = self.hottest * (1 if is_afresh else tuned.REHEATED)
            self._walk(self.state, heat, longest if is_last else moves, clock.part(seconds))
            fruitless = fruitless + 1 if self.best.cost == before and moves == longest else 0
            moves = min(tuned.WALK_GROWTH * moves, longest)

    def _walk(
        self, start: State, heat: float, moves: float, clock: Search, is_sized: bool = True
    ) -> None:
        """A linear programme then finds the best quantities for its setups, if there is time."""
        sizing = tuned.SIZING_SECONDS * self.walker.cells
        is_sized &= sizing <= tuned.SIZING_SHARE * clock.remaining
        walking = clock.part(clock.remaining - (sizing if is_sized else 0))
        ending = self.walker.walk(start, heat, moves, walking, int(self.rng.integers(2**31)))
        self.pace = walking.elapsed / ending.moves
        cost = self._offer(ending.lots)
        if (is_sized or cost == math.inf) and clock.remaining:
            cost = min(
                cost, self._offer(best_quantities(self.problem, ending.lots, clock.remaining))
            )
        if cost <= self.cost:
            self.state = ending.state
            self.cost = cost

    def _offer(self, lots: Lots | None) -> float:
        cost = math.inf if lots is None else price(self.problem, lots)
        self.best.offer(lots, cost)
        return cost

    def _patterns(self, clock: Search, hottest: float) -> None:
        """In legs. After the first few, a search that has fallen behind takes up the best plan."""
        if self.switches is None or self.best.lots is None or self.best.settled:
            return
        seed = int(self.rng.integers(2**31))
        search = patterns.PatternSearch(self.problem, self.walker.plant, self.switches, seed)
        most = tuned.PATTERNS_PER_CHOICE * search.pattern.size
        if self.iterations:
            most = min(most, tuned.PATTERNS_PER_ITERATION * self.iterations)
        scale = tuned.USUAL_CHOICES / max(search.pattern.size, tuned.USUAL_CHOICES)
        cooling = np.geomspace(hottest, tuned.PATTERN_COOL * hottest, tuned.PATTERN_LEGS)
        heats = scale * np.append(cooling, tuned.PATTERN_COLDEST)
        for leg in range(tuned.PATTERN_LEGS):
            if not clock.remaining or self.best.settled:
                return
            is_behind = self.best.cost < search.best_cost * (1 - heats[leg])
            if leg in (0, tuned.PATTERN_LEGS - 1) or (leg >= tuned.LEGS_APART and is_behind):
                search.set_out_from(search.pattern_of(self.best.lots), clock.remaining)
            own = clock.part(clock.remaining / (tuned.PATTERN_LEGS - leg))
            search.anneal((heats[leg], heats[leg + 1]), most / tuned.PATTERN_LEGS, own)
            if search.best_cost < self.best.cost:
                self._offer(search.best_lots())

    def _parts(self, clock: Search) -> None:
        """HiGHS on a few periods at a time. Unlike a walk, it applies lot rules to whole runs."""
        from lotwise.heuristics.plant.model_parts import part_of

        if self.iterations and self.iterations < tuned.ITERATIONS_FOR_PARTS:
            return
        if not self.best.has_plan or self.best.settled or not self.prover.build(clock):
            return
        model = self.prover.model
        assert model is not None
        size = plant_tuned.FIRST_PART
        limits = {"mip_max_nodes": plant_tuned.PART_NODES, "mip_rel_gap": plant_tuned.PART_GAP}
        parts = self.iterations and self.iterations // tuned.ITERATIONS_FOR_PARTS
        for _ in clock.part(clock.remaining).steps(
            parts, tuned.PARTS_PATIENCE, lambda: self.best.cost
        ):
            seconds = clock.remaining if parts else min(clock.remaining, tuned.PART_SECONDS)
            answer, lots = model.solve(
                self.best.lots, seconds, part_of(model, self.rng, size), **limits
            )
            self._offer(lots)
            if not parts:
                is_solved = answer.status == "optimal"
                size *= plant_tuned.PART_GROWTH if is_solved else plant_tuned.PART_SHRINKAGE
                size = min(size, len(model.choices.column))
