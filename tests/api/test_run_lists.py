"""`lotwise rollout` on a calendar, its files, and `verify` on a list that was edited."""

import csv
import json
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from lotwise.core.rollout.calendar import Calendar

LINE = """Product,Demand (per week),Run rate (per hour),Setup time (h),Setup cost,\
Holding cost (per week),On hand,Lot multiple
=Plain,800,40,1,100,0.2,300,40
Cherry,400,20,2,150,0.3,500,20"""
WHEN = ["--start", "2027-01-04T06:00", "--shifts", "Mon-Fri 06:00-22:00", "--closed", "2027-01-06"]
PLAN = ["rollout", "line.csv", "--weeks", 4, "--time-limit", 1e6]


@pytest.fixture(autouse=True)
def line(run):
    Path("line.csv").write_text(LINE)


def test_night_shifts_and_closed_days():
    shifts, closed = ("Mon-Thu 22:00-06:00", "Sat 8-12"), ("2027-01-06..2027-01-06",)
    calendar = Calendar(datetime(2027, 1, 5, 4), shifts, closed, 1.0)
    moments = [f"{calendar.moment(hour):%a %H:%M}" for hour in (0, 1.5, 2, 4, 10, 18, 22)]
    assert moments == [
        "Tue 04:00",
        "Tue 05:30",
        "Tue 22:00",
        "Thu 00:00",
        "Thu 22:00",
        "Sat 08:00",
        "Mon 22:00",
    ]
    assert f"{calendar.moment(2, ending=True):%a %H:%M}" == "Tue 06:00"
    for hour in (0, 3.25, 17, 5000.5):
        assert calendar.working_time(calendar.moment(hour)) == pytest.approx(hour)


def test_the_json_and_the_files(run):
    done = run(
        *PLAN, *WHEN, "--json", *(f"--out=plan.{end}" for end in ("json", "csv", "xlsx", "html"))
    )
    assert done.code == 0 and done.json["shortages"] == [] and done.json["horizon"] >= 3.8
    assert list(done.json["runs"][0]) == [
        "item",
        "start",
        "duration",
        "quantity",
        "setup_begins",
        "begins",
        "ends",
    ]
    for moment in (datetime.fromisoformat(each["begins"]) for each in done.json["runs"]):
        assert moment.weekday() < 5 and 6 <= moment.hour < 22 and moment.day != 6
    weeks = {
        datetime.fromisoformat(each["setup_begins"]).isocalendar()[1] for each in done.json["runs"]
    }
    header, first, *_ = openpyxl.load_workbook("plan.xlsx")["Schedule"].values
    row = dict(zip(header, first))
    assert row["begins"].isoformat() == done.json["runs"][0]["begins"] and row["pallets"] % 1 == 0
    assert Path("plan.html").read_text().count("Week of Monday") == len(weeks) > 2
    for name in ("plan.json", "plan.csv", "plan.xlsx"):
        checked = run("verify", "line.csv", name, "--weeks=4", *WHEN, "--json")
        assert checked.json["cost"] == pytest.approx(done.json["cost"], rel=2e-3)
        assert checked.code == 0


def test_a_run_that_is_moved_by_hand(run):
    run(*PLAN, *WHEN, "--out=plan.csv", "--out=plan.json")
    with open("plan.csv") as file:
        rows = list(csv.DictReader(file))
    for begins, code, words in (
        (rows[1]["begins"], 1, "too early"),
        ("2027-02-15 08:00", 1, "runs short from"),
        ("2027-01-09 08:00", 2, "outside the shifts"),
        ("soon", 2, "not a date"),
    ):
        with open("edited.csv", "w") as file:
            table = csv.DictWriter(file, list(rows[0]))
            table.writeheader()
            table.writerows([rows[0] | {"begins": begins}, *rows[1:]])
        done = run("verify", "line.csv", "edited.csv", *WHEN)
        assert done.code == code and words in " ".join((done.out + done.err).split())
    saved = json.loads(Path("plan.json").read_text())
    saved["runs"][0]["quantity"] -= 1
    Path("edited.json").write_text(json.dumps(saved))
    assert "no multiple of" in str(
        run("verify", "line.csv", "edited.json", *WHEN, "--json").json["reasons"]
    )


def test_a_list_without_a_calendar(run):
    hours = ["--hours-per-day=16", "--days-per-week=5"]
    made = run(*PLAN, *hours, "--out=plan.csv", "--json").json
    assert "begins" not in made["runs"][0]
    assert run("verify", "line.csv", "plan.csv", *hours, "--weeks=4", "--json").json[
        "cost"
    ] == pytest.approx(made["cost"])


def test_with_a_shortage_the_list_is_still_written(run):
    Path("line.csv").write_text(LINE.replace(",300,", ",0,"))
    done = run(*PLAN, *WHEN, "--out=plan.xlsx")
    assert done.code == 1 and "Plain runs short from Mon 2027-01-04 06:00" in done.out
    assert "Shortages" in openpyxl.load_workbook("plan.xlsx").sheetnames


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        (
            LINE.replace(",500,", ",,"),
            WHEN,
            "'Cherry', initial_inventory: there is no stock figure",
        ),
        (LINE, [*WHEN, "--shifts", "Sun 22:00-07:00"], "overlap on Monday"),
        (LINE, [*WHEN, "--hours-per-day", 8], "16 hours per day, which contradicts the 8"),
        (LINE, ["--shifts", "Mon-Fry 6-14"], "'fry' is no day"),
        (LINE, [*WHEN, "--closed", "Xmas"], "no date"),
        (LINE, [*WHEN, "--running", "Chery"], "Did you mean 'Cherry'"),
        (LINE, [*WHEN, "other.json"], "no wheel for this problem"),
        (
            "item,demand,rate,setup time,setup cost,holding cost,on hand\nA,1,9,1,1,1,5",
            WHEN,
            "--time-unit",
        ),
    ],
)
def test_bad_input(run, text, flags, words):
    Path("line.csv").write_text(text)
    run("solve", "bomberger", "--method=common-cycle", "--out=other.json")
    done = run(*PLAN, *flags)
    assert done.code == 2 and words in done.err
