"""`verify`: judge a schedule, or a set of multipliers."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import Annotated, Any, Literal

from lotwise.core.cyclic.periods import whole_numbers
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.errors import InfeasibleError, InputError, UndecidedError
from lotwise.core.options import Positive, checked
from lotwise.core.result import Problem
from lotwise.core.rollout.run_list import RunList
from lotwise.core.search import Search
from lotwise.core.tolerances import LARGEST
from lotwise.core.verdict import Verdict
from lotwise.files.reading.notes import Notes
from lotwise.heuristics.cyclic.equal_lots.first_fit import first_fit, first_fit_check
from lotwise.inputs.loading import load, load_schedule, notes_of
from lotwise.kinds.table import kind_of, require_kind
from lotwise.planning.placing import Placing
from lotwise.planning.solving import solve

Check = Literal["vemuganti", "elmaghraby", "first-fit"]


def verify(
    problem: Any,
    schedule: Any = None,
    *,
    multipliers: Sequence[int] | str | None = None,
    basic_period: float | None = None,
    check: Check = "vemuganti",
    tolerance: float | None = None,
    saving: bool = False,
    time_limit: float | None = None,
    horizon: float | None = None,
    weeks: float | None = None,
    running: str | None = None,
    start: datetime | str | None = None,
    shifts: Sequence[str] | str = (),
    closed: Sequence[date | str] | date | str = (),
    time_zone: str | None = None,
) -> Verdict:
    """Judge a schedule by playing it through, or decide whether multipliers fit the machine.

    Args:
        problem: A problem, or anything that `load` accepts.
        schedule: A result, a schedule, a table of runs or lots, or a file with one of these.
        multipliers: In place of a schedule: for each item, the basic periods between its runs.
        basic_period: The length of one basic period, to go with `multipliers`.
        check: How multipliers are judged. "vemuganti" and "elmaghraby" are exact models, and
            "first-fit" is a quick rule that may give up.
        tolerance: How far each number of the schedule may be from the true one. By default that is
            half its last decimal. The schedule passes if one set of such true numbers works.
        saving: Also solve the problem, and put what a better schedule would save in
            `details["optimum"]`.
        time_limit: Seconds for an exact check (by default 60), or for `saving` (by default 10,
            and 3 for a cyclic problem).
        horizon: For a run list, as in `rollout`. A table of runs is read as a run list if it has
            dates, or if this or any of the following is given. A saved rollout knows its own.
        weeks: Likewise.
        running: Likewise.
        start: Likewise. For a plant, this and the next three are as in `load`.
        shifts: Likewise.
        closed: Likewise.
        time_zone: Likewise.
    """
    placing = Placing(horizon, weeks, running, start, shifts, closed, time_zone)
    problem = load(problem, start=start, shifts=shifts, closed=closed, time_zone=time_zone)
    if not isinstance(problem, CyclicProblem):
        placing = Placing(horizon, weeks, running)
    problem = placing.problem(problem) if placing else problem
    if schedule is not None and multipliers is None and basic_period is None:
        kind = kind_of(problem)
        if tolerance is not None:
            tolerance = checked("tolerance", tolerance, Annotated[float, (0, LARGEST)])
        schedule = load_schedule(schedule, problem, once=bool(placing))
        if isinstance(schedule, RunList):
            plan, assumed = placing.applied(problem, schedule)
            verdict = kind_of(problem, plan).verify(problem, plan, tolerance)
            return _with_notes(verdict, problem, notes_of(schedule), Notes(assumed=assumed))
        if placing:
            raise InputError("This is a wheel. --horizon and the flags like it are for a run list.")
        verdict = _with_notes(
            kind.verify(problem, schedule, tolerance), problem, notes_of(schedule)
        )
        if clashes := notes_of(schedule).clashes:
            reasons = (*clashes, *(verdict.reasons if verdict.verdict == "infeasible" else ()))
            return replace(verdict, verdict="infeasible", cost=None, reasons=reasons, details={})
        if saving and verdict.feasible:
            return _with_saving(problem, verdict, time_limit)
        return verdict
    if schedule is not None or multipliers is None or basic_period is None:
        raise InputError(
            "Give either a schedule (lotwise verify PROBLEM SCHEDULE), or both "
            "--multipliers and --basic-period."
        )
    refusal = "Multipliers apply to cyclic problems. Give this one a table of lots."
    verdict = _check_multipliers(
        require_kind(problem, "cyclic", refusal),
        checked("multipliers", multipliers, Sequence[int]),
        checked("basic_period", basic_period, Positive),
        checked("check", check, Check),
        60.0 if time_limit is None else checked("time_limit", time_limit, Positive),
    )
    return _with_notes(verdict, problem)


def _with_notes(verdict: Verdict, *read: Any) -> Verdict:
    return replace(
        verdict,
        ignored=[note for each in read for note in each.ignored],
        assumed=[note for each in read for note in each.assumed],
    )


def _with_saving(problem: Problem, verdict: Verdict, time_limit: float | None) -> Verdict:
    try:
        seconds = time_limit or kind_of(problem).saving_seconds
        best = solve(problem, time_limit=seconds, start_from=verdict.schedule)
    except (InfeasibleError, InputError, UndecidedError, KeyboardInterrupt):
        return verdict  # The search was cut short, or the plan works only within the tolerance.
    cost = verdict.cost or 0.0
    lowest = min(best.cost, cost)
    optimum = {
        "cost": lowest,
        "saving": cost - lowest,
        "proven": best.status == "optimal" and not best.among,
    }
    return replace(verdict, details={**verdict.details, "optimum": optimum})


def _check_multipliers(
    problem: CyclicProblem,
    multipliers: Sequence[int],
    period: float,
    check: Check,
    time_limit: float,
) -> Verdict:
    wanted = problem.in_demand()
    if wanted.has_group_setups or wanted.has_changeovers:
        raise InputError(
            "The checks of multipliers cannot handle groups or changeovers. Give a table of runs."
        )
    if len(multipliers) == len(problem):
        multipliers = [k for k, demand in zip(multipliers, problem.demand_rate) if demand]
    k = whole_numbers(wanted, multipliers, "multipliers")
    if check == "first-fit":
        return first_fit_check(wanted, k, period)
    from lotwise.models.cyclic.checks import exact_check

    packing = first_fit(wanted, k, period)
    first = None if packing.left else packing.first
    return exact_check(wanted, k, period, check, Search(time_limit), first)
