import math

import numpy as np
import pytest
from support import BOMBERGER, YEAR, bomberger, random_cyclic

import lotwise
from lotwise.core.cyclic.periods import bomberger_period
from lotwise.heuristics.crossover import crossed
from lotwise.heuristics.cyclic.equal_lots.tabu import golden_section_period
from lotwise.heuristics.selection import linear_ranking
from lotwise.instances.bundled import published

ROWS = published("tabu")["table_2"]


@pytest.mark.parametrize("row", ROWS[::4], ids=lambda row: str(row[0]))
def test_cold_starts_match_the_published_columns(row):
    """`lotwise reproduce tabu` runs all 17."""
    percent, _, _, genetic, tabu = row
    problem = bomberger(percent)
    assert lotwise.solve(problem, "tabu", iterations=600).cost * YEAR <= min(genetic, tabu) + 0.005
    assert lotwise.solve(problem, "genetic", iterations=1000).cost * YEAR <= genetic + 0.005


def test_golden_section_against_the_closed_form():
    rng, kinds = np.random.default_rng(0), set()
    for seed in range(200):
        problem, k = random_cyclic(seed), tuple(rng.integers(1, 4, 4))
        expected = bomberger_period(problem, k)
        kinds.add(math.isinf(expected))
        assert golden_section_period(problem, k) == pytest.approx(expected, rel=1e-6)
    assert kinds == {True, False}


@pytest.mark.parametrize("crossover", ["uniform", "two-point"])
@pytest.mark.parametrize("rates", ["fixed", "varying"])
def test_genetic_variants_solve_changs_example(crossover, rates):
    options = {"policy": "power-of-two", "crossover": crossover, "rates": rates, "iterations": 100}
    result = lotwise.solve("chang", "genetic", **options)
    assert result.details["multipliers"] == [2, 2, 2, 1, 2]
    assert result.cost == pytest.approx(71.268, abs=5e-4)


@pytest.mark.parametrize("method", ["tabu", "genetic", "les"])
def test_an_exact_start_is_kept(method):
    result = lotwise.solve(bomberger(50), method, start="exact", iterations=1)
    assert result.cost * YEAR <= BOMBERGER[50][1] + 1e-3
    assert result.progress[-1].cost <= result.progress[0].cost


def test_search_parts():
    assert linear_ranking(np.array([5, 1, 3])) == pytest.approx([0, 2 / 3, 1 / 3])
    parents = np.array([[0] * 30, [1] * 30])
    children = crossed(np.random.default_rng(1), parents, 1, "two-point")
    assert (children.sum(axis=0) == 1).all() and 0 < np.count_nonzero(np.diff(children[0])) <= 2


def test_classics():
    assert lotwise.solve("bom4", "haessler").cost * YEAR == pytest.approx(7697.1, abs=0.05)
    # With room on the machine, Doll and Whybark's iteration needs no repair.
    assert lotwise.solve("bom1", "doll-whybark").cost * YEAR == pytest.approx(4078.15, abs=0.01)
    bounds = lotwise.bound("bom4")
    for method in ("doll-whybark", "goyal", "madigan"):
        assert lotwise.solve("bom4", method).cost < 0.9 * bounds.common_cycle
    common = lotwise.solve("bom4", "common-cycle").schedule.cycle_length
    assert lotwise.solve("bom4", "madigan").details["basic_period"] == pytest.approx(common)


def test_fixed_rate_on_changs_example():
    best = lotwise.solve("chang", "fixed-rate", iterations=100)
    assert best.lower_bound <= best.cost <= 61.53 < lotwise.bound("chang").tcl
    paper = lotwise.solve("chang", "fixed-rate", idle="first-period", multipliers=(2, 2, 2, 1, 2))
    assert paper.cost == pytest.approx(70.958, abs=5e-4)


@pytest.mark.parametrize("idle", ["own", "first-period"])
@pytest.mark.parametrize("seed", range(12))
def test_slowed_formula_is_the_replay(idle, seed):
    from lotwise.heuristics.cyclic.equal_lots.fixed_rate import _slowed

    problem, k = random_cyclic(seed, 5, 0.1), 2 ** np.random.default_rng(seed).integers(4, size=5)
    result = lotwise.solve(problem, "fixed-rate", idle=idle, multipliers=k)
    assert result.lower_bound <= result.cost == pytest.approx(_slowed(problem, k[None], idle)[0][0])
    assert all(result.details["starts_at_zero_stock"])
