"""A user's function as a method, a user's schedule as a start, and the figures of a comparison."""

import csv
import statistics
from pathlib import Path

import numpy as np
import pytest
from support import random_cyclic

import lotwise
from lotwise import LotPlan, instances, models, plots
from lotwise.core.options import options_of
from lotwise.methods import METHODS

WEEKS = lotwise.DynamicProblem([60, 100, 0, 140, 30], setup_cost=150, holding_cost=1)
MINE = """
import lotwise

def mine(problem, *, seed=0, extra=0.0):
    lots = problem.demand.copy()
    lots[:, 0] += extra + seed
    return lotwise.LotPlan.from_quantities(problem, lots)

def short(problem):
    return lotwise.LotPlan.from_quantities(problem, problem.demand / 2)
"""


def as_needed(problem):
    return LotPlan.from_quantities(problem, problem.demand)


def test_a_function_is_replayed_and_bounded():
    given = {}

    def mine(problem, seed, time_limit, *, width=1):
        given.update(problem=problem, seed=seed, time_limit=time_limit, width=width)
        return as_needed(problem)

    result = lotwise.solve(WEEKS, mine, seed=4, time_limit=9, width=[3])
    assert given == {"problem": WEEKS, "seed": 4, "time_limit": 9, "width": [3]}
    assert (result.method, result.status, result.cost) == ("mine", "feasible", 600)
    assert result.lower_bound == lotwise.solve(WEEKS).cost
    with pytest.raises(lotwise.InputError, match="Did you mean 'width'"):
        lotwise.solve(WEEKS, mine, widht=1)


@pytest.mark.parametrize(
    "problem", [random_cyclic(1).replace(safety_stock=9), instances.random_plant(3, 1, 3)]
)
def test_a_function_for_the_other_kinds(problem):
    theirs = lotwise.solve(problem, "milp" if problem.kind == "plant" else "dobson")
    result = lotwise.solve(problem, lambda given: given is problem and theirs.schedule)
    assert (result.cost, result.lower_bound) == pytest.approx((theirs.cost, theirs.lower_bound))


def test_a_generator_gives_its_best_and_its_progress():
    def mine(problem):
        yield as_needed(problem)
        yield lotwise.solve(problem)
        yield as_needed(problem)

    result = lotwise.solve(WEEKS, mine)
    assert result.status == "optimal"
    assert [point.cost for point in result.progress] == [600, result.cost]


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
def test_functions_in_a_comparison(jobs, run):
    Path("mine.py").write_text(MINE)
    methods = [
        lambda p: LotPlan.from_quantities(p, p.demand),
        "mine.py:mine",
        "mine.py:short",
        "auto",
    ]
    trials = lotwise.compare(WEEKS, methods, jobs=jobs, options={"extra": 2})
    assert [trial.method for trial in trials] == ["auto", "lambda", "mine", "short"]
    assert [trial.result.cost for trial in trials[1:3]] == [600, 610]
    assert trials[3].result is None and "failed the replay" in trials[3].error


def test_an_edited_function_is_run_again_despite_the_journal(run):
    line = ["compare", "zenon-2", "--method", "mine.py:mine", "--journal", "runs.jsonl", "--json"]
    costs = []
    for extra in ("0.0", "5.0"):
        Path("mine.py").write_text(MINE.replace("0.0", extra))
        costs.append(run(*line).json["results"][0]["cost"])
    assert costs[0] < costs[1]
    assert (
        run("solve", "zenon-2", "--method", "mine.py:mine", "-o", "extra=0", "--json").json["cost"]
        == costs[0]
    )
    assert "Did you mean 'mine'" in run("solve", "zenon-2", "--method", "mine.py:mien").err


def test_the_figures_of_a_comparison(run):
    Path("mine.py").write_text(MINE)
    problems = [WEEKS, WEEKS.replace(setup_cost=90)]
    trials = lotwise.compare(
        problems, ["mine.py:mine", "mine.py:short", "auto"], seeds=[0, 9], jobs=1
    )
    optima = [lotwise.solve(problem).cost for problem in problems]
    gaps = [(4 * a + 5 * seed) / best - 1 for a, best in zip((150, 90), optima) for seed in (0, 9)]
    auto, mine, short = lotwise.summarize(trials, "summary.csv")
    assert (auto["mean_gap"], short["failed"], short["mean_gap"]) == (0, 4, None)
    figures = [mine[f"{figure}_gap"] for figure in ("mean", "best", "spread")]
    assert figures == pytest.approx([np.mean(gaps), min(gaps), statistics.stdev(gaps)])
    saved = list(csv.DictReader(Path("summary.csv").read_text("utf-8-sig").splitlines()))
    assert float(saved[1]["mean_gap"]) == pytest.approx(np.mean(gaps))
    curves = {line.get_label(): line for line in plots.performance_profile(trials).lines}
    assert curves["mine"].get_xdata()[1:-1] == pytest.approx(1 + np.sort(gaps))
    assert [curves[name].get_ydata()[-1] for name in ("auto", "mine", "short")] == [1, 1, 0]


