import gc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cyclic

from lotwise import CyclicSchedule, InputError, Run, verify

A, B = Run("A", 1, 2, 200), Run("B", 3.5, 4, 400)


def judge(*runs, problem=None):
    return verify(problem or cyclic(), CyclicSchedule(20, runs), tolerance=0)


def test_cost_by_hand():
    verdict = judge(A, B)
    assert verdict.cost == pytest.approx(80 / 20 + 0.1 * 180 / 2 + 0.2 * 320 / 2)
    assert verdict.details["opening_stock"] == pytest.approx({"A": 10, "B": 70})
    assert verdict.details["machine"]["idle"] == pytest.approx(12.5 / 20)
    assert verdict.details["starts_at_zero_stock"] == [True, True]


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        (
            (A, replace(B, start=3.25)),
            "A starting at 1 and the run of B starting at 3.25 overlap by 0.25",
        ),
        (
            (A, replace(B, start=16.5)),
            "B starting at 16.5 and the run of A starting at 1 overlap by 0.5",
        ),
        ((A, replace(B, quantity=300)), "B falls short by 100 each cycle"),
        ((A, replace(B, quantity=300)), "runs out at 18.5"),
        ((A,), "B is never made"),
        ((A, replace(B, duration=5, quantity=500)), "B is overproduced by 100"),
        ((A, replace(B, duration=3)), "too fast"),
        ((A, replace(B, duration=0)), "too fast"),
        ((A, replace(B, duration=25)), "overlap"),
    ],
)
def test_each_fault_is_named(runs, words):
    verdict = judge(*runs)
    assert (verdict.verdict, verdict.cost) == ("infeasible", None)
    assert words in " ".join(verdict.reasons)


def test_a_long_run_clashes_with_every_run_inside_it():
    halves = Run("A", 5, 1, 100), Run("A", 9, 1, 100)
    assert judge(Run("B", 1, 12, 400), *halves).clashes == ((0, 1), (0, 2))


def test_group_setup_only_when_the_group_changes():
    grouped = {"group_setup_time": 1, "group_setup_cost": 100}
    assert judge(A, B, problem=cyclic(groups=["G", "G"], **grouped)).cost == judge(A, B).cost
    apart = cyclic(groups=["G", "H"], **grouped)
    assert "overlap by 1" in judge(A, B, problem=apart).reasons[0]
    later = judge(A, replace(B, start=5), problem=apart)
    assert later.cost == pytest.approx(judge(A, B).cost + 200 / 20)


def test_unknown_item_is_bad_input():
    with pytest.raises(InputError, match="'C'"):
        judge(A, B, Run("C", 9, 1, 1))


@given(st.floats(0.1, 0.9), st.floats(1, 1.5), st.floats(-40, 40))
def test_cost_matches_a_simulation_in_small_steps(share, slowness, shift):
    runs = [
        Run("A", shift + 1, 2 * share * slowness, 200 * share),
        Run("B", shift + 5, 4 * slowness, 400),
        Run("A", shift + 13, 2 * (1 - share), 200 * (1 - share)),
    ]
    times, cost = np.arange(0, 20, 0.0005), 130 / 20
    for item, demand, holding in (("A", 10, 0.1), ("B", 20, 0.2)):
        made = sum(
            ((times - r.start) % 20 < r.duration) * r.quantity / r.duration
            for r in runs
            if r.item == item
        )
        stock = np.cumsum(made - demand) * 0.0005
        cost += holding * (stock - stock.min()).mean()
    assert judge(*runs).cost == pytest.approx(cost, rel=2e-3)


@pytest.mark.parametrize("enabled", [True, False])
def test_the_garbage_collector_is_left_as_it_was_found(enabled):
    (gc.enable if enabled else gc.disable)()
    try:
        assert judge(A, B)
        with pytest.raises(InputError):
            judge(Run("Unknown", 1, 2, 200))
        assert gc.isenabled() == enabled
    finally:
        gc.enable()
