"""Master data as it is kept, and the words of a factory."""

import pytest
from support import read_tables

import lotwise

pytestmark = pytest.mark.filterwarnings("ignore::lotwise.InputWarning")
DEMAND = "Product,W1,W2\nCap,5,7\nLid,3,2"
LINES = "Machine,Capacity (h)\nOld,12\nNew,12"
COSTS = {"setup_cost": 50, "holding_cost": 1}


@pytest.fixture
def read(tmp_path):
    return lambda flags=(), **tables: read_tables(
        tmp_path, tables, **{"values": COSTS} | dict(flags)
    )


@pytest.mark.parametrize(
    "tables",
    [
        {"m": "Code,Description,On hand\nX2,Lid,4\nX1,Cap,9"},
        {"m": "Ref,Whatsit,On hand\nX2,Lid,4\nX1,Cap,9"},
        {"m": "SKU,On hand\nX2,4\nX1,9", "names": "SKU,Name\nX1,Cap\nX2,Lid"},
        {"m": "Bin,Thing,On hand\nB7,Lid,4\nB7,Cap,9"},
    ],
)
def test_the_column_that_matches_the_demand_is_the_key(read, tables):
    problem = read(d=DEMAND, **tables)
    assert (problem.items, problem.initial_inventory.tolist()) == (("Cap", "Lid"), [9, 4])


def test_a_name_that_two_codes_share_is_refused(read):
    with pytest.raises(lotwise.InputError, match="'Cap' is the name of more than one item"):
        read(d=DEMAND, m="SKU,Name,On hand\nX1,Cap,1\nX2,Cap,1\nX3,Lid,1")


@pytest.mark.parametrize(
    "tables",
    [
        {"rates": "Product,Old,New\nCap,50,40\nLid,-,25", "flags": "production_rate (per h)=rates"},
        {"r": "Cases per hour\n,Old,New\nCap,50,40\nLid,0,25"},
        {"r": "Product,Old (cases/h),New (cases/h)\nCap,50,40\nLid,,25"},
        {"r": "Product,Run rate Old (per hour),Time per unit New (min)\nCap,50,1.5\nLid,,2.4"},
        {"r": "Time per unit (min)\nMachine,Cap,Lid\nOld,1.2,\nNew,1.5,2.4"},
    ],
)
def test_machines_across(read, tables):
    tables = dict(tables)
    columns = dict([tables.pop("flags").split("=")] if "flags" in tables else [])
    plant = read({"columns": columns}, d=DEMAND, l=LINES, **tables)
    assert plant.routes.tolist() == [[True, False], [True, True]]
    assert (1 / plant.unit_time[..., 0][plant.routes]).tolist() == pytest.approx([50, 40, 25])


def test_numbers_by_item_and_machine_without_a_name_are_a_question(read):
    with pytest.raises(lotwise.InputError, match=r"production_rate \(per hour\)=r"):
        read(d=DEMAND, l=LINES, r="Product,Old,New\nCap,50,40\nLid,,25")


def test_hours_with_the_machines_across(read):
    hours = "Week,Old,New\nW1,8,9\nW2,10,11"
    plant = read(d=DEMAND, l="Machine,Max overtime\nOld,0\nNew,0", hours=hours)
    assert plant.capacity.tolist() == [[8, 10], [9, 11]]


@pytest.mark.parametrize(
    "header",
    ["Demand_A,Demand_H", "A demand,H demand", "Demand (A),Demand (H)", "forecast-A,forecast-H"],
)
def test_a_demand_column_for_each_product(read, header):
    problem = read(d=f"Week,{header},Capacity\n1,5,1,30\n2,7,2,40")
    assert (problem.items, problem.demand.tolist()) == (("A", "H"), [[5, 7], [1, 2]])
    assert problem.capacity.tolist() == [30, 40]


def test_headers_are_products_plainly_or_with_a_note(read):
    across = "Week,Cap,Lid,Remark\n1,5,3,ok\n2,7,2,"
    problem = read(d=across)
    assert problem.items == ("Cap", "Lid") and "'Cap', 'Lid' are taken" in problem.assumed[0]
    assert read({"ignore": "Lid"}).items == ("Cap",)
    assert read(m="Item,On hand\nCap,1\nLid,1").assumed == ()


