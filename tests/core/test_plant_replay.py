"""A plant's rules, on a plan that is priced by hand."""

import math

import pytest

import lotwise
from lotwise import DynamicProblem, Lot, LotPlan, PlantProblem

BASE = DynamicProblem(
    [[4, 4, 0], [0, 3, 3], [2, 0, 2]], items=list("ABC"), setup_cost=10, holding_cost=1
)
PLANT = PlantProblem(
    BASE,
    ["L1", "L2"],
    routes=[[1, 1, 0], [0, 1, 1]],
    capacity=8,
    setup_time=1,
    changeover_time=[[0, 2, 0], [1, 0, 0], [0, 0, 0]],
    changeover_cost=[[0, 7, 0], [3, 0, 5], [0, 6, 0]],
    initial_item={"L1": "A"},
)
ROWS = [
    ("L1", 1, "A", 5),
    ("L1", 2, "A", 3),
    ("L1", 2, "B", 2),
    ("L1", 3, "B", 3),
    ("L2", 1, "C", 4),
    ("L2", 2, "B", 1),
]
# A continues for nothing. Then A to B, C with no item before it, and C to B. Stock: 1 A, 2 + 2 C.
COSTS = {"setup": (10 + 7) + 10 + (10 + 6), "holding": 1 + 4}


def plan(rows=ROWS):
    return LotPlan(Lot(item, str(t), quantity, machine=m) for m, t, item, quantity in rows)


def test_the_cost_is_the_one_worked_by_hand():
    verdict = lotwise.verify(PLANT, plan())
    assert (verdict.cost, verdict.details["costs"]) == (48, COSTS)


def test_without_carry_over_each_lot_pays_its_setup():
    plain = PlantProblem(BASE, PLANT.machines, routes=PLANT.routes)
    assert lotwise.verify(plain, plan()).cost == 6 * 10 + 5


def test_a_lot_of_nothing_makes_the_setup_ahead():
    rows = [
        ("L1", 1, "A", 8),
        ("L1", 2, "B", 0),
        ("L1", 3, "B", 3),
        ("L2", 1, "C", 4),
        ("L2", 2, "B", 3),
    ]
    tight = PLANT.replace(capacity=[[8, 3, 3], [8, 8, 8]])
    assert lotwise.verify(tight, plan(rows)).details["costs"]["setup"] == COSTS["setup"]
    (reason,) = lotwise.verify(tight, plan(rows[:1] + rows[2:])).reasons
    assert reason.startswith("Machine 'L1', period 3: setups and production take 6")


def test_overtime_is_paid_for_up_to_its_limit():
    verdict = lotwise.verify(PLANT.replace(capacity=6, max_overtime=2, overtime_cost=9), plan())
    assert verdict.cost == 48 + 2 * 9
    assert verdict.details["overtime"] == [{"machine": "L1", "period": "2", "time": 2}]


FORBIDDEN = [[0, math.inf, 0], [0, 0, 0], [0, 0, 0]]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"capacity": 7}, "Machine 'L1', period 2: setups and production take 8, which is 1 over"),
        ({"capacity": 6, "max_overtime": 1}, "1 over the capacity with overtime of 7"),
        (
            {"routes": [[1, 1, 0], [0, 0, 1]], "unit_time": [[1, 1, 1], [1, 99, 1]]},
            "Machine 'L2', period 2, item 'B': it has no route",
        ),
        (
            {"changeover_cost": FORBIDDEN},
            "'L1', period 2, item 'B': the changeover from 'A' is forb",
        ),
        (
            {"min_lot": [[99, 5, 0], [0, 2, 4]]},
            "'L2', period 2, item 'B': the run that begins here",
        ),
        ({"lot_multiple": [[8, 5, 1], [1, 1, 3]]}, "makes 4, which is no multiple of 3"),
        ({"warehouse_capacity": 4, "unit_space": [1, 1, 2]}, "Period 1: the closing stock takes 5"),
        ({"max_inventory": [[0], [9], [9]]}, "Item 'A', period 1: closing stock 1 is above"),
    ],
)
def test_each_fault_is_named_with_its_place(change, words):
    verdict = lotwise.verify(PLANT.replace(**change), plan())
    assert verdict.verdict == "infeasible"
    (reason,) = verdict.reasons
    assert words in reason


def test_demand_may_wait_at_the_end_only_if_that_is_allowed_and_has_a_cost():
    short, waiting = plan(ROWS[:3] + ROWS[4:]), PLANT.replace(backorder_cost=4)
    assert not lotwise.verify(waiting, short)
    assert not lotwise.verify(PLANT.replace(allow_final_backlog=True), short)
    verdict = lotwise.verify(waiting.replace(allow_final_backlog=True), short)
    assert (verdict.cost, verdict.details["final_backlog"]) == (48 + 3 * 4, {"B": 3})


def test_rounded_lots_pass_only_if_some_true_lots_work_as_a_whole():
    base = DynamicProblem([[10 / 3]] * 3, items=list("ABC"), setup_cost=1, holding_cost=1)
    typed = plan([("machine", 1, item, 3.33) for item in "ABC"])
    assert lotwise.verify(PlantProblem(base, capacity=10), typed).cost == pytest.approx(3)
    assert lotwise.verify(PlantProblem(base, capacity=9.995), typed).verdict == "infeasible"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"overtime_cost": [[1], [-2]]}, "machine 'L2', period '1'.*overtime_cost.*-2"),
        ({"initial_item": {"L3": "A"}}, "L3"),
        ({"initial_item": {"L1": "Z"}}, "Z"),
        ({"min_lot": [[[1, 2, 3]]]}, "item 'A', min_lot.*same in all periods"),
        ({"unit_time": [[1, 2]]}, "unit_time"),
    ],
)
def test_bad_columns_are_named(change, words):
    with pytest.raises(lotwise.InputError, match=words):
        PLANT.replace(**change)


def test_a_lot_needs_its_machine_only_where_there_is_a_choice():
    assert lotwise.verify(PLANT, plan([(m if i == "B" else None, t, i, q) for m, t, i, q in ROWS]))
    with pytest.raises(lotwise.InputError, match="'B' in period 2 names no machine"):
        lotwise.verify(PLANT, plan([(None, *row[1:]) for row in ROWS]))
