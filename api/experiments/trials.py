"""Many runs at once: problems by methods by seeds, on any `concurrent.futures` executor."""

import hashlib
import itertools
import json
import math
import os
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Executor
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from typing import Any, Literal

from lotwise.core.errors import InputError, LotwiseError, unknown
from lotwise.core.options import Count, Positive, Seed, checked, checked_options, options_of
from lotwise.core.result import Problem, Result
from lotwise.experiments import workers
from lotwise.files.journal import Journal
from lotwise.inputs.loading import load
from lotwise.inputs.serial import SAVED, to_json
from lotwise.kinds.table import kind_of
from lotwise.methods import METHODS, Method, find_method
from lotwise.models.solver_choice import choice_of
from lotwise.planning.job import INTERRUPTED
from lotwise.planning.own_methods import OwnMethod, is_own
from lotwise.planning.solving import solve

Status = Literal["optimal", "feasible", "infeasible", "undecided", "error"]
_STATUS: dict[int, Status] = {1: "infeasible", 2: "error", 3: "undecided"}
DIED = "The process that ran this trial died, perhaps for lack of memory."


@dataclass(frozen=True, kw_only=True)
class Trial:
    """One run of an experiment.

    Attributes:
        problem: The problem's name.
        method: The method's name.
        seed: The seed of the random numbers.
        status: "optimal" or "feasible" with a result; otherwise "infeasible", "undecided" or
            "error".
        result: What `solve` returned, if it did.
        error: Why there is no result.
    """

    problem: str
    method: str
    seed: int
    status: Status
    result: Result | None = field(default=None, repr=False)
    error: str = ""


@dataclass(frozen=True)
class _Task:
    key: str
    trial: Trial
    problem: Problem
    method: str | OwnMethod
    time_limit: float | None
    options: Mapping[str, Any]


def solve_many(
    problems: Iterable[Any],
    methods: Iterable[Any] | None = ("auto",),
    seeds: Iterable[int] = (0,),
    *,
    time_limit: float | None = None,
    options: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    journal: str | PathLike[str] | None = None,
    on_trial: Callable[[Trial], None] | None = None,
    solver: Any = None,
) -> list[Trial]:
    """Run every method on every problem with every seed. A run that fails loses only itself.

    Args:
        problems: Problems, or anything that `load` accepts.
        methods: Names of methods, or your own functions, as in `solve`. None means all that apply
            to each problem.
        seeds: Seeds of the random numbers.
        time_limit: Seconds for each run. By default each method's own limit applies.
        options: Options of the methods. Each method takes those that it knows.
        jobs: The number of local processes; by default one for each core.
        executor: Any `concurrent.futures` executor, to use in place of local processes.
        journal: A file to which each run is added as it ends. A run that is found there is not
            repeated, so an interrupted experiment can go on.
        on_trial: Called with each trial as it ends.
        solver: In place of HiGHS, as in `solve`. Only a name can go to other processes, so with a
            solver itself the trials run in this one.

    Returns:
        The trials, ordered by problem, then method, then seed.
    """
    if time_limit is not None:
        time_limit = checked("time_limit", time_limit, Positive)
    jobs = checked("jobs", jobs, Count) if jobs is not None else os.cpu_count() or 1
    if solver is not None and not isinstance(solver, str):
        jobs = 1  # Pyomo's solvers cannot be sent to another process.
    seeds = [checked("seed", seed, Seed) for seed in seeds]
    names = None if methods is None else _named(methods)
    sources = [problems] if isinstance(problems, str | PathLike | Problem) else problems
    entries = _plan(sources, names, seeds, time_limit, options or {}, solver)
    tasks = {entry.key: entry for entry in entries if isinstance(entry, _Task)}
    done: dict[str, dict[str, Any]] = {}
    with ExitStack() as stack:
        log = stack.enter_context(closing(Journal(journal, SAVED))) if journal else None
        done.update(log.finished if log else {})
        pending = [task for key, task in tasks.items() if key not in done]
        for task, fields, keep in _finish(pending, jobs, executor, stack):
            done[task.key] = fields
            if log and keep:
                log.append(task.key, vars(task.trial) | fields)
            if on_trial:
                on_trial(_completed(task, fields))
    return [_completed(e, done[e.key]) if isinstance(e, _Task) else e for e in entries]


def compare(problem: Any, methods: Iterable[Any] | None = None, **settings: Any) -> list[Trial]:
    """Run several methods, and give each problem's trials with the cheapest first.

    Args:
        problem: A problem, or anything that `load` accepts. Or a list of problems or their names.
        methods: Names of methods, or your own functions. By default, all that apply.
        **settings: Any other argument of `solve_many`. The time limit is 10 s a run by default.
    """
    settings.setdefault("time_limit", default_time_limit(settings.get("options") or {}))
    is_list = isinstance(problem, list | tuple) and len(problem) > 0
    are_several = is_list and all(isinstance(each, str | PathLike | Problem) for each in problem)
    trials = solve_many(problem if are_several else [load(problem)], methods, **settings)
    problems = list(dict.fromkeys(trial.problem for trial in trials))

    def rank(trial: Trial) -> tuple[int, float]:
        return problems.index(trial.problem), trial.result.cost if trial.result else math.inf

    return sorted(trials, key=rank)


def default_time_limit(options: Mapping[str, Any]) -> float | None:
    """Seconds per run in a comparison. A stop by iterations must not depend on the clock."""
    return None if "iterations" in options else 10.0


def failed_trial(problem: str, method: str, seed: int, error: LotwiseError) -> Trial:
    return Trial(problem=problem, method=method, seed=seed, **_failure(error))