@pytest.mark.parametrize("size", ["750 ml", "6 x 330ml", "large"])
def test_a_pack_size_in_words_only_describes(read, size):
    problem = read(d=DEMAND, m=f"Item,Pack size,On hand\nCap,{size},1\nLid,1 L,1")
    assert not problem.uses("lot_multiple") and "Pack size" in str(problem.ignored)


def test_a_unit_in_every_cell_is_the_columns(read):
    problem = read(d=DEMAND, m="Item,Lead time,On hand\nCap,7 days,20\nLid,14 days,20")
    assert problem.lead_time.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("prices", "cells", "unit_cost", "overtime_cost"),
    [
        ("Regular cost,Overtime cost", "20,23", 20, 6),
        ("Regular rate (per hour),Overtime rate (per hour)", "20,30", 10, 10),
        ("Regular cost,Overtime premium (per hour)", "20,3", 20, 3),
        ("Unit cost,Overtime cost (per hour)", "20,23", 20, 23),
    ],
)
def test_regular_and_overtime_prices(read, prices, cells, unit_cost, overtime_cost):
    plant = read(d=f"Week,Demand,Capacity (h),Time per unit (min),{prices}\n1,5,9,30,{cells}")
    assert (plant.unit_cost.item(), plant.overtime_cost.item()) == (unit_cost, overtime_cost)


@pytest.mark.parametrize("column", ["Capacity", "Max overtime", "Warehouse capacity"])
def test_a_limit_on_the_first_row_alone_holds_for_all_periods(read, column):
    name = column.lower().replace(" ", "_")
    together = read(d=f"Week,Demand,{column}\n1,5,60\n2,7,\n3,1,")
    apart = read(d="Week,Demand\n1,5\n2,7\n3,1", e=f"Week,{column}\n1,60\n2,\n3,")
    assert [getattr(each, name).ravel().tolist() for each in (together, apart)] == [[60] * 3] * 2


@pytest.mark.parametrize(
    ("below", "items"),
    [
        ("\n\nItem,EOQ,Cycle,Cost\nCap,12,3,4\nLid,8,2,1", 2),
        ("\n\nTotal cost,600,,\nUtilisation,0.8,,", 2),
        ("\n\nWorkings\nCap,1,2,3\n\nLid,1,2,3", 2),
        ("\n\nJar,1,2,3", 3),
        ("\n\nJar,,,3", 3),
    ],
)
def test_workings_below_the_table_are_left_out_and_data_are_not(read, below, items):
    problem = read(d="Item,W1,W2,W3\nCap,5,7,1\nLid,3,2,1" + below)
    assert len(problem.items) == items and ("workings" in str(problem.ignored)) == (items == 2)


def test_the_words_of_a_factory(read):
    plant = read(
        d=DEMAND,
        m="Product,Allergen family,Cases per hour\nCap,nut,50\nLid,plain,25",
        l="Line,Hours per week,Saturday overtime (h)\nOld,40,8",
        w="From,To,Wash (min)\nnut,plain,90\nplain,nut,30",
    )
    assert plant.unit_time[0, :, 0].tolist() == [0.02, 0.04]
    assert (plant.capacity[0, 0], plant.max_overtime[0, 0]) == (40, 8)
    assert plant.changeover_time[0].tolist() == [[0, 1.5], [0.5, 0]]


def test_families_are_known_by_the_changeovers_between_them(read):
    plant = read(
        d=DEMAND, m="Product,Zone\nCap,nut\nLid,plain", w="From,To,Cost\nnut,plain,9\nplain,nut,3"
    )
    assert plant.changeover_cost[0].tolist() == [[0, 9], [3, 0]]


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("Saftey stock", "safety_stock"),
        ("Supplier lead time", "lead_time"),
        ("Cases per shift", "production_rate"),
        ("Weekend overtime", "max_overtime"),
        ("Stock at depot", "initial_inventory"),
        ("Postcode", None),
    ],
)
def test_an_unused_header_gets_the_nearest_column(read, header, column):
    (note,) = read(d=f"Week,Demand,{header}\n1,5,2\n2,7,2").ignored
    assert note.endswith(f'--column "{column}={header}"' if column else "is not used.")
