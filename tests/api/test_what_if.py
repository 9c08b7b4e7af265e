"""Scenarios side by side."""

from pathlib import Path

import pytest
from support import read_tables

import lotwise
from lotwise.instances import random_plant

TABLES = {
    "demand": "item,W1,W2,W3\nJam,100,100,100\nHoney,0,60,60\n",
    "items": "item,holding_cost,setup_cost,unit_time (h)\nJam,1,50,0.1\nHoney,2,50,0.1\n",
    "lines": "machine,capacity (h),max_overtime (h),overtime_cost\nLine 1,20,2,30\n",
}
SCENARIOS = {
    "breakdown": "machine,period,capacity (min),max_overtime\nLine 1,W3,600,0\n",
    "rush": "item,period,demand\nHoney,W1,110\n",
    "fire": "machine,capacity,max_overtime\nLine 1,1,0\n",
}


@pytest.fixture
def plant(run):
    Path("plant").mkdir()
    for name, text in SCENARIOS.items():
        Path(f"{name}.csv").write_text(text)
    return read_tables(Path("plant"), TABLES)


def test_each_scenario_costs_what_was_worked_out_by_hand(run, plant):
    done = run("what-if", "plant", "breakdown.csv", "fire.csv", "rush.csv", "--json")
    itself, breakdown, fire, rush = done.json["scenarios"]
    assert (itself["cost"], itself["difference"], itself["changes"]) == (250, 0, [])
    # Six hours of week 3 move: four fit into week 2, and two into week 1 or into overtime.
    assert breakdown["cost"] == pytest.approx(330) and len(breakdown["changes"]) == 3
    assert (fire["status"], fire["cost"]) == ("infeasible", None) and "short" in fire["reason"]
    assert rush["difference"] == pytest.approx(50 + 30) and rush["overtime"] == pytest.approx(1)


def test_a_scenario_may_be_a_row_a_whole_copy_or_a_problem(plant):
    Path("copy").mkdir()
    copy = read_tables(Path("copy"), TABLES | {"demand": TABLES["demand"].replace(",0,", ",110,")})
    found = lotwise.what_if(plant, {"row": "rush.csv", "folder": "copy", "problem": copy})
    assert [each.result.problem for each in found[1:]] == [copy] * 3
    assert lotwise.from_json(lotwise.to_json(found))[1].cost == found[1].cost


@pytest.mark.parametrize("ending", ["csv", "xlsx", "html"])
def test_the_table_can_be_saved(run, plant, ending):
    done = run("what-if", "plant", "breakdown.csv", "fire.csv", "--out", f"table.{ending}")
    assert done.code == 0 and "+80" in done.out and "fire has no plan" in done.out
    if ending != "xlsx":
        assert "breakdown" in Path(f"table.{ending}").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("item,period,demand\nHonney,W1,5\n", "Honney"),
        ("item,period,demand\nHoney,W9,5\n", "W9"),
        ("item,period,demand\nHoney,W1,-5\n", "-5"),
        ("item,demand\nHoney,5\n", "period"),
        ("item,colour\nHoney,gold\n", "bad.csv"),
    ],
)
def test_a_slip_in_a_scenario_is_named(run, plant, text, words):
    Path("bad.csv").write_text(text)
    done = run("what-if", "plant", "bad.csv")
    assert done.code == 2 and words in done.err


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_taking_hours_away_never_saves_however_short_the_search(seed):
    plant = random_plant(12, 2, 10, 0.6, seed=seed)
    fewer = {share: plant.replace(capacity=plant.capacity * share) for share in (0.999, 0.99, 0.98)}
    found = lotwise.what_if(plant, fewer, iterations=1, seed=seed)
    costs = [each.cost for each in found]
    assert costs == sorted(costs)
    assert all(each.is_estimate for each in found[1:] if each.status == "feasible")
