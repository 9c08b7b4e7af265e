"""A plant on a calendar: its hours, its dated run list, and that list read back."""

import csv
from pathlib import Path

import pytest
from support import read_tables

import lotwise
from lotwise.instances import random_plant

TABLES = {
    "demand": "item,W1,W2\nJam,500,0\nHoney,0,600\n",
    "items": "item,holding_cost,run rate (per hour),lot_multiple\nJam,1,20,100\nHoney,0.1,10,100\n",
    "changes": "from,to,setup_time (h),setup_cost\nJam,Honey,2,80\nHoney,Jam,2,80\n",
    "lines": "machine,initial_item\nLine 1,Jam\n",
}
DATES = ("--start", "2027-01-04", "--shifts", "Mon-Fri 06:00-14:00", "--time-zone", "UTC")


@pytest.fixture
def rows(run):
    Path("plant").mkdir()
    for name, text in TABLES.items():
        Path("plant", f"{name}.csv").write_text(text)
    assert run("solve", "plant", *DATES, "--out", "runs.csv").code == 1  # 85 hours in 80.
    Path("plant/demand.csv").write_text(TABLES["demand"].replace("600", "500"))
    assert run("solve", "plant", *DATES, "--out", "runs.csv").code == 0
    with open("runs.csv", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def verified(run, rows):
    with open("moved.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return run("verify", "plant", "moved.csv", *DATES, "--no-saving", "--json")


def test_a_run_over_two_weeks_is_one_row_with_its_dates_and_pallets(run, rows):
    jam, honey = ([row[k][:16] for k in ("setup_begins", "begins", "ends")] for row in rows)
    assert [each.replace("T", " ") for each in jam] == ["", "2027-01-04 06:00", "2027-01-07 07:00"]
    # Ten hours of honey end week 1, so that the run is unbroken.
    assert [each[5:].replace("T", " ") for each in honey] == [
        "01-07 10:00",
        "01-07 12:00",
        "01-15 14:00",
    ]
    assert [float(row["pallets"]) for row in rows] == [5, 5]
    assert verified(run, rows).json["cost"] == pytest.approx(80 + 100 * 0.1)


def test_a_moved_run_is_judged_where_it_now_stands(run, rows):
    rows[1] |= {"begins": "2027-01-07 09:00", "ends": "", "setup_begins": ""}
    assert verified(run, rows).json["cost"] == pytest.approx(80 + 130 * 0.1)
    for begins, code, words in (
        ("2027-01-07 08:00", 1, "not ready"),
        ("2027-01-08 06:00", 1, "past the last period"),
        ("2027-01-05 20:00", 2, "between two shifts"),
    ):
        rows[1]["begins"] = begins
        done = verified(run, rows)
        assert done.code == code and words in done.out + done.err


def test_shifts_and_closed_days_give_each_weeks_hours(tmp_path):
    tables = TABLES | {"lines": "machine\nLine 1\nLine 2\n", "demand": "item,W1,W2,W3\nJam,1,1,1\n"}
    plant = read_tables(
        tmp_path,
        tables,
        start="2027-03-16T10:00",
        shifts=["Mon-Fri 06:00-14:00", "Line 2=00:00-24:00"],
        closed="2027-03-26",
        time_zone="Europe/Berlin",
    )
    assert plant.capacity.tolist() == [[28, 32, 40], [134, 143, 168]]  # Summer time takes an hour.
    assert lotwise.from_json(lotwise.to_json(plant)) == plant


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_saved_list_comes_back_at_its_cost(seed, tmp_path):
    plant = random_plant(16, 2, 8, 0.85, seed=seed).replace(carry_over=True, whole_units=seed > 0)
    scale = 80 / plant.capacity.max()
    times = ("capacity", "max_overtime", "unit_time", "setup_time", "changeover_time")
    plant = plant.replace(**{name: getattr(plant, name) * scale for name in times})
    plant = lotwise.load(plant, start="2027-01-04", shifts="Mon-Fri 06:00-22:00")
    result = lotwise.solve(plant, iterations=1, seed=seed)
    for name in ("runs.csv", "runs.xlsx"):
        lotwise.save(result, tmp_path / name)
        assert lotwise.verify(plant, tmp_path / name).cost == pytest.approx(result.cost)
        assert not lotwise.replan(plant, tmp_path / name, 8, iterations=1).details["changes"]
