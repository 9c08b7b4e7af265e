import itertools
import math

import highspy
import numpy as np
import pytest
from support import BOM4, YEAR, cyclic, with_busy_times

import lotwise
from lotwise import CyclicSchedule, InputError, Run, models, verify
from lotwise.models.cyclic.elmaghraby import distinct_offsets, shifted_offsets

YES, NO, OPEN = "feasible", "infeasible", "undecided"


@pytest.mark.parametrize("unit", [1, 1 / 2400, 480 * 60])
@pytest.mark.parametrize(
    ("k", "busy", "expected"),
    [
        ((1, 2, 4), (2, 8, 8), [YES, YES, YES]),
        ((2, 2, 3), (7, 3, 1), [OPEN, YES, YES]),
        ((2, 2, 4), (6, 9, 5), [OPEN, NO, YES]),
        ((1, 1, 2), (2, 5, 5), [OPEN, NO, NO]),
        ((1, 4, 6), (7, 4, 7), [OPEN, NO, NO]),
    ],
)
def test_where_the_checks_disagree(k, busy, expected, unit):
    problem = with_busy_times(k, busy, unit=unit)
    for check, answer in zip(("first-fit", "elmaghraby", "vemuganti"), expected):
        verdict = verify(problem, multipliers=k, basic_period=10 * unit, check=check)
        assert verdict.verdict == answer
        assert verify(problem, verdict.schedule, tolerance=0) if verdict else verdict.reasons


def periods_by_brute_force(k, busy, period):
    return any(
        all(
            sum(b for b, each, f in zip(busy, k, first) if t % each == f) <= period
            for t in range(math.lcm(*k))
        )
        for first in itertools.product(*map(range, k))
    )


def starts_by_brute_force(k, busy, period):
    """Whole busy times fit at whole starts if they fit at all. Time slots are bits."""
    length = math.lcm(*k) * period

    def place(i, taken):
        if i == len(k):
            return True
        for start in range(k[i] * period if i else 1):
            lots = range(start, start + length, k[i] * period)
            slots = [(lot + t) % length for lot in lots for t in range(busy[i])]
            mask = sum(1 << slot for slot in set(slots))
            if mask.bit_count() == len(slots) and not mask & taken and place(i + 1, taken | mask):
                return True
        return False

    return place(0, 0)


@pytest.mark.slow
def test_exact_checks_against_brute_force():
    rng, answers = np.random.default_rng(1), set()
    for _ in range(120):
        k = rng.choice([1, 2, 2, 3, 4, 4, 6], rng.integers(2, 6)).tolist()
        busy = [int(rng.integers(1, 2 + min(each, 4))) for each in k]
        if sum(b / each for b, each in zip(busy, k)) > 7:
            continue
        problem = with_busy_times(k, busy, 6)
        expected = periods_by_brute_force(k, busy, 6), starts_by_brute_force(k, busy, 6)
        answers.add(expected)
        for check, fits in zip(("elmaghraby", "vemuganti"), expected):
            assert verify(problem, multipliers=k, basic_period=6, check=check).feasible == fits
            model = getattr(models, f"{check}_model")(problem, k, 6)
            assert models.solve_model(model).status == ("optimal" if fits else "infeasible")
    assert len(answers) >= 3


def test_a_shift_keeps_items_in_step():
    rng = np.random.default_rng(0)
    for _ in range(100):
        k = rng.integers(1, 13, 4).tolist()
        first = [int(rng.integers(each)) for each in k]
        moved = shifted_offsets(k, first)
        assert all(0 <= x < limit for x, limit in zip(moved, distinct_offsets(k)))
        assert any(
            all((f + shift) % each == x for f, each, x in zip(first, k, moved))
            for shift in range(math.lcm(*k))
        )


def test_table_6_of_tunasar_and_rajgopal():
    table = ["4 8 9 2", "4 8 3 5 10 6", "4 8 9 2", "4 8 3 5 10 7"] * 2
    table[7] = "4 8 3 5 10 1"
    problem, period, runs, fullest = lotwise.load("bomberger"), 23.424, [], 0
    for number, row in enumerate(table):
        clock = number * period
        for i in (int(item) - 1 for item in row.split()):
            lot = problem.demand_rate[i] * BOM4[i] * period
            runs.append(
                Run(
                    f"P{i + 1}",
                    clock + problem.setup_time[i],
                    lot / problem.production_rate[i],
                    lot,
                )
            )
            clock = runs[-1].start + runs[-1].duration
        fullest = max(fullest, clock - number * period)
    assert fullest == pytest.approx(22.93, abs=0.005)
    assert verify(problem, CyclicSchedule(8 * period, runs)).cost * YEAR == pytest.approx(
        7697.09, abs=0.01
    )


@pytest.mark.parametrize("check", ["vemuganti", "elmaghraby"])
def test_a_no_has_a_minimal_set_and_the_smallest_period(check):
    problem = lotwise.load("bomberger")

    def fits(members, period):
        k = [BOM4[i] for i in members]
        model = getattr(models, f"{check}_model")(problem.subset(members), k, period)
        return models.solve_model(model).found

    verdict = verify(problem, multipliers=BOM4, basic_period=15, check=check)
    members = [problem.items.index(item) for item in verdict.details["conflict"]]
    assert not fits(members, 15)
    assert all(fits([j for j in members if j != i], 15) for i in members)
    smallest = verdict.details["smallest_basic_period"]
    assert fits(range(10), smallest * 1.00001) and not fits(range(10), smallest * 0.999)
    assert verify(
        problem, multipliers=BOM4, basic_period=verdict.reasons[1].split()[-1][:-1], check=check
    )


def test_plain_reasons():
    assert "overloaded" in verify("bomberger", multipliers=BOM4, basic_period=10).reasons[0]
    k = (1, 4, 6)
    assert (
        "1 and 2 clash"
        in verify(with_busy_times(k, (7, 4, 7)), multipliers=k, basic_period=10).reasons[0]
    )
    assert "No basic period" in verify(cyclic(), multipliers=(7, 2), basic_period=9).reasons[1]


def test_huge_cycles_are_decided_or_refused():
    k = (997, 991, 983, 977)
    problem = with_busy_times(k, (1, 1, 1, 1))
    verdict = verify(problem, multipliers=k, basic_period=10)
    assert verdict.feasible and verdict.schedule is None
    assert not verify(with_busy_times(k, (3, 3, 3, 3)), multipliers=k, basic_period=10)
    for check in ("elmaghraby", "first-fit"):
        with pytest.raises(InputError, match="too many to list"):
            verify(problem, multipliers=k, basic_period=10, check=check)


def test_a_time_out_is_undecided():
    assert verify("bomberger", multipliers=BOM4, basic_period=15, time_limit=1e-9).verdict == OPEN


def test_lp_files_solve_to_the_same_objective(tmp_path):
    problem = cyclic(items=["a b", "a_b"])
    tcl = models.tcl_model(problem)
    with pytest.raises(InputError, match="nonlinear"):
        models.write_lp(tcl, tmp_path / "model.lp")
    for model in (
        models.solve_tcl(tcl).linear_model,
        models.vemuganti_model(problem, (2, 1)),
        models.elmaghraby_model(problem, (2, 1)),
        models.shortest_path_model(lotwise.load("zenon-2")),
    ):
        models.write_lp(model, tmp_path / "model.lp")
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(tmp_path / "model.lp"))
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(models.solve_model(model).objective)
