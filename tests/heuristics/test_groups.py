import pytest

import lotwise
from lotwise.core.search import Search
from lotwise.heuristics.cyclic.groups.frequency_searches import kuo_inman_trials, moon_rounds
from lotwise.heuristics.cyclic.groups.group_cycle import GroupCycle
from lotwise.instances import random_grouped
from lotwise.instances.bundled import published
from lotwise.methods import METHODS

HAM = lotwise.load("ham")


@pytest.mark.parametrize(
    ("table", "modified", "trials"),
    [("table_3", False, kuo_inman_trials), ("table_4", True, moon_rounds)],
)
def test_the_printed_equation_gives_the_papers_tables(table, modified, trials):
    cycle = GroupCycle(HAM, modified, printed=True)
    ours = [[list(each), round(cycle.cost(each), 2)] for each in trials(cycle, Search())]
    assert ours == [row[:2] for row in published("moon")[table]]


@pytest.mark.parametrize(
    ("method", "frequencies", "aligned", "best_idle"),
    [
        ("kuo-inman", "2,3,2,2,3", 26.602, 25.011),
        ("moon", "2,3,2,3,4", 25.82, 24.678),
        ("moon-genetic", "6,7,2,3,4", 25.32, 24.741),
    ],
)
def test_aligned_and_best_idle_costs(method, frequencies, aligned, best_idle):
    given = lotwise.solve(HAM, method, frequencies=frequencies)
    assert given.cost == pytest.approx(aligned, abs=0.005)
    assert all(given.details["starts_at_zero_stock"])
    retimed = lotwise.solve(HAM, method, frequencies=frequencies, idle="best")
    assert retimed.cost == pytest.approx(best_idle, abs=0.001)
    assert lotwise.solve(HAM, method).cost <= given.cost * (1 + 1e-9)


def test_hams_common_cycle():
    assert lotwise.solve(HAM, "common-cycle").cost == pytest.approx(32.02, abs=0.005)


@pytest.mark.parametrize("method", ["kuo-inman", "moon", "moon-genetic"])
def test_practicality_rule(method):
    problem = random_grouped(5, "low", seed=3)
    frequencies = lotwise.solve(problem, method).details["frequencies"]
    for group in set(problem.groups):
        own = sorted(m for m, g in zip(frequencies, problem.groups) if g == group)
        assert own[-1] <= own[-2] + 1


def test_methods_without_groups_say_so():
    for method in METHODS:
        if method.kind == "cyclic" and "group" not in method.honours:
            with pytest.raises(lotwise.InputError, match="cannot handle groups"):
                lotwise.solve(HAM, method.name)


@pytest.mark.parametrize(("items", "groups"), [(5, 2), (15, 3), (25, 5)])
@pytest.mark.parametrize(("level", "low"), [("low", 0.3), ("medium", 0.5), ("high", 0.7)])
def test_generator_follows_tables_6_and_7(items, groups, level, low):
    problem = random_grouped(items, level, seed=1)
    assert problem == random_grouped(items, level, seed=1) != random_grouped(items, level, seed=2)
    assert (len(problem), len(set(problem.groups))) == (items, groups)
    assert low <= problem.utilization <= low + 0.2


def test_the_printed_equation_gives_the_published_sequence_and_its_replay():
    result = lotwise.solve("ham", "moon-genetic", equation="printed", iterations=1000)
    assert result.details["frequencies"] == [6, 7, 2, 3, 4]
    assert (result.details["printed_cost"], result.cost) == pytest.approx((24.85, 25.62), abs=0.005)
    assert "24.846" in result.notes[0] and not all(result.details["starts_at_zero_stock"])
