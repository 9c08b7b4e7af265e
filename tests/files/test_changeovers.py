import math
from pathlib import Path

import pytest

import lotwise

pytestmark = pytest.mark.filterwarnings("ignore::lotwise.InputWarning")
ITEMS = """Product,Family,Demand (per day),Run rate (per day),Holding cost (per day)
A,Light,10,100,0.1
B,Light,20,100,0.1
C,Dark,10,100,0.2"""
TIMES = [[0, 0.125, 0.25], [0.125, 0, 0.25], [0.5, 0.5, 0]]
LONG = "From,To,Minutes\nA,B,60\nB,A,60\nA,C,120\nB,C,120\nC,A,240\nC,B,240"


@pytest.fixture
def read(tmp_path):
    def read(text, name="changes", items=ITEMS, **reading):
        (tmp_path / "items.csv").write_text(items)
        (tmp_path / f"{name}.csv").write_text(text)
        return lotwise.load(
            tmp_path / "items.csv", tmp_path / f"{name}.csv", **{"hours_per_day": 8} | reading
        )

    return read


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        "from_item;to_item;Changeover time (h)\nA ;B;1\nB;A;1,0\nA;C;2\nB;C;2\nC;A;4\nC;B;4\nZ;A;9",
        "From \\ To (h),A,B,C\nA,-,1,2\nB,1,-,2\nC,4,4,x",
        "Changeover hours\n\n,C,A,B\nB,2,1,\nC,0,4,4\nA,2,,1",
        "From family,To family,Time (h)\nLight,Light,1\nLight,Dark,2\nDark,Light,4",
        "from,to,hours\nLight,Dark,2\nDark,Light,4\nA,B,1\nB,A,1",
        "Changeover time (h),Light,Dark\nLight,1,2\nDark,4,0",
    ],
)
def test_layouts(read, text):
    problem = read(text)
    assert problem.changeover_time.tolist() == TIMES
    assert not problem.changeover_cost.any() and not problem.setup_cost.any()


def test_two_matrices_on_one_sheet_and_a_forbidden_pair(read):
    text = "Time (h),A,B,C\nA,,1,2\nB,1,,2\nC,X,4,\n\nCost (EUR),A,B,C\nA,,5,6\nB,7,,8\nC,,9,"
    assert read(text).changeover_cost.tolist() == [[0, 5, 6], [7, 0, 8], [math.inf, 9, 0]]


def test_a_matrix_that_does_not_say_what_it_holds(read):
    text = ",A,B,C\nA,0,1,2\nB,1,0,2\nC,4,4,0"
    assert "read as times" in str(read(text).assumed)
    assert read(text, columns={"setup_cost": "changes"}).changeover_cost[2, 0] == 4
    assert read(text, "changeover costs").changeover_cost[2, 0] == 4


def test_missing_pairs(read):
    text = LONG.replace("\nC,A,240", "")
    with pytest.raises(lotwise.InputError, match="(?s)from 'C' to 'A'.*--missing-changeover zero"):
        read(text)
    assert read(text, missing_changeover="zero").changeover_cost[2, 0] == 0
    forbidden = read(text, missing_changeover="forbid")
    assert forbidden.changeover_cost[2, 0] == math.inf and "forbidden" in str(forbidden.assumed)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LONG + "\nA,B,90", "from_item 'A', to_item 'B', column 'Minutes': .* differs"),
        (LONG.replace("A,C,120", "A,C,long"), "to_item 'C', column 'Minutes': 'long' is not a"),
        (LONG.replace("C,", "c,"), "'c', and the demand is for 'C'"),
        ("from,to,remark\nA,B,wash", "no column for setup_time or setup_cost"),
    ],
)
def test_faults(read, text, words):
    with pytest.raises(lotwise.InputError, match=words):
        read(text)


def test_a_detour_is_warned_of_beside_the_answer(read):
    with pytest.warns(
        lotwise.InputWarning, match="'C' to 'A' takes 2, but only 0.625 by way of 'B'"
    ):
        problem = read(LONG.replace("C,A,240", "C,A,960"))
    assert "third item" in str(lotwise.solve(problem, iterations=8).notes)


@pytest.mark.parametrize(
    ("unit", "header", "calendar", "life"),
    [
        ("day", "days", {"days_per_year": 250}, 30 * 250 / 365),
        ("day", "weeks", {"days_per_week": 5}, 150),
        ("day", "working days", {"days_per_week": 5}, 30),
        ("week", "days", {"days_per_week": 5}, 30 / 7),
        ("hour", "days", {"days_per_week": 5}, 30 * 5 / 7 * 8),
    ],
)
def test_shelf_life_runs_on_the_calendar(read, unit, header, calendar, life):
    lines = ITEMS.replace("day", unit).splitlines()
    items = "\n".join([f"{lines[0]},Shelf life ({header})", *(f"{line},30" for line in lines[1:])])
    assert read(LONG, items=items, **calendar).shelf_life == pytest.approx([life] * 3)


def test_verify_says_what_a_better_wheel_would_save(run):
    assert run("template", "wheel", "--out", "line.xlsx").code == 0
    done = run(
        "solve", "line.xlsx", "--method=sequence", "-o", "sequence=A,B,C,B", "--out=today.csv"
    )
    assert "hours in each cycle" in done.out and "lotwise rollout" in done.out
    checked = run("verify", "line.xlsx", "today.csv", "--json", "--time-limit=1e6")
    assert checked.json["details"]["optimum"]["saving"] > 0
    Path("today.csv").write_text("item,start,quantity\nA,0.01,9600\nB,0.04,6000\nC,0.07,1440")
    assert "forbidden" in run("verify", "line.xlsx", "today.csv").out
