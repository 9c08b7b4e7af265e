import datetime
import unicodedata
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lotwise
from lotwise.instances import random_capacitated

pytestmark = pytest.mark.filterwarnings("ignore::lotwise.InputWarning")
MASTER = "item,setup cost,holding cost\nA,100,1\nB,150,2"
DEMAND = "item,W1,W2\nA,5,6\nB,7,8"


@pytest.fixture
def read(tmp_path):
    def read(reading=(), **tables):
        for name, text in tables.items():
            (tmp_path / f"{name.replace('_', ' ')}.csv").write_text(text)
        return lotwise.load(tmp_path, **dict(reading))

    return read


@pytest.mark.parametrize("seed", range(25))
def test_a_problem_split_shuffled_and_respelt_costs_the_same(seed, tmp_path):
    rng = np.random.default_rng(seed)
    clean = random_capacitated(3, 5, 0.6, seed=seed)
    clean = clean.replace(
        items=["Crème", "007", "Tea bags"],
        demand=clean.demand + 2,
        initial_inventory=rng.integers(200, 300, 3),
        receipts=30 * (rng.random(clean.shape) < 0.3),
        lead_time=rng.integers(0, 2, 3),
    )
    form = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y"])
    delimiter, comma = [(",", False), (";", True), ("\t", False)][rng.integers(3)]

    def day(t):
        return (
            datetime.date(2027, 1, 11) + datetime.timedelta(7 * t + int(rng.integers(7)))
        ).strftime(form)

    def name(i):
        return unicodedata.normalize(rng.choice(["NFC", "NFD"]), clean.items[i]).replace(
            " ", "  "[: rng.integers(1, 3)]
        )

    cells = list(np.ndindex(clean.shape))
    parts = rng.integers(1, 3, clean.shape)
    tables = {
        "orders": [
            ["Order no", "Part", "Due", "Demand (t)"],
            *(
                [n, name(i), day(t), q / 1000]
                for n, (i, t) in enumerate(cells)
                for q in (parts[i, t], clean.demand[i, t] - parts[i, t])
            ),
        ],
        "master": [
            [
                "SKU",
                "Order cost",
                "Holding cost (per kg per week)",
                "Setup time (min)",
                "Time per kg (min)",
            ],
            *(
                [
                    name(i),
                    clean.setup_cost[i, 0],
                    clean.holding_cost[i, 0],
                    clean.setup_time[i, 0],
                    1,
                ]
                for i in range(3)
            ),
            ["Obsolete", "", "?", "", ""],
        ],
        "stock": [
            ["Material", "On hand (kg)", "Lead time (days)"],
            *([name(i), clean.initial_inventory[i], 7 * clean.lead_time[i]] for i in range(3)),
        ],
        "open": [
            ["Item", "ETA", "On order (g)"],
            *([name(i), day(t), 1000 * clean.receipts[i, t]] for i, t in cells),
        ],
        "hours": [
            ["Week", "Capacity (h)"],
            *([f"2027-W{t + 2:02}", clean.capacity[t] / 60] for t in range(5)),
        ],
    }
    for title, (header, *rows) in tables.items():
        order = rng.permutation(len(header))
        lines = [
            [row[n] for n in order]
            for row in (header, *(rows[k] for k in rng.permutation(len(rows))))
        ]
        text = "\n".join(
            delimiter.join(
                c if isinstance(c, str) else f"{c:.12f}".replace(".", ",."[not comma]) for c in line
            )
            for line in lines
        )
        (tmp_path / f"{title}.csv").write_bytes(
            text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
        )
    problem = lotwise.load(tmp_path, bucket="week", dates="mdy" if "%m/" in form else None)
    assert lotwise.solve(problem).cost == pytest.approx(lotwise.solve(clean).cost, 1e-7)


def test_the_narrower_key_wins(read):
    problem = read(a=MASTER, b=DEMAND, c="item,week,setup cost\nA,1,7", d="Min lot\n3")
    assert problem.setup_cost.tolist() == [[7, 100], [150, 150]] and (problem.min_lot == 3).all()


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"c": "item,setup cost\nA,90"}, "c.csv, row 2.*90 differs from the 100 in .*a.csv, row 2"),
        ({"b": DEMAND + "\nC,1,1"}, "item 'C' has a demand in .*b.csv, but is not in .*a.csv"),
        ({"b": DEMAND.replace("A", "a")}, "'A', and the demand is for 'a'"),
        ({"a": MASTER.replace("B", "007"), "b": DEMAND.replace("B", "7")}, "'007'.*'7'"),
        (
            {"a": MASTER.replace("150", "")},
            "row 3, item 'B', column 'setup cost': the cell is blank",
        ),
        ({"b": "week,demand\n1,5"}, "which of the items 'A', 'B'"),
        ({"open_orders": "item,week,qty\nA,2,4"}, '--column "receipts=open orders:qty"'),
        ({"b": "item,plant,week,demand\nA,x,1,5\nA,y,1,6"}, "duplicate item 'A', period '1'"),
    ],
)
def test_faults(read, tables, words):
    with pytest.raises(lotwise.InputError, match=words):
        read(**{"a": MASTER, "b": DEMAND} | tables)