STARTS = {
    "cyclic": (random_cyclic(3, 4), {"iterations": 30}),
    "dynamic": (lotwise.load("zenon-3b"), {}),
    "plant": (instances.random_plant(3, 1, 4), {"iterations": 1}),
}


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS, ids=lambda method: f"{method.kind}-{method.name}")
def test_a_result_is_never_dearer_than_its_start(method):
    problem, options = STARTS[method.kind]
    problem = instances.random_bill(4, 2, 1, 3) if method.needs_bill else problem
    start = lotwise.solve(problem, time_limit=1e6, **options)
    brief = {"iterations": 1, "sequence": list(problem.items), "horizon": 4}
    brief = {name: brief[name] for name in options_of(method.function) if name in brief}
    for limit in (1e-6, 1e6):
        result = lotwise.solve(problem, method.name, start_from=start, time_limit=limit, **brief)
        assert result.lower_bound <= result.cost <= start.cost
        assert not [note for note in result.notes if "proof failed" in note]


@pytest.mark.slow
def test_the_searches_build_on_their_start():
    problem = instances.random_plant(12, 2, 10)
    start = lotwise.solve(problem, iterations=6)
    assert lotwise.solve(problem, iterations=1).cost > start.cost
    seen = []
    lotwise.solve(problem, iterations=1, start_from=start, on_progress=seen.append)
    assert seen[0].cost == pytest.approx(start.cost)

    line = instances.random_line(25, seed=3)
    start = lotwise.solve(line, iterations=200)
    busier = line.replace(demand_rate=1.02 * line.demand_rate)
    warm = lotwise.solve(busier, iterations=8, start_from=start)
    assert warm.cost < lotwise.solve(busier, iterations=8).cost
    assert "The start does not work" in warm.notes[0]


@pytest.mark.filterwarnings("ignore::lotwise.InputWarning")
@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("as_plant", [False, True])
def test_last_weeks_plan_is_used_as_far_as_it_goes(ending, as_plant, tmp_path):
    old = instances.random_capacitated(4, 6, 0.5)
    new = old.subset(slice(1, None), slice(1, None))
    new = new.replace(demand=1.05 * new.demand)
    new = new.replace(initial_inventory=new.demand[:, :3].sum(axis=1))
    if as_plant:
        old, new = lotwise.PlantProblem(old), lotwise.PlantProblem(new)
    lotwise.save(lotwise.solve(old, "milp"), path := tmp_path / f"old.{ending}")
    result = lotwise.solve(new, "milp", start_from=path)
    assert result.cost == pytest.approx(lotwise.solve(new, "milp").cost)
    assert repr(old.items[0]) in " ".join(result.notes) and "eft out" in " ".join(result.notes)


def test_a_start_that_falls_short_keeps_its_setups():
    start = LotPlan.from_quantities(WEEKS, [150, 0, 0, 150, 0])
    result = lotwise.solve(WEEKS, "lot-for-lot", start_from=start)
    assert result.schedule.quantities(WEEKS).tolist() == [[160, 0, 0, 170, 0]]
    assert "does not work" in result.notes[-1] and "new quantities" in result.notes[-1]


def test_a_start_must_keep_to_the_options_and_to_the_model():
    problem = random_cyclic(3, 4)
    start = lotwise.solve(problem, iterations=30)
    result = lotwise.solve(problem, iterations=2, max_runs=4, start_from=start)
    assert len(result.schedule.runs) == 4 < len(start.schedule.runs)

    best = lotwise.solve(WEEKS)
    model = models.lot_sizing_model(WEEKS)
    model.setup["item", 3].fix(0)
    result = lotwise.solve(model, start_from=best)
    assert result.cost > best.cost and "setup[item,3]" in result.notes[-1]


def test_a_slowed_schedule_is_held_against_the_bound_for_slowed_ones():
    slowed = lotwise.solve("chang", "fixed-rate", iterations=5)
    own = lotwise.solve("chang", lambda problem: slowed)
    started = lotwise.solve("chang", "common-cycle", start_from=slowed)
    for result in (own, started):
        assert (result.cost, result.lower_bound) == pytest.approx((slowed.cost, slowed.lower_bound))
        assert result.details["slowed"] is True
