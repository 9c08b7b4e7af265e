"""Inspect, answer, save, and read next week's export in the same way."""

import json
import shlex
from pathlib import Path

import pytest
from support import read_tables

import lotwise

pytestmark = pytest.mark.filterwarnings("ignore::lotwise.InputWarning")
DATA = Path(__file__).parents[1] / "data"
DOUBTFUL = {
    "orders": "SKU;Due;Qty;Status\nA;04/01/2027;1.200;Open\nB;05/02/2027;300;Parked",
    "items": "SKU,Setup cost,Holding cost (per year),Run rate (per day)\nA,9,1,50\nB,9,1,50",
    "lines": "Machine,Capacity (h)\nL1,40",
    "washes": "From,To,Hours\nA,B,2",
}
COSTS = ["--set", "setup_cost=50", "--set", "holding_cost=1"]


def test_all_the_questions_come_at_once_and_their_flags_settle_them(run, tmp_path):
    (tmp_path / "in").mkdir()
    with pytest.raises(lotwise.InputError):
        read_tables(tmp_path / "in", DOUBTFUL)
    refused = run("solve", "in")
    shown = run("inspect", "in", "--json")
    questions = shown.json["questions"]
    assert (refused.code, shown.code, shown.err) == (2, 0, "")
    flags = [word for each in questions for word in shlex.split(next(iter(each["flags"])))]
    assert {"--status", "--dates", "--decimal", "--hours-per-day", "--missing-changeover"} < {
        *flags
    }
    assert [refused.err.count(each["text"]) for each in questions] == [1] * len(questions)
    answered = run("inspect", "in", *flags, "--days-per-year", "250", "--json").json
    assert (answered["questions"], answered["fault"], answered["kind"]) == ([], None, "plant")


def test_inspect_shows_a_rate_as_it_was_typed(run):
    shown = run("inspect", DATA / "reading" / "shift", "--column", "capacity (h)=shift_hours")
    (line,) = [line for line in shown.out.splitlines() if "production_rate" in line]
    assert line.split()[-1] == "100"


def test_inspect_shows_faults_but_refuses_a_file_that_is_not_there(run):
    Path("a.csv").write_text("Week,Demand\n1,lots")
    shown = run("inspect", "a.csv", *COSTS)
    assert shown.code == 0 and "'lots' is not a number" in shown.out
    assert run("inspect", "b.csv").code == 2


def cases():

    for path in sorted(DATA.glob("*/cases.json")):
        for case in json.loads(path.read_text()):
            if case["args"][0] in ("solve", "bound") and not {"exit", "or_says"} & set(case):
                yield pytest.param(path.parent, case["args"][1:], id=case["args"][1])


@pytest.mark.parametrize(("folder", "arguments"), list(cases()))
def test_every_case_reads_the_same_from_its_saved_reading(folder, arguments, run, monkeypatch):
    saved = Path("reading.toml").resolve()
    monkeypatch.chdir(folder)
    arguments = list(arguments)
    while arguments[0].startswith("-"):
        arguments += [arguments.pop(0), arguments.pop(0)]
    source, *rest = arguments
    pairs = [pair for pair in zip(rest[::2], rest[1::2]) if pair[0] not in SOLVING]
    flags = [word for pair in pairs for word in pair]
    problems = []
    load = lotwise.load
    monkeypatch.setattr(
        lotwise, "load", lambda *a, **k: problems.append(load(*a, **k)) or problems[-1]
    )
    assert run("inspect", source, *flags, "--out", saved).code == 0
    assert load(source, reading=saved) == problems[0]


SOLVING = ("--method", "--time-limit", "-o", "--seed")


@pytest.fixture
def next_week(run):
    def read(first, second, *flags, edit=("", "")):
        Path("week 1.csv").write_text(first)
        assert run("inspect", "week 1.csv", *COSTS, *flags, "--out", "r.toml").code == 0
        Path("r.toml").write_text(Path("r.toml").read_text().replace(*edit))
        Path("week 2.csv").write_text(second)
        return lotwise.load("week 2.csv", reading="r.toml")

    return read


PLAIN = "Item,Week,Demand\nA,1,5\nA,2,6"


@pytest.mark.parametrize(
    ("first", "second", "new"),
    [
        (PLAIN, "Week,Capacity,Item,Demand\n1,3,A,5\n2,3,A,6", "Capacity"),
        ("Item,W1,W2\nA,1,1", "Item,W2,Extra,W3\nA,5,9,6", "Extra"),
        ("Week,A\n1,1\n2,1\n3,1", "Week,A,B\n1,5,9\n2,6,9", "B"),
    ],
)
def test_a_new_column_is_listed_and_not_used(next_week, first, second, new):
    problem = next_week(first, second)
    assert problem.demand.tolist() == [[5, 6]] and not problem.uses("capacity")
    assert f"'{new}' is not used" in problem.ignored[0]


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        (PLAIN, PLAIN.replace("Demand", "Forecast"), "no column 'Demand'"),
        (
            PLAIN.replace("Demand", "Demand (kg)"),
            PLAIN.replace("Demand", "Demand (t)"),
            "no column",
        ),
        ("Week,A,B\n1,1,1\n2,1,1", "Week,A\n1,5\n2,6", "no column 'B'"),
        ("Date,Demand\n13/01/2027,5", "Date,Demand\n01/14/2027,5", "not a date|no date"),
        ("Week;Demand\n1;1,5", "Week;Demand\n1;2.5", "not a number"),
        (PLAIN, 'Item,Week,Demand\nA,1,"1,200"', "--decimal"),
        (PLAIN, "Something,Else\n1,2", "none of the headers"),
    ],
)
def test_what_has_changed_is_refused(next_week, first, second, words):
    with pytest.raises(lotwise.InputError, match=words):
        next_week(first, second)


def test_what_last_weeks_cells_showed_is_remembered(next_week):
    first = "Date;Demand\n13/01/2027;1,5\n20/01/2027;2"
    problem = next_week(first, "Date;Demand\n01/02/2027;1.200\n02/02/2027;1\n10/02/2027;7")
    assert (problem.periods, problem.demand.tolist()) == (("2027-02-01", "2027-02-08"), [[1201, 7]])


def test_a_person_can_edit_it(next_week):
    text = "Week,Demand,Hrs\n1,5,2\n2,6,2"
    problem = next_week(text, text, edit=('Hrs = "not used"', 'Hrs = "capacity (h)"'))
    assert (problem.capacity.tolist(), problem.capacity_unit) == ([2, 2], "hour")
    for edit, words in (
        (('"not used"', '"capacty"'), "header 'Hrs'.*Did you mean 'capacity'"),
        (("kind =", "kinds ="), "Unknown flag 'kinds'"),
        (("format = 1", "format = "), "not valid TOML"),
    ):
        with pytest.raises(lotwise.InputError, match=words):
            next_week(text, text, edit=edit)


def test_an_open_question_is_saved_as_open(next_week):
    text = "Week,Forecast,Requirements\n1,5,2\n2,6,2"
    with pytest.raises(lotwise.InputError, match="could both be demand"):
        next_week(text, text)


def test_a_released_reading_still_opens():
    folder = DATA / "format-1" / "reading"
    problem = lotwise.load(DATA / "reading" / "rates", reading=folder / "rates.toml")
    assert problem.routes.sum() == 3 and problem.setup_cost.max() == 20
