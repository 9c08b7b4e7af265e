"""The methods `auto` and `milp` for a plant. `best_plan` lists the stages of `auto`."""

import math
from typing import TYPE_CHECKING

import numpy as np

from lotwise.core.dynamic.problem import untouched_stock
from lotwise.core.errors import InfeasibleError, UndecidedError
from lotwise.core.options import Count
from lotwise.core.plant.lots import lots_of
from lotwise.core.plant.problem import PlantProblem, least_stock
from lotwise.core.search import Outcome, OutOfTime, Search
from lotwise.core.tolerances import SLACK
from lotwise.core.values import figure
from lotwise.heuristics.plant import model_search, one_per_period
from lotwise.heuristics.plant import parameters as tuned
from lotwise.heuristics.plant.best_plan import Best
from lotwise.heuristics.plant.first_plan import first_lots
from lotwise.heuristics.plant.misfit import remedies
from lotwise.models.plant.bounds import quick_bound
from lotwise.models.plant.size import choices
from lotwise.models.plant.trust import NOT_TRUSTED, trusted

if TYPE_CHECKING:
    from lotwise.heuristics.plant.generations import Generations
    from lotwise.models.plant.milp import PlantMilp


def auto(problem: PlantProblem, search: Search, *, iterations: Count | None = None) -> Outcome:
    """Anneals each machine's runs on all the cores, and sizes the lots by a linear programme.

    The mixed-integer model gives the bound, proves a small plant's plan optimal, and improves a few
    periods at a time. A machine that makes one batch per period gets a dynamic programme instead.
    An iteration is 100,000 moves in each of two walks. A run of few iterations on a large plant
    leaves the model out, and so has a weaker bound.
    """
    return _answer(problem, search, best_plan(problem, search, iterations))


def milp(problem: PlantProblem, search: Search) -> Outcome:
    """HiGHS on the whole model, with no search before it. A time-out reports the gap."""
    from lotwise.models.plant.milp import PlantMilp

    best = _with_quick_bound(problem, search)
    with search.stage("whole model"):
        try:
            model_search.solve_whole(PlantMilp(problem, search), best, search.remaining)
        except OutOfTime:
            best.offer(first_lots(problem))
    return _answer(problem, search, best)


def best_plan(problem: PlantProblem, search: Search, iterations: int | None = None) -> Best:
    """Runs the stages in turn, until one proves the plan optimal or that there is none."""
    best = _with_quick_bound(problem, search)
    stages = _Stages(problem, search, best, iterations)
    if one_per_period.applies(problem):
        stages.one_batch_per_period()
        if best.has_plan:
            return best
    for stage in (
        stages.prove_a_tiny_plant,
        stages.first_walks,
        stages.bound,
        stages.main_walks,
        stages.improve_parts,
        stages.whole_model,
    ):
        if best.settled:
            break
        stage()
    return best