def test_a_bare_quantity_is_not_taken_for_more_demand(read):
    problem = read(
        {"columns": {"receipts": "open orders:qty"}},
        a=MASTER,
        b=DEMAND,
        stock="item,qty\nB,9",
        open_orders="item,week,qty\nA,2,4",
        plan="item,period,quantity\nA,W1,11",
    )
    assert (problem.initial_inventory.tolist(), problem.receipts[0].tolist()) == ([0, 9], [0, 4])
    assert problem.demand.sum() == 26 and "plan.csv is not used" in problem.ignored[0]
    assert "'qty' is taken for initial_inventory" in problem.assumed[0]


def test_frames():
    master = pd.DataFrame({"item": ["A", "Z"], "setup_cost": [9, None], "holding_cost": 1})
    orders = pd.DataFrame(
        {"item": "A", "date": pd.to_datetime(["2027-01-18", "2027-01-04"]), "qty": [1, 2]}
    )
    problem = lotwise.load(orders, master)
    assert problem.demand.tolist() == [[2, 0, 1]] and "'Z'" in problem.ignored[0]
    assert lotwise.load([orders, master]) == lotwise.load({"x": master, "y": orders}) == problem


def test_the_kind_is_asked_for_where_the_evidence_is_split(read):
    text = "item,date,demand,production rate,setup time,setup cost,holding cost\n"
    text += "A,2027-01-04,5,50,1,9,1\nB,2027-01-11,6,50,1,9,1"
    with pytest.raises(lotwise.InputError, match="(?s)--kind cyclic.*--kind dynamic"):
        read(a=text)
    assert [read({"kind": kind}).kind for kind in ("cyclic", "dynamic")] == ["cyclic", "dynamic"]


def test_an_unknown_column_that_tells_rows_apart(read):
    costs = {"values": {"setup_cost": 1, "holding_cost": 1}}
    with pytest.raises(lotwise.InputError, match='(?s)--column "item=matl".*--ignore "matl"'):
        read(costs, a="matl,region,date,qty\nX,N,2027-01-04,1\nY,S,2027-01-04,2\nY,S,2027-01-05,4")
    assert read(costs | {"ignore": "region"}).items == ("X", "Y")
    assert read(costs | {"ignore": ["region", "matl"]}).demand.tolist() == [[3, 4]]
    with pytest.raises(lotwise.InputError, match="Did you mean 'region'"):
        read(costs | {"ignore": "regoin"})


def test_a_printed_record_with_its_opening_column(read):
    problem = read(
        {"values": {"setup_cost": 100, "holding_cost": 1}},
        a="Item: Widget,,Lead time: 1 week,Lot size,50\nWeek,PD,1,2,3\n"
        "Gross requirements,5,50,40,70\n"
        "Scheduled receipts,,,35,\nProjected on hand,60,5,0,0\nPlanned order releases,,,70,",
    )
    assert (problem.demand.tolist(), problem.initial_inventory, problem.lead_time) == (
        [[55, 40, 70]],
        60,
        1,
    )
    assert any("Lot size" in note for note in problem.ignored)


def test_the_notes_travel_with_the_answer(run):
    Path("a.csv").write_text("week,demand,scrap,capacity,<b>\n1,30,5%,40,x\n3,20,5%,40,x")
    line = ["a.csv", "--set", "setup_cost=100", "--set", "holding_cost=1"]
    done = run("solve", *line, *(f"--out=b.{end}" for end in ("json", "xlsx", "html", "svg")))
    result = lotwise.from_json(Path("b.json").read_text())
    summary = str(list(openpyxl.load_workbook("b.xlsx")["Summary"].values))
    shown = [done.out, str(result.ignored + result.assumed), summary, result._repr_html_()]
    shown += [Path(f"b.{end}").read_text() for end in ("html", "svg")]
    shown += [run(*words, *line).out for words in (["inspect"], ["compare", "--jobs=1"])]
    shown.append(run("verify", *line, "b.xlsx").out)
    assert [n for n, text in enumerate(shown) if "scrap" not in text or "follows" not in text] == []
    assert "<b>" not in shown[4]
    Path("a.csv").write_text("week,demand,capacity,overtime\n1,50,40,20")
    with pytest.raises(lotwise.InfeasibleError, match="Ignored: .*'overtime'"):
        lotwise.solve(lotwise.load("a.csv", values={"setup_cost": 1, "holding_cost": 1}))


def test_inspect_shows_units_and_totals_and_solves_nothing(run, monkeypatch):
    monkeypatch.setattr("lotwise.planning.solving.solve", pytest.fail)
    Path("a.csv").write_text("Week,Demand (kg),On hand (t),Setup cost\n1,1200,2,9\n2,900,,9")
    found = run("inspect", "a.csv", "--set", "holding_cost=1", "--json").json
    columns = {column["header"]: column for column in found["tables"][0]["columns"]}
    assert columns["On hand (t)"] | {"header": ""} == {
        "header": "",
        "read_as": "initial_inventory",
        "unit": "t",
        "values": "2,000",
        "typed": "2",
        "of": None,
        "use": None,
    }
    assert found["totals"]["Demand"] == "2,100"
    failed = run("inspect", "a.csv")
    assert failed.code == 0 and "setup_cost" in failed.out and "--set holding_cost=" in failed.out
