"""Bills of materials as they are exported."""

from pathlib import Path

import pytest
from support import read_tables

import lotwise

pytestmark = pytest.mark.filterwarnings("ignore::lotwise.InputWarning")
DEMAND = {"demand": "Item,W1,W2\nTable,5,5\nStool,0,8\n"}
COSTS = {"values": {"setup_cost": 50, "holding_cost": 1}}
BILL = {("Table", "Leg", 4), ("Table", "Top", 1), ("Stool", "Leg", 3), ("Leg", "Timber", 0.5)}
ROWS = "Table,Leg,4\nTable,Top,1\nStool,Leg,3\nLeg,Timber,0.5\n"
NAMES = ["Table", "Leg", "Timber", "Top", "Stool", "Leg", "Timber"]


def indented(levels, header="Level,Part number,Qty"):
    rows = zip(levels.split(), NAMES, ["", 4, 0.5, 1, 1, 3, 0.5])
    return header + "".join(f"\n{level},{name},{quantity}" for level, name, quantity in rows)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a", "Parent item,Child item,Qty per\n" + ROWS),
        ("a", "Product,Ingredient,Quantity\n" + ROWS),
        ("a", "Assembly,Part,Qty per unit\n" + ROWS),
        ("BOM", "Product,Material,Amount\n" + ROWS),
        ("a", "Parent,Component,Qty\nTable,,\n,Leg,4\n,Top,1\nStool,Leg,3\nLeg,Timber,0.5\n"),
        ("a", "Parent,Component,Qty\n" + ROWS.replace("Leg,4", "Leg,1\nTable,Leg,3")),
        (
            "a",
            "Parent,Base quantity,Component,Qty\nTable,10,Leg,40\nTable,,Top,10\nStool,,Leg,3\n"
            "Leg,100,Timber,50\n",
        ),
        ("a", indented("0 1 2 1 0 1 2")),
        ("a", indented("1 2 3 2 1 2 3", "BOM level,Component,Quantity per")),
        ("a", indented("0 .1 ..2 .1 0 .1 ..2")),
        ("a", indented("1 1.1 1.1.1 1.2 2 2.1 2.1.1")),
    ],
)
def test_each_form_gives_the_same_bill_also_with_a_saved_reading(run, name, text):
    Path("plant").mkdir()
    problem = read_tables(Path("plant"), DEMAND | {name: text}, **COSTS)
    assert set(problem.bill) == BILL and not problem.ignored
    flags = ("--set", "setup_cost=50", "--set", "holding_cost=1")
    assert run("inspect", "plant", *flags, "--out", "reading.toml").code == 0
    assert lotwise.load("plant", reading="reading.toml") == problem


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        (
            "a",
            "Parent,Component,Qty\n" + ROWS + "Timber,Table,1\n",
            "circle.*'Timber' is made from 'Table'",
        ),
        ("a", "Parent,Component,Qty\nTable,Table,1\n", "circle"),
        ("a", "Parent,Component,Qty\nTable,Leg,-4\n", "-4"),
        ("a", "Parent,Component,Qty\nTable,Leg,\nTable,Top,1\n", "row 2.*blank"),
        ("a", "Parent,Component,Qty\ntable,Leg,4\nStool,Leg,3\n", "differ only in case"),
        ("a", "Parent,Component,Qty\nT-100,Leg,4\n", "No parent in .* has a demand"),
        ("a", "Parent,Component,Factor\n" + ROWS, "quantity_per=a:Factor"),
        ("Recipes", "Output,Input goods,Factor\n" + ROWS, "may be a bill of materials"),
        ("a", indented("0 2 3 1 0 1 2"), "row 3.*no row of the level before"),
        ("a", indented("0 1 2 1 0 1 2").removesuffix("0.5") + "1.5", "row 7.*further up"),
        ("a", "Level,Part,Qty\n1,Leg,4\n2,Timber,0.5\n1,Top,1\n", "Add a row for its parent"),
    ],
)
def test_a_bill_is_never_misread_or_left_out(tmp_path, name, text, words):
    with pytest.raises(lotwise.InputError, match=words):
        read_tables(tmp_path, DEMAND | {name: text}, **COSTS)


def test_a_bill_that_is_too_deep_is_refused(tmp_path):
    rows = "".join(f"P{n},P{n + 1},1\n" for n in range(25))
    with pytest.raises(lotwise.InputError, match="may have 20 levels"):
        read_tables(tmp_path, DEMAND | {"a": f"Parent,Component,Qty\nTable,P0,1\n{rows}"}, **COSTS)


def test_quantities_are_converted_to_each_components_unit(tmp_path):
    tables = {
        "demand": "Item,W1\nJar,1000\n",
        "items": "Item,UoM,On hand\nJar,pcs,0\nSauce,l,0\nSalt,kg,3\n",
        "bom": "Parent,Component,Quantity,Unit\nJar,Sauce,250,ml\nSauce,Salt,12,g\n",
    }
    problem = read_tables(tmp_path, tables, **COSTS)
    assert [row[2] for row in problem.bill] == pytest.approx([0.25, 0.012])
    with pytest.raises(lotwise.InputError, match="nothing says how they relate for item 'Sauce'"):
        read_tables(tmp_path, {"bom": tables["bom"].replace("ml", "g")}, **COSTS)


def test_an_indented_list_may_hold_the_items_own_data(tmp_path):
    bom = "Level,Item,Qty per,Lead time,On hand\n0,Table,,0,2\n1,Leg,4,1,30\n"
    problem = read_tables(tmp_path, {"demand": "Week,Demand\n1,5\n2,5\n", "bom": bom}, **COSTS)
    assert problem.base.demand.tolist() == [[5, 5], [0, 0]]
    assert problem.base.initial_inventory.tolist() == [2, 30] and problem.base.lead_time[1] == 1


def test_a_blank_machine_is_bought_and_its_supplier_is_its_group(tmp_path):
    items = (
        "Item,Machine,Time per unit (min),Supplier,Delivery charge\nTable,Bench,30,,\n"
        "Stool,Bench,6,,\nLeg,Bench,3,,\nTop,,,Sawmill,70\nTimber,Buy,,Sawmill,\n"
    )
    tables = {"items": items, "bom": "Parent,Component,Qty\n" + ROWS}
    tables["machines"] = "Machine,Capacity (h)\nBench,40\n"
    problem = read_tables(tmp_path, DEMAND | tables, **COSTS)
    assert problem.lines == ("Bench",)
    assert problem.group_setup_cost.tolist() == [[0] * 5, [0, 0, 0, 70, 70]]
    bought = {lot.item for lot in lotwise.solve(problem).schedule.lots if lot.machine is None}
    assert bought == {"Top", "Timber"}


@pytest.mark.parametrize(
    "text",
    [
        "Component,Week,Quantity\nLeg,1,5\nLeg,2,7\n",
        "Item,Level,Week,Qty\nLeg,1,1,5\nLeg,2,2,7\n",
        "Item,Parent,Week,Quantity per week\nLeg,Table,1,5\nLeg,Table,2,7\n",
    ],
)
def test_such_headers_in_a_table_of_demand_make_no_bill(tmp_path, text):
    problem = read_tables(tmp_path, {"demand": text}, **COSTS)
    assert problem.kind == "dynamic" and problem.demand.tolist() == [[5, 7]]