def _applicable(problem: Problem) -> list[Method]:
    rows = []
    refusal = None
    for method in METHODS:
        if method.kind == problem.kind and not method.on_request:
            try:
                kind_of(problem).prepare(problem, method)
                rows.append(method)
            except InputError as error:
                refusal = error
    if refusal and not rows:
        raise refusal
    return rows


def _named(methods: Any) -> list[tuple[str, str | OwnMethod]]:
    """Each method with its name in the trials. Functions of one name are numbered."""
    methods = [methods] if isinstance(methods, str) or callable(methods) else list(methods)
    taken = {method for method in methods if not is_own(method)}
    named: list[tuple[str, str | OwnMethod]] = []
    for method in methods:
        if is_own(method):
            own = OwnMethod(method)
            own.name = _unused(own.name, taken)
            taken.add(own.name)
            named.append((own.name, own))
        elif any(row.name == method for row in METHODS):
            named.append((method, method))
        else:
            raise unknown("method", method, dict.fromkeys(row.name for row in METHODS))
    return named


def _unused(name: str, taken: Container[str]) -> str:
    numbered = (f"{name} ({n})" for n in itertools.count(2))
    return next(each for each in itertools.chain([name], numbered) if each not in taken)


def _plan(
    sources: Iterable[Any],
    methods: list[tuple[str, str | OwnMethod]] | None,
    seeds: list[int],
    time_limit: float | None,
    options: Mapping[str, Any],
    solver: Any,
) -> list[_Task | Trial]:
    options = {name.replace("-", "_"): value for name, value in options.items()}
    choice = choice_of(solver)
    entries: list[_Task | Trial] = []
    known: set[str] = set()
    digests: dict[str, str] = {}  # By label, so that two problems never share one.
    for number, source in enumerate(sources, 1):
        label = str(source) if isinstance(source, str | PathLike) else f"problem {number}"
        try:
            problem = load(source)
            label = problem.name or label
            wanted = methods or [(row.name, row.name) for row in _applicable(problem)]
        except LotwiseError as error:
            names = [name for name, _ in methods or [("", "")]]
            entries += [failed_trial(label, name, seed, error) for name in names for seed in seeds]
            continue
        unlabelled = {} if problem.kind == "cyclic" else {"capacity_unit": ""}
        plain = to_json(problem.replace(name="", ignored=(), assumed=(), **unlabelled))
        digest = hashlib.sha256(plain.encode()).hexdigest()
        label = _unused(label, {other for other in digests if digests[other] != digest})
        digests[label] = digest
        for name, method in wanted:
            own = _options_of(method, problem, options, known)
            # A journal's keys stay as they were released unless something new is asked for.
            more = [method.key] if isinstance(method, OwnMethod) else []
            more += [choice.name] if choice else []
            settings = {**own, "solver": solver} if choice else own
            for seed in seeds:
                parts = [digest, name, seed, time_limit, own, *more]
                key = json.dumps(parts, sort_keys=True, default=repr)
                trial = Trial(problem=label, method=name, seed=seed, status="undecided")
                entries.append(_Task(key, trial, problem, method, time_limit, settings))
    for name in options:
        if name not in known and any(isinstance(entry, _Task) for entry in entries):
            raise unknown("option", name, sorted(known))
    return entries


def _options_of(
    method: str | OwnMethod, problem: Problem, options: Mapping[str, Any], known: set[str]
) -> dict[str, Any]:
    """Those of the options that this method takes. Their names are added to `known`."""
    if isinstance(method, OwnMethod):
        known.update(method.options)
        return method.checked_options({k: v for k, v in options.items() if k in method.options})
    if not any(row.name == method and row.kind == problem.kind for row in METHODS):
        return {}
    function = find_method(method, problem.kind).function
    accepted = options_of(function)
    known.update(accepted)
    return checked_options(method, function, {k: v for k, v in options.items() if k in accepted})


def _failure(error: BaseException) -> dict[str, Any]:
    if isinstance(error, LotwiseError):
        return {"status": _STATUS[error.exit_status], "error": str(error), "result": None}
    if isinstance(error, BrokenExecutor):
        return {"status": "error", "error": DIED, "result": None}
    return {"status": "error", "error": f"{type(error).__name__}: {error}", "result": None}


def _run(task: _Task) -> dict[str, Any]:
    trial = task.trial
    try:
        result = solve(
            task.problem, task.method, time_limit=task.time_limit, seed=trial.seed, **task.options
        )
    except LotwiseError as error:
        return _failure(error)
    if INTERRUPTED in result.notes:
        raise KeyboardInterrupt  # Ctrl-C stops the experiment, and a cut-short run is not kept.
    return {"status": result.status, "error": "", "result": replace(result, problem=None)}


def _finish(
    tasks: list[_Task], jobs: int, executor: Executor | None, stack: ExitStack
) -> Iterator[tuple[_Task, dict[str, Any], bool]]:
    """Each task as it ends, with its trial's fields, and False if it crashed and merits a retry."""
    calls: Iterable[tuple[_Task, Callable[[], dict[str, Any]]]]
    if executor is None and min(jobs, len(tasks)) <= 1:
        calls = ((task, partial(_run, task)) for task in tasks)
    else:
        if executor is None:
            ended = workers.in_processes(_run, tasks, jobs)
        else:
            ended = workers.on_executor(_run, tasks, jobs, executor)
        stack.enter_context(closing(ended))
        calls = ((task, future.result) for task, future in ended)
    for task, call in calls:
        try:
            yield task, call(), True
        except Exception as error:
            yield task, _failure(error), False


def _completed(task: _Task, fields: Mapping[str, Any]) -> Trial:
    result = fields["result"] and replace(
        fields["result"],
        problem=task.problem,
        ignored=list(task.problem.ignored),
        assumed=list(task.problem.assumed),
    )
    return replace(task.trial, status=fields["status"], error=fields["error"], result=result)
