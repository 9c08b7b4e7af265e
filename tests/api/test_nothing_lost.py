"""Ctrl-C, an unexpected error or a dead process may end a search, but not lose its plan."""

import logging
import signal
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path

import pytest
from full_lines import full_line
from plant_oracle import one_batch_plant
from support import doubled_unless_3, random_cyclic

import lotwise
from lotwise import instances
from lotwise.core.options import options_of
from lotwise.core.search import Search
from lotwise.experiments import workers
from lotwise.methods import METHODS

pytestmark = pytest.mark.slow
NEEDED = {"sequence": ["P0", "P1", "P2", "P1"], "max_runs": 5, "iterations": 2, "horizon": 4}


@contextmanager
def ctrl_c_in_stage(number):
    """Presses it as the stage with this number begins. Gives the names of those that began."""
    stages = []

    class Presser(logging.Handler):
        def emit(self, record):
            if record.levelno == logging.DEBUG:
                stages.append(record.getMessage())
                if len(stages) == number:
                    signal.raise_signal(signal.SIGINT)

    log, presser = logging.getLogger("lotwise"), Presser()
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    log.addHandler(presser)
    log.setLevel(logging.DEBUG)
    try:
        yield stages
    finally:
        log.setLevel(logging.NOTSET)
        log.removeHandler(presser)
        signal.signal(signal.SIGINT, before)


def runs():
    plain = {
        "cyclic": random_cyclic(1, 3),
        "dynamic": lotwise.load("zenon-3b"),
        "plant": instances.random_plant(3, 1, 4, seed=1),
    }
    for method in METHODS:
        problem = instances.random_bill(4, 2, 1, 3) if method.needs_bill else plain[method.kind]
        yield pytest.param(method, problem, id=f"{method.kind}-{method.name}")
    auto = {method.kind: method for method in METHODS if method.name == "auto"}
    yield pytest.param(auto["cyclic"], instances.random_line(5, limits=True), id="line")
    yield pytest.param(auto["dynamic"], instances.random_capacitated(3, 6), id="capacitated")
    yield pytest.param(auto["plant"], instances.random_plant(5, 2, 5), id="larger plant")
    yield pytest.param(auto["plant"], instances.random_bill(14, 3, 2, 6), id="bill of materials")
    yield pytest.param(auto["plant"], one_batch_plant(1, 4, 12), id="one batch per period")


@pytest.mark.parametrize(("method", "problem"), list(runs()))
def test_ctrl_c_in_each_stage_of_each_method(method, problem):
    options = {key: NEEDED[key] for key in options_of(method.function) if key in NEEDED}
    with ctrl_c_in_stage(0) as stages:
        whole = lotwise.solve(problem, method.name, time_limit=1e6, **options)
    assert len(stages) >= 2
    for number in range(1, len(stages) + 1):
        seen = []
        try:
            with ctrl_c_in_stage(number):
                cut = lotwise.solve(
                    problem, method.name, time_limit=1e6, on_progress=seen.append, **options
                )
        except KeyboardInterrupt:
            assert seen == [], stages[number - 1]
            continue
        assert "Interrupted" in cut.notes[0]
        assert cut.cost == lotwise.verify(problem, cut).cost <= seen[-1].cost * (1 + 1e-6)
        assert cut.lower_bound <= whole.cost * (1 + 1e-7)


def test_ctrl_c_in_each_stage_of_a_rollout():
    problem, wheel, running = full_line(3)
    placing = {"horizon": 2 * wheel.cycle_length, "running": running}
    with ctrl_c_in_stage(0) as stages:
        lotwise.rollout(problem, wheel, time_limit=1e6, **placing)
    assert stages
    for number in range(1, len(stages) + 1):
        with ctrl_c_in_stage(number):
            cut = lotwise.rollout(problem, wheel, time_limit=1e6, **placing)
        assert cut.runs and any("Interrupted" in note for note in cut.notes)


def test_a_second_ctrl_c_still_gives_the_best_plan_so_far():
    seen = []

    def press(progress):
        seen.append(progress.cost)
        if len(seen) == 1:
            raise KeyboardInterrupt

    result = lotwise.solve(instances.random_plant(), iterations=1, on_progress=press)
    assert result.status == "feasible"
    assert result.lower_bound < result.cost == pytest.approx(seen[0])


@pytest.mark.parametrize("flags", [(), ("--out", "mine.xlsx")])
def test_an_unexpected_error_exits_with_4_and_saves_the_plan(flags, run, monkeypatch):
    record = Search.record

    def fail_once_there_is_a_plan(search, *arguments):
        improved = record(search, *arguments)
        if search.logged is search and search.fallback:
            monkeypatch.setattr(Search, "record", record)
            raise ZeroDivisionError("on purpose")
        return improved

    monkeypatch.setattr(Search, "record", fail_once_there_is_a_plan)
    done = run("solve", "bomberger", "-o", "iterations=5", *flags)
    saved = flags[-1] if flags else "lotwise-best-plan.json"
    assert done.code == 4 and "on purpose" in done.err and "Traceback" not in done.err
    assert saved in done.err and Path(saved).exists()
    assert run("verify", "bomberger", saved).code == 0


def test_verbose_shows_each_stage_with_its_cost_and_bound(run):
    done = run("solve", "bomberger", "-o", "iterations=5", "--verbose", "--json")
    lines = [line for line in done.err.splitlines() if " s " in line and "bound" in line]
    assert len(lines) >= 4
    assert f"{done.json['cost']:.2f}"[:4] in lines[-1]
    assert run("solve", "bomberger", "-o", "iterations=5", "--json").err == ""


@pytest.mark.parametrize("own_pool", [False, True])
def test_a_dead_process_loses_only_its_own_task(own_pool):
    if own_pool:
        pool = ProcessPoolExecutor(2, get_context("spawn"))
        ended = workers.on_executor(doubled_unless_3, range(12), 2, pool)
    else:
        ended = workers.in_processes(doubled_unless_3, range(12), 2)
    results = {task: None if future.exception() else future.result() for task, future in ended}
    assert results == {n: None if n == 3 else 2 * n for n in range(12)}
