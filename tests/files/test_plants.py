"""A plant's tables in, and its plan out again."""

import math
from pathlib import Path

import openpyxl
import pytest

import lotwise

TABLES = {
    "demand": "item,1,2,3\nA,4,4,0\nB,0,3,3\nC,2,0,2\n",
    "items": "item,holding_cost,setup_cost,unit_space\nA,1,10,1\nB,1,10,1\nC,1,10,2\n",
    "machines": "machine,capacity,initial_item,max_overtime,overtime_cost\nL1,8,A,2,9\nL2,6,,0,0\n",
    "routes": "item,machine,unit_time,min_lot\nA,L1,1,0\nB,L1,1,2\nB,L2,1.5,0\nC,L2,1,0\n",
    "changeovers": "machine,from_item,to_item,setup_time,setup_cost\n"
    "L1,A,B,2,7\nL1,B,A,1,3\nL2,B,C,0,5\nL2,C,B,0,6\n",
    "periods": "period,warehouse_capacity\n1,9\n2,9\n3,8\n",
}
OURS = "machine,period,item,quantity\nL1,1,A,5\nL1,2,A,3\nL1,2,B,2\nL1,3,B,3\nL2,1,C,4\nL2,2,B,1\n"
PSP = "5\n2\n0 1 0 0 1\n1 0 0 0 1\n2\n0 5\n3 0\n"  # The example of CSPLib's problem 58.


@pytest.fixture
def plant(tmp_path):
    def write(**changes):
        (folder := tmp_path / "plant").mkdir(exist_ok=True)
        for name, text in (TABLES | changes).items():
            if text:
                (folder / f"{name}.csv").write_text(text)
        return folder

    return write


def test_each_table_reaches_its_column(plant):
    problem = lotwise.load(plant())
    assert (problem.machines, problem.initial_item) == (("L1", "L2"), {"L1": "A"})
    assert problem.routes.tolist() == [[True, True, False], [False, True, True]]
    assert (problem.unit_time[1, 1, 0], problem.min_lot[0, 1, 2]) == (1.5, 2)
    assert (problem.changeover_time[0, 0, 1], problem.changeover_cost[1, 2, 1]) == (2, 6)
    assert (problem.max_overtime[0, 1], problem.overtime_cost[0, 1]) == (2, 9)
    assert problem.warehouse_capacity.tolist() == [9, 9, 8]
    assert problem.unit_space.tolist() == [1, 1, 2]
    assert (problem.carry_over, problem.ignored, problem.assumed) == (True, (), ())
    assert lotwise.from_json(lotwise.to_json(problem)) == problem


def test_without_routes_every_machine_makes_every_item(plant):
    problem = lotwise.load(
        plant(routes="", changeovers="", machines="machine,capacity\nL1,8\nL2,6\n")
    )
    assert problem.routes.all()
    assert not problem.carry_over


def test_capacity_may_have_its_periods_across(plant):
    with pytest.warns(lotwise.InputWarning, match="taken for the capacity"):
        problem = lotwise.load(plant(machines="", capacity="machine,1,2,3\nL1,8,0,8\nL2,6,6,5\n"))
    assert problem.capacity.tolist() == [[8, 0, 8], [6, 6, 5]]


@pytest.mark.parametrize("periods", [("1", "2", "3"), ("early", "middle", "late")])
def test_each_machine_may_list_the_periods_anew(plant, periods):
    rows = [f"{m},{period},{8 + t}\n" for m in ("L1", "L2") for t, period in enumerate(periods)]
    demand = "item,period,demand\n" + "".join(f"{i},{t},2\n" for i in "ABC" for t in periods)
    folder = plant(demand=demand, periods="", machines="machine,period,capacity\n" + "".join(rows))
    problem = lotwise.load(folder)
    assert (problem.periods, problem.assumed) == (periods, ())
    assert problem.capacity.tolist() == [[8, 9, 10]] * 2


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            {"routes": "item,machine,unit_time\nA,L1,1\nB,L1,1\n"},
            "'C' has a demand, but no machine",
        ),
        ({"routes": TABLES["routes"] + "A,l2,1,0\n"}, "'L2' and 'l2' differ only in case"),
        ({"routes": TABLES["routes"] + "A,,1,0\n"}, "blank"),
        ({"routes": TABLES["routes"].replace("1.5", "fast")}, "unit_time.*'fast'"),
        ({"changeovers": TABLES["changeovers"].replace("L2,C,B,0,6\n", "")}, "'C' to 'B'"),
        ({"machines": TABLES["machines"].replace("8,A", "8,a")}, "initial_item.*'a'"),
        ({"machines": "machine,capacity\nL1,8\n"}, "L2"),
    ],
)
def test_bad_tables_are_named(plant, change, words):
    with pytest.raises(lotwise.InputError, match=words):
        lotwise.load(plant(**change))


