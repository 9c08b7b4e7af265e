import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import cyclic

import lotwise
from lotwise.methods import METHODS

PLAN = (["chang", "bom1"], ["tabu", "genetic"], [0, 1])
BRIEF = {"options": {"iterations": 3}}
pytestmark = pytest.mark.slow


def schedules(trials):
    return [(t.problem, t.method, t.seed, t.result.schedule) for t in trials]


def test_results_do_not_depend_on_the_workers():
    alone = lotwise.solve_many(*PLAN, jobs=1, **BRIEF)
    assert len({trial.result.cost for trial in alone}) > 2
    assert schedules(lotwise.solve_many(*PLAN, jobs=2, **BRIEF)) == schedules(alone)
    with ThreadPoolExecutor(3) as pool:
        assert schedules(lotwise.solve_many(*PLAN, executor=pool, **BRIEF)) == schedules(alone)


def test_a_local_dask_cluster(run):
    from distributed import Client, LocalCluster

    line = ["compare", "zenon-3b", "--method", "milp,genetic", "-o", "iterations=3", "--json"]
    line += ["--seeds", 4]
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 2}
    with LocalCluster(n_workers=2, **settings) as cluster:
        remote = run(*line, "--scheduler", cluster.scheduler_address).json["results"]
        with Client(cluster) as client:

            def mine(problem):
                return lotwise.LotPlan.from_quantities(problem, problem.demand)

            own = lotwise.compare("zenon-3b", [mine], executor=client.get_executor())[0].result
    local = run(*line, "--jobs", 1).json["results"]
    assert own.cost == lotwise.solve("zenon-3b", "lot-for-lot").cost
    assert [row["cost"] for row in remote] == [row["cost"] for row in local]
    assert all(row["cost"] for row in local) and len(local) == 8


def test_an_interrupted_run_resumes(tmp_path):
    journal, ran = tmp_path / "trials.jsonl", []

    def stop_after_three(trial):
        ran.append(trial)
        if len(ran) == 3:
            raise KeyboardInterrupt

    settings = {"jobs": 1, "journal": journal, "on_trial": stop_after_three, **BRIEF}
    with pytest.raises(KeyboardInterrupt):
        lotwise.solve_many(*PLAN, **settings)
    journal.write_bytes(journal.read_bytes()[:-50])
    resumed = lotwise.solve_many(*PLAN, **settings)
    assert len(ran) == 3 + 6
    assert schedules(resumed) == schedules(lotwise.solve_many(*PLAN, jobs=1, **BRIEF))
    assert lotwise.solve_many(*PLAN, **settings) == resumed and len(ran) == 9


def test_another_file_is_not_taken_for_a_journal(tmp_path):
    (other := tmp_path / "items.csv").write_text("item,demand\n")
    with pytest.raises(lotwise.InputError, match="not a lotwise journal"):
        lotwise.solve_many(["chang"], journal=other)
    assert other.read_text() == "item,demand\n"


def test_one_failure_does_not_lose_the_rest():
    problems = ["nowhere.csv", cyclic(holding_cost=0), "ham", "zenon-1", "chang"]
    trials = lotwise.solve_many(problems, ["basic-period"], jobs=1)
    assert [trial.status for trial in trials] == ["error"] * 4 + ["optimal"]
    assert "cannot handle groups" in trials[2].error


def test_compare_runs_the_methods_that_apply(run):
    done = run("compare", "chang", "-o", "iterations=5", "-o", "horizon=2", "--jobs", 1)
    for method in METHODS:
        if method.kind == "cyclic" and not method.on_request:
            assert method.name in done.out
    assert "optimal in its class" in done.out and max(map(len, done.out.splitlines())) <= 80
    assert run("compare", "chang", "-o", "iteratons=5").code == 2


def test_methods_lists_options(run):
    listed = json.loads(run("methods", "--json").out)
    assert all(method["description"] for method in listed)
    assert "horizon=8" in run("methods").out
    assert "-o tenure=5" in run("methods", "tabu").out
