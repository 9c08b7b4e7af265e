import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import YEAR, bomberger, cyclic, random_cyclic

import lotwise
from lotwise import instances


def test_dobson_uses_powers_of_two_and_beats_equal_lots_on_a_busy_machine():
    result = lotwise.solve(bomberger(99), "dobson")
    assert set(result.details["frequencies"]) <= {1, 2, 4, 8, 16, 32}
    assert result.lower_bound < result.cost < 31000 / YEAR


def test_auto_comes_close_to_the_bound_on_a_busy_machine():
    assert lotwise.solve(bomberger(99), iterations=700).cost * YEAR < 30405.15 * 1.001


def test_auto_beats_the_best_idle_times_of_every_published_sequence_for_ham():
    assert lotwise.solve("ham", iterations=1200).cost < 24.678


def test_a_group_is_visited_more_than_once_when_that_pays():
    problem = lotwise.CyclicProblem(
        ["A", "B", "C"],
        demand_rate=[40, 1, 1],
        production_rate=[200, 4, 4],
        setup_time=0.01,
        setup_cost=1,
        holding_cost=1,
        groups=["fast", "slow", "slower"],
        group_setup_cost=[5, 50, 80],
    )
    result = lotwise.solve(problem, iterations=200)
    order = [run.item for run in result.schedule.runs]
    assert sum(a != b == "A" for a, b in zip(order, order[1:] + order[:1])) > 1
    assert result.cost < 0.9 * lotwise.solve(problem, "moon-genetic").cost


def test_a_seed_and_an_iteration_count_give_one_result():
    first, second = (lotwise.solve("bomberger", seed=3, iterations=60) for _ in range(2))
    assert first.schedule == second.schedule


def test_it_stops_at_the_bound():
    result = lotwise.solve(cyclic(demand_rate=10, setup_cost=50, holding_cost=0.1), iterations=999)
    assert result.status == "optimal"
    assert result.progress[-1].iteration <= 1


def test_ctrl_c_returns_the_best_so_far():
    seen = []

    def interrupt(progress):
        seen.append(progress.cost)
        if len(seen) == 3:
            raise KeyboardInterrupt

    result = lotwise.solve("bomberger", on_progress=interrupt, iterations=500)
    assert result.cost == pytest.approx(seen[2])
    assert "Interrupted" in result.notes[0]


@settings(max_examples=12)
@given(st.integers(0, 999), st.booleans(), st.booleans(), st.floats(1, 4), st.integers(0, 8))
@pytest.mark.slow
def test_caps_hold_and_the_common_cycle_is_never_better(seed, grouped, equal, stretch, extra):
    problem = instances.random_grouped(seed=seed) if grouped else random_cyclic(seed, 5)
    with pytest.raises(lotwise.InfeasibleError) as refusal:
        lotwise.solve(problem, max_cycle=1e-3)
    cap = float(re.search(r"can is ([\d.]+)\.", str(refusal.value))[1]) * stretch
    caps = {"max_cycle": cap, "max_runs": 5 + extra, "equal_lots": equal}
    result = lotwise.solve(problem, iterations=1 if equal else 30, **caps)
    assert result.schedule.cycle_length <= cap * (1 + 1e-9)
    assert len(result.schedule.runs) <= 5 + extra
    plain = lotwise.solve(problem, "sequence", sequence=problem.items, max_cycle=cap)
    assert result.lower_bound <= result.cost <= plain.cost * (1 + 1e-7)
    if equal:
        for item in problem.items:
            sizes = [run.quantity for run in result.schedule.runs if run.item == item]
            assert np.ptp(sizes) <= 1e-9 * sizes[0]


def test_too_few_runs_names_the_smallest_cap(run):
    done = run("solve", "bomberger", "-o", "max_runs=9")
    assert done.code == 1
    assert "smallest that can is 10" in done.err


def test_equal_lots_match_the_best_published_schedule():
    assert lotwise.solve("bomberger", equal_lots=True, iterations=1).cost * YEAR < 7697.1


@pytest.mark.parametrize(("items", "gap"), [(30, 0.015), (300, 0.03)])
def test_large_problems(items, gap):
    problem = instances.random_cyclic(items, 0.9, seed=1)
    assert problem.utilization == pytest.approx(0.9)
    assert lotwise.solve(problem, iterations=15).gap < gap