def test_what_was_assumed_about_overtime_is_said(plant):
    with pytest.warns(lotwise.InputWarning):
        problem = lotwise.load(plant(machines="machine,capacity,overtime_cost\nL1,8,9\nL2,6,9\n"))
    assert (problem.max_overtime == math.inf).all()
    assert "unlimited" in problem.assumed[0]


def test_verify_prices_the_plants_own_plan_and_what_a_better_one_saves(run, plant):
    Path("ours.csv").write_text(OURS)
    best = run("solve", plant(), "--json").json
    done = run("verify", plant(), "ours.csv")
    assert (done.code, best["status"], best["cost"]) == (0, "optimal", 17 + 10 + 1)
    assert "48" in done.out
    assert "would save 20" in done.out
    Path("ours.csv").write_text(OURS.replace("L2,1,C,4", "L2,1,C,7"))
    done = run("verify", plant(), "ours.csv")
    assert done.code == 1
    assert "Machine 'L2', period 1" in done.out


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_saved_plan_verifies_at_its_cost(run, plant, suffix):
    result = run("solve", plant(), "--json", "--out", f"plan.{suffix}").json
    assert {lot["machine"] for lot in result["schedule"]["lots"]} == {"L1", "L2"}
    assert run("verify", plant(), f"plan.{suffix}", "--json").json["cost"] == result["cost"]


def test_the_workbook_and_the_report_keep_names_as_text(run, plant):
    name = "=L2<b>"
    renamed = {key: text.replace("L2", name) for key, text in TABLES.items()}
    assert run("solve", plant(**renamed), "--out", "plan.xlsx", "--out", "plan.html").code == 0
    book, page = openpyxl.load_workbook("plan.xlsx"), Path("plan.html").read_text()
    assert {"Plan", "Load", "Run lists"} <= set(book.sheetnames)
    assert {cell.data_type for cell in book["Run lists"]["A"] if cell.value == name} == {"s"}
    assert name not in page
    assert all(words in page for words in ("Load of each line", "Runs on =L2&lt;b&gt;"))


def test_the_flags_turn_one_machine_into_a_plant(run):
    Path("one.csv").write_text(
        "period,demand,setup_cost,holding_cost,backorder_cost\n1,5,9,3,1\n2,5,9,3,1\n"
    )
    costs = [
        run("solve", "one.csv", "--json", *flags).json["cost"]
        for flags in ([], ["--carry-over"], ["--allow-final-backlog", "--set", "unit_cost=5"])
    ]
    assert costs == [9 + 5, 9, 5 + 10]


def test_a_plan_of_release_0_1_verifies_as_a_plant_too():
    saved = Path(__file__).parents[1] / "data" / "format-1" / "dynamic.json"
    result = lotwise.from_json(saved.read_text())
    assert lotwise.verify(lotwise.PlantProblem(result.problem), saved).cost == result.cost


@pytest.mark.parametrize("last_line", ["", "10\n", "1\n"])
def test_a_psp_file_is_solved_without_its_last_line(tmp_path, last_line):
    (path := tmp_path / "example.psp").write_text(PSP + last_line)
    result = lotwise.solve(path)
    assert (result.status, result.cost) == ("optimal", 10)


def test_a_psp_file_that_is_cut_short_is_refused(tmp_path):
    (path := tmp_path / "example.psp").write_text(PSP[:-4])
    with pytest.raises(lotwise.InputError, match="need 17 numbers"):
        lotwise.load(path)


@pytest.mark.slow
def test_the_template_reads_without_remarks_and_has_a_plan(run):
    assert run("template", "plant", "--out", "plant.xlsx").code == 0
    result = run("solve", "plant.xlsx", "--json", "-o", "iterations=1").json
    assert len({lot["machine"] for lot in result["schedule"]["lots"]}) == 2
    assert not result.get("ignored")


def test_the_unit_of_the_capacity_labels_the_times(plant, run):
    machines = "machine,capacity (hours),initial_item\nL1,12,A\nL2,9,\n"
    done = run("solve", plant(machines=machines), "--method", "milp", "--out", "plan.json")
    assert "changeover" in done.out and "Load in hours" in done.out
    assert lotwise.from_json(Path("plan.json").read_text()).problem.base.capacity_unit == "hour"
