"""`solve`: run a method, replay its schedule, and set the cost against a bound."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from lotwise.core.errors import LotwiseError, UndecidedError, with_reading_notes
from lotwise.core.interrupts import ctrl_c_ends_the_time
from lotwise.core.options import Count, Positive, Seed, checked, checked_options
from lotwise.core.result import Problem, Result
from lotwise.core.search import Outcome, Progress, Search, disproved, failed_proof
from lotwise.core.tolerances import PROOF
from lotwise.inputs.loading import load
from lotwise.kinds.table import kind_of
from lotwise.methods import Method, find_method

INTERRUPTED = "Interrupted: this is the best schedule found so far."
RESCUED = "An unexpected error ended the search: this is the best schedule found before it."


def solve(
    problem: Any,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    window: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Result:
    """Find a schedule, replay it, and report its cost beside a lower bound.

    Ctrl-C during a search returns the best schedule found so far. An unexpected exception is passed
    on, with that schedule's `Result`, if there is one, as its attribute `best_result`. The logger
    "lotwise" gets each stage's time, cost and bound, at the level INFO.

    Args:
        problem: A problem, or anything that `load` accepts.
        method: The name of a method. `lotwise methods` lists them.
        time_limit: Seconds. By default the method's own limit applies, unless the option
            `iterations` is given: then the clock plays no part, and on one computer a seed gives
            one result.
        seed: The seed of the random numbers.
        window: For a dynamic problem: plan on a rolling horizon, seeing this many periods at a
            time.
        on_progress: Called with the seconds, the iteration and the cost of each improvement.
        **options: The method's own options, such as `max_runs=20`.

    Raises:
        InputError: The data or an option is bad, or the method does not apply.
        InfeasibleError: It is proven that no schedule exists.
        UndecidedError: The method stopped with neither a schedule nor such a proof.
    """
    problem = load(problem)
    row = find_method(method, problem.kind)
    prepared = kind_of(problem).prepare(problem, row)
    options = checked_options(row.name, row.function, options)
    if time_limit is None:
        time_limit = math.inf if "iterations" in options else row.time_limit
    else:
        time_limit = checked("time_limit", time_limit, Positive)
    if window is not None:
        window = checked("window", window, Count)
    with ctrl_c_ends_the_time():
        search = Search(time_limit, checked("seed", seed, Seed), on_progress)
        search.logged = search
        return _Job(problem, prepared, row, options, window, search).result()


@dataclass(frozen=True)
class _Job:
    """One call of `solve`. `prepared` is the problem as the method sees it."""

    problem: Problem
    prepared: Problem
    method: Method
    options: Mapping[str, Any]
    window: int | None
    search: Search

    def result(self) -> Result:
        """However the search ends, its best schedule is not lost."""
        search = self.search
        try:
            return self._judged(self._outcome())
        except KeyboardInterrupt:
            return self._interrupted()
        except UndecidedError:
            if search.interrupt.pressed:
                return self._interrupted()
            raise
        except LotwiseError:
            raise
        except Exception as error:
            if search.fallback:
                with suppress(Exception):  # The first error is the one to report.
                    bound = 0.0 if self.method.slows else search.known_bound
                    rescued = Outcome(search.fallback(), bound=bound, notes=(RESCUED,))
                    vars(error)["best_result"] = self._judged(rescued)
            raise

    def _interrupted(self) -> Result:
        self.search.interrupt.pressed = True
        if self.search.fallback:
            with suppress(UndecidedError):
                return self._judged(Outcome(self.search.fallback()))
        raise KeyboardInterrupt

    def _outcome(self) -> Outcome:
        function = partial(self.method.function, **self.options)
        with with_reading_notes(self.problem):
            return kind_of(self.problem).run(
                self.prepared, self.method, function, self.search, self.window
            )

    def _replayed(self, schedule: Any) -> tuple[float, Mapping[str, Any]]:
        """The cost and the details of a schedule that works, and is what the options asked for."""
        kind = kind_of(self.problem)
        name = self.method.name
        verdict = kind.replay(self.problem, schedule)
        with with_reading_notes(self.problem):
            if verdict.cost is None:
                hint = "" if name == "auto" else " --method auto steers by all the limits."
                fault = verdict.reasons[0]
                raise UndecidedError(f"{name}'s schedule failed the replay. {fault}{hint}")
            unmet = kind.unmet_option(schedule, self.options)
            if unmet:
                raise UndecidedError(f"{name} found no schedule with {unmet}.")
        return verdict.cost, verdict.details

    def _judged(self, outcome: Outcome) -> Result:
        kind = kind_of(self.problem)
        search = self.search
        schedule = outcome.schedule
        with search.stage("replay"):
            cost, details = self._replayed(schedule)
            search.fallback = lambda: schedule
            search.record(cost)
        seconds = search.elapsed
        outcome = _upheld(outcome, cost)
        notes = outcome.notes
        with search.stage("final bound"):
            lower = outcome.bound
            if outcome.among or lower is None:
                lower = kind.lower_bound(self.prepared, self.method, search)
            if disproved(lower, cost):
                notes = (*notes, failed_proof(lower, cost))
                lower = 0.0
            search.known_bound = lower = min(lower, cost)
        if search.interrupt.pressed:
            notes = (INTERRUPTED, *notes)
        optimal = cost <= lower * (1 + PROOF)
        best_of_class = cost <= (outcome.bound or 0.0) * (1 + PROOF)
        return Result(
            method=self.method.name,
            status="optimal" if optimal or best_of_class else "feasible",
            cost=cost,
            lower_bound=lower,
            seconds=seconds,
            schedule=schedule,
            among=None if optimal else outcome.among,
            class_bound=min(outcome.bound, cost) if outcome.among and outcome.bound else None,
            notes=(*notes, *kind.doubts(self.problem, schedule, details)),
            details={**details, **outcome.details},
            progress=tuple(search.progress),
            problem=self.problem,
            ignored=list(self.problem.ignored),
            assumed=list(self.problem.assumed),
        )


def _upheld(outcome: Outcome, cost: float) -> Outcome:
    """The outcome with its claim as a bound, or without it if the replay contradicts it."""
    if outcome.proven:
        return replace(outcome, bound=cost)
    if outcome.bound is not None and disproved(outcome.bound, cost):
        note = failed_proof(outcome.bound, cost)
        return replace(outcome, bound=None, notes=(*outcome.notes, note))
    return outcome