class _Stages:
    """What the stages share. With `iterations`, counts limit each of them in place of the clock."""

    def __init__(
        self, problem: PlantProblem, search: Search, best: Best, iterations: int | None
    ) -> None:
        self.problem = problem
        self.search = search
        self.best = best
        self.iterations = iterations
        self.choices = choices(problem)
        self.model: PlantMilp | None = None
        self.walks: Generations
        self.cells = problem.base.demand.size
        self.all_moves = tuned.ALL_MOVES * self.cells
        self.wants_model = True
        if iterations:
            self.all_moves = iterations * tuned.MOVES_PER_ITERATION
            affordable = max(tuned.QUICK_MODEL, tuned.CHOICES_PER_ITERATION * iterations)
            self.wants_model = self.choices <= affordable

    def one_batch_per_period(self) -> None:
        """The sweeps find the plan. The model, if there is time for it, has the better bound."""
        search = self.search
        seconds_after = (1 - tuned.SWEEPS_SHARE) * search.remaining
        with_model = self.wants_model and model_search.can_build(self.problem, seconds_after)
        with search.stage("sweeps"), search.limited(tuned.SWEEPS_SHARE if with_model else 1):
            one_per_period.solve_discrete(self.problem, search, self.best, self.iterations)
        if self.best.settled or not with_model:
            return
        with search.stage("relaxation"):
            model = model_search.build(self.problem, search)
            if model is None:
                return
            model_search.relax(model, self.best, search.share(tuned.DISCRETE_RELAXATION_SHARE))
        if not (self.best.settled or self.iterations):
            with search.stage("whole model"):
                model_search.solve_whole(model, self.best, search.remaining)

    def prove_a_tiny_plant(self) -> None:
        """HiGHS is then done before the compiled search could even be loaded."""
        if self.choices > tuned.TINY_MODEL:
            return
        with self.search.stage("whole model"):
            self.model = model_search.build(self.problem, self.search)
            if self.model:
                seconds = tuned.WHOLE_MODEL_SHARE * self.search.remaining
                nodes = tuned.MOST_NODES
                model_search.solve_whole(self.model, self.best, seconds, mip_max_nodes=nodes)

    def first_walks(self) -> None:
        """A few short ones, so that there is soon a plan."""
        search = self.search
        with search.stage("loading the search"), search.starting():
            from lotwise.heuristics.plant import generations, walks
            from lotwise.models.compiled import compile_first

            compile_first(search, walks.TRIALS[self.problem.carry_over])
        with search.stage("first walks"):
            self.walks = generations.Generations(self.problem, search, self.best)
            most = tuned.FIRST_WALKS_PART * self.all_moves
            moves = min(tuned.FIRST_WALKS_MOVES * self.cells, most)
            self.walks.run(moves, tuned.FIRST_WALKS_SHARE * search.remaining, bool(self.iterations))

    def bound(self) -> None:
        """From the whole model of a small plant, and otherwise from a relaxation."""
        is_small = self.choices <= tuned.SMALL_MODEL
        is_urgent = is_small or not self.best.has_plan
        stage = self.search.share(tuned.WHOLE_MODEL_SHARE if is_urgent else tuned.RELAXATION_SHARE)
        with self.search.stage("bound"):
            if self.wants_model and self.model is None:
                self.model = model_search.build(self.problem, stage)
            if self.model and is_small:
                model_search.relax(None, self.best, stage)
                model_search.solve_whole(self.model, self.best, stage.remaining, **self._nodes())
            elif stage.remaining > tuned.RELAXATION_SECONDS * self.problem.unit_time.size:
                model_search.relax(self.model, self.best, stage)

    def _nodes(self) -> dict[str, int]:
        if self.iterations is None:
            return {}
        return {"mip_max_nodes": min(tuned.NODES_PER_ITERATION * self.iterations, tuned.MOST_NODES)}

    def main_walks(self) -> None:
        if not self.best.has_plan:
            share = 1 - tuned.EXPLAINING_SHARE
        elif self.model:
            share = tuned.MAIN_WALKS_SHARE
        else:
            share = 1.0
        with self.search.stage("main walks"):
            self.walks.run(self.all_moves, share * self.search.remaining, bool(self.iterations))

    def improve_parts(self) -> None:
        """The model finds what the walks' moves cannot, such as a pallet split over two periods."""
        from lotwise.models.compiled import cores

        if not (self.model and self.best.has_plan):
            return
        rounds = None
        workers = cores()
        if self.iterations:
            rounds = 1 + self.iterations // tuned.ITERATIONS_PER_ROUND_OF_PARTS
            workers = tuned.COUNTED_WORKERS
        with self.search.stage("parts of the model"):
            model_search.improve_parts(self.model, self.best, self.search.share(1), rounds, workers)

    def whole_model(self) -> None:
        """With the time that is left over. Without a plan, half of it is kept to say why."""
        seconds = self.search.remaining
        if self.iterations or not self.model or seconds <= tuned.LEAST_FOR_WHOLE_MODEL:
            return
        with self.search.stage("whole model"):
            seconds = seconds if self.best.has_plan else seconds / 2
            model_search.solve_whole(self.model, self.best, seconds)


def model_bound(problem: PlantProblem, search: Search) -> float:
    """A bound on every plan, from as much of the model as the time allows."""
    best = Best(problem, search)
    best.prove(quick_bound(problem))
    model = model_search.build(problem, search)
    if model and choices(problem) <= tuned.SMALL_MODEL:
        model_search.solve_whole(model, best, search.remaining)
    elif search.remaining:
        model_search.relax(model, best, search)
    return best.bound


def _with_quick_bound(problem: PlantProblem, search: Search) -> Best:
    _require_routes(problem)
    best = Best(problem, search)
    if search.start:
        best.offer(lots_of(problem, search.start))
    with search.stage("quick bound"):
        seconds = np.clip(tuned.QUICK_BOUND_SHARE * search.remaining, *tuned.QUICK_BOUND_SECONDS)
        best.prove(quick_bound(problem, float(seconds)))
    return best


def _require_routes(problem: PlantProblem) -> None:
    lack = least_stock(problem) - untouched_stock(problem.base)
    has_no_route = problem.routes.sum(axis=0) == 0
    short = np.argwhere(has_no_route[:, None] & (lack > SLACK))
    if len(short):
        i, t = short[0]
        raise InfeasibleError(
            f"No machine can make {problem.base.place(i, t)}, where {figure(lack[i, t])} are short."
        )


def _answer(problem: PlantProblem, search: Search, best: Best) -> Outcome:
    doubts = [] if trusted(problem) or best.settled else [NOT_TRUSTED]
    outcome = best.outcome(*doubts)
    if outcome:
        return outcome
    with search.stage("what would make a plan"):
        advice = remedies(problem, search, best_plan)
    if best.bound == math.inf:
        raise InfeasibleError(f"No plan keeps all the limits. {advice}")
    why = doubts[0] if doubts else "Raise --time-limit."
    raise UndecidedError(
        f"No plan was found, but it is not proven that there is none. {why} {advice}".strip()
    )
