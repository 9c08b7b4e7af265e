import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lotwise
from lotwise import DynamicProblem, LotPlan
from lotwise.heuristics.dynamic.setup_searches.genetic import backward_shifts, crossed, mutated
from lotwise.heuristics.selection import stochastic_remainder
from lotwise.instances import random_catalogue
from lotwise.instances.bundled import published
from lotwise.methods import METHODS

DYNAMIC = [method for method in METHODS if method.kind == "dynamic"]
WITH_LOT_LIMITS = [method.name for method in DYNAMIC if "min_lot" in method.honours]


def lots(problem, method, **options):
    return lotwise.solve(problem, method, **options).schedule.quantities(problem)[0].tolist()


@pytest.mark.parametrize(
    ("name", "method", "cost", "optimum"),
    [
        ("zenon-1", "silver-meal", 258, 258),
        ("zenon-1", "least-unit-cost", 328, 258),
        ("zenon-1", "part-period", 286, 258),
        ("zenon-2", "silver-meal", 124, 94),
        ("zenon-2", "least-unit-cost", 120, 94),
        ("zenon-3a", "lot-for-lot", 78, 78),
        ("zenon-3b", "silver-meal", 2312.2, 2298.4),
        ("zenon-3b", "annealing", 2298.4, 2298.4),
    ],
)
def test_reference_costs_and_gaps(name, method, cost, optimum):
    result = lotwise.solve(name, method)
    assert (result.cost, result.lower_bound) == pytest.approx((cost, optimum))


@pytest.mark.parametrize(
    ("method", "periods"),
    # Level demand of 10, S = 30, h = 1: the first three criteria tie at three periods.
    [
        ("silver-meal", 3),
        ("groff", 3),
        ("least-unit-cost", 3),
        ("incremental-part-period", 3),
        ("part-period", 3),
        ("freeland-colley", 4),
        ("period-order-quantity", 2),
        ("fixed-quantity", 2.5),
    ],
)
def test_first_lot_worked_by_hand(method, periods):
    assert lots(DynamicProblem([10] * 8, setup_cost=30, holding_cost=1), method)[0] == 10 * periods


@pytest.mark.parametrize("method", WITH_LOT_LIMITS)
@pytest.mark.parametrize(
    ("demand", "columns", "expected"),
    [
        ([60], {"lot_multiple": 50}, [100]),
        ([20, 20, 20], {"min_lot": 100}, [100, 0, 0]),
        ([10], {"min_lot": 70, "lot_multiple": 30}, [90]),
        ([0.1, 0.2], {"initial_inventory": 0.3, "min_lot": 5}, [0, 0]),
        ([10, 10], {"initial_inventory": 25, "safety_stock": 8, "lot_multiple": 5}, [0, 5]),
    ],
)
def test_what_erp_systems_get_wrong(method, demand, columns, expected):
    problem = DynamicProblem(demand, setup_cost=1, holding_cost=1, **columns)
    assert lots(problem, method) == expected


@pytest.mark.parametrize("column", ["min_lot", "max_inventory", "backorder_cost", "capacity"])
def test_a_method_honours_a_column_or_refuses(column):
    problem = lotwise.load("zenon-2").replace(**{column: 30})
    for method in DYNAMIC:
        if column in method.honours:
            assert lotwise.verify(problem, lotwise.solve(problem, method.name))
        else:
            with pytest.raises(lotwise.InputError, match=f"cannot honour the column {column}"):
                lotwise.solve(problem, method.name)


amounts = st.sampled_from([0, 0, 0.1, 1 / 3, 7, 20, 55.5])


