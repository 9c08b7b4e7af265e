import numpy as np
import pytest
from support import cyclic, random_cyclic

import lotwise
from lotwise import models
from lotwise.core.cyclic.group_bound import group_bound
from lotwise.instances import random_grouped
from lotwise.models.cyclic.timing import Sequenced


def some_sequence(problem, seed, extra=6):
    rng = np.random.default_rng(seed)
    return list(rng.permutation([*problem.items, *rng.choice(problem.items, extra)]))


@pytest.mark.parametrize("seed", range(6))
def test_fast_timing_agrees_with_the_pyomo_model(seed):
    problem = random_grouped(seed=seed) if seed % 3 == 0 else random_cyclic(seed)
    sequence = some_sequence(problem, seed)
    fast = lotwise.solve(problem, "sequence", sequence=sequence)
    checked = models.solve_timing(models.timing_model(problem, sequence))
    assert checked.status == "optimal"
    assert fast.cost == pytest.approx(checked.objective, rel=1e-5)
    assert all(fast.details["starts_at_zero_stock"])


def test_a_long_sequence_is_timed_as_a_short_one():
    problem = random_cyclic(0, 4, 0.97)
    once = Sequenced(problem, np.array([0, 1, 2, 0, 3, 1]))
    many = Sequenced(problem, np.tile(once.items, 40))
    assert many.timed(np.full(240, 0.1)).cost == pytest.approx(once.timed(np.full(6, 0.1)).cost)


def test_own_sequence_from_the_command_line(run):
    own = "sequence=P1,P4,P2,P3,P4,P5"
    done = run("solve", "chang", "--method", "sequence", "-o", own, "--json")
    assert [r["item"] for r in done.json["schedule"]["runs"]].count("P4") == 2
    assert "never makes P5" in run("solve", "chang", "--method", "sequence", "-o", own[:-3]).err


def test_a_capped_sequence_names_the_smallest_cap():
    with pytest.raises(lotwise.InfeasibleError, match=r"smallest that can is 2\.1429"):
        lotwise.solve(cyclic(), "sequence", sequence="A,B", max_cycle=2)
    capped = lotwise.solve(cyclic(), "sequence", sequence="A,B", max_cycle=3)
    assert capped.schedule.cycle_length == pytest.approx(3)


@pytest.mark.parametrize("seed", range(8))
def test_group_bound_is_below_every_schedule_and_above_tcl(seed):
    problem = random_grouped(5, ["low", "high"][seed % 2], seed=seed)
    if seed >= 4:
        # One item per group leaves the bound the least slack.
        problem = problem.subset([0, 4])
    bound = group_bound(problem).cost
    assert bound > 1.5 * lotwise.bound(problem).tcl
    assert bound <= lotwise.solve(problem, iterations=60).cost * (1 + 1e-9)