@given(st.lists(st.tuples(*[amounts] * 5), min_size=1, max_size=7), amounts, st.integers(0, 99))
def test_every_method_gives_a_plan_that_replays(rows, opening, pick):
    demand, setup, holding, price, safety = zip(*rows)
    problem = DynamicProblem(
        demand,
        setup_cost=setup,
        holding_cost=holding,
        unit_cost=price,
        safety_stock=safety,
        initial_inventory=opening,
    )
    optimum = lotwise.solve(problem).cost
    for method in DYNAMIC[pick % 3 :: 3]:
        options = {"iterations": 5} if method.name in ("genetic", "annealing") else {}
        window = 1 + pick % 4 if pick > 70 else None
        result = lotwise.solve(problem, method.name, window=window, **options)
        assert result.cost >= optimum * (1 - 1e-9)
        assert result.lower_bound == pytest.approx(optimum, rel=1e-6)
        assert result.progress[-1].cost == pytest.approx(result.cost)


def test_population_is_the_papers():
    for name, population in published("zenon")["populations"].items():
        assert np.array(backward_shifts(lotwise.load(name).demand[0])).tolist() == population
    assert len(backward_shifts(lotwise.load("zenon-3a").demand[0])[1:]) == 74


def test_operators():
    setups = np.array([12, 0, 0, 45, 0, 0, 32, 56]) > 0
    assert np.flatnonzero(mutated(setups, 3)).tolist() == [0, 2, 6, 7]
    assert np.flatnonzero(mutated(setups, 4)).tolist() == [0, 3, 4, 7]
    rng, parents = np.random.default_rng(0), np.array([[1, 1, 0, 1, 0, 1], [1, 0, 1, 1, 1, 0]]) > 0
    assert (crossed(rng, parents) * 1).tolist() == [[1, 1, 0, 1, 1, 0], [1, 0, 1, 1, 0, 1]]
    copies = np.bincount(stochastic_remainder(rng, np.array([0.55, 0.3, 0.15]), 10))
    assert copies.tolist() in ([6, 3, 1], [5, 3, 2])


@pytest.mark.parametrize(
    ("name", "optimum"), [("zenon-1", 258), ("zenon-2", 94), ("zenon-3a", 78), ("zenon-3b", 2298.4)]
)
def test_genetic_finds_the_optimum(name, optimum):
    """benchmarks/ repeats this over ten seeds."""
    assert lotwise.solve(name, "genetic", iterations=10**6).cost == pytest.approx(optimum)


def test_rolling_horizon(run):
    problem = random_catalogue(2, 20, seed=4)
    optimum = lotwise.solve(problem).cost
    assert lotwise.solve(problem, window=20).cost == pytest.approx(optimum)
    assert lotwise.solve(problem, window=1).cost == lotwise.solve(problem, "lot-for-lot").cost
    assert run("solve", "zenon-3b", "--window", 4, "--json").json["gap"] > 0.01
    peak = DynamicProblem([0, 0, 20], setup_cost=1, holding_cost=1, capacity=10)
    with pytest.raises(lotwise.UndecidedError, match="dead end in period 3"):
        lotwise.solve(peak, window=1)


def test_verify_says_what_the_optimum_would_save():
    problem = lotwise.load("zenon-2")
    plan = LotPlan.from_quantities(problem, published("zenon")["table_7_least_unit_cost"])
    verdict = lotwise.verify(problem, plan, saving=True)
    assert verdict.cost == 158
    assert verdict.details["optimum"] == {"cost": 94, "saving": 64, "proven": True}


def test_the_papers_scheme_mates_one_pair_a_generation(monkeypatch):
    pools = []

    def watched(rng, pool):
        pools.append(pool.copy())
        return crossed(rng, pool)

    monkeypatch.setattr("lotwise.heuristics.dynamic.setup_searches.genetic.crossed", watched)
    result = lotwise.solve("zenon-2", "genetic", scheme="one-pair", iterations=2000, patience=2000)
    assert [len(pool) for pool in pools] == [2] * 2000
    assert (pools[0][0] & pools[0][1])[1:].any()
    assert [point.cost for point in result.progress if not point.iteration][-1] == 95
    assert result.cost in (94, 95)  # The optimum, or the paper's own result.
