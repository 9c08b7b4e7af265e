"""Order books as they are exported. Each right value is worked out by hand."""

import datetime

import pytest
from support import read_tables

import lotwise

pytestmark = pytest.mark.filterwarnings("ignore::lotwise.InputWarning")


@pytest.fixture
def read(tmp_path):
    def read(flags=(), **tables):
        costs = {"values": {"setup_cost": 50, "holding_cost": 1}}
        return read_tables(tmp_path, tables, **costs | dict(flags))

    return read


def book(*lines, header="Item,Due date,Qty"):
    return "\n".join([header, *lines])


@pytest.mark.parametrize(
    ("columns", "cells", "left"),
    [
        ("Qty,Status", ["5,Open", "7,CLOSED", "9,cancelled", "3,"], 8),
        ("Qty,Shipped qty", ["5,2", "7,7", "9,12", "3,"], 6),
        ("Qty,Open qty,Delivered", ["5,3,2", "7,0,7"], 3),
        ("Ordered qty,Outstanding", ["5,3", "7,1"], 4),
        ("Qty,Cancelled", ["5,no", "7,yes", "2,"], 7),
        ("Qty,Delivered", ["5,No", "7,Yes"], 5),
        ("Qty,Order status,Line status", ["5,Open,Open", "7,Open,Closed", "9,Void,Open"], 5),
        ("Qty (t),Delivered (kg)", ["5,500", "1,2000"], 4.5),
    ],
)
def test_what_is_left_of_each_line(read, columns, cells, left):
    lines = [f"{n},A,2027-02-01,{each}" for n, each in enumerate(cells)]
    problem = read(a=book(*lines, header=f"Order,Item,Due date,{columns}"))
    assert problem.demand.sum() == left


def test_a_closed_line_neither_stretches_the_horizon_nor_needs_a_date(read):
    lines = ["A,2019-01-07,5,Closed", "A,,5,Cancelled", "B,2027-02-01,5,Open"]
    problem = read(a=book(*lines, header="Item,Due date,Qty,Status"))
    assert problem.shape == (1, 1) and "'Closed', 'Cancelled'" in str(problem.assumed)
    with pytest.raises(lotwise.InputError, match="no open line"):
        read(a=book(*lines[:2], header="Item,Due date,Qty,Status"))


def test_an_unknown_status_is_a_question(read):
    text = book("A,2027-02-01,5,Open", "A,2027-02-08,7,On hold", header="Item,Due,Qty,Status")
    with pytest.raises(lotwise.InputError, match='--status "On hold=open"'):
        read(a=text)
    answers = [{"statuses": {"on hold": each}} for each in ("open", "closed")]
    answers += [{"where": "Status!=On hold"}, {"where": {"Status": ["Open", "On hold"]}}]
    assert [read(flags).demand.sum() for flags in answers] == [12, 5, 5, 12]


def test_receipts_have_a_status_too_and_fall_due_today(read):
    problem = read(
        {"today": "2027-02-10", "bucket": "week"},
        demand=book("A,2027-02-16,50"),
        purchases="Supplier,Item,ETA,Qty,Received qty,Status\n"
        "X,A,2027-01-05,30,10,Open\nX,A,2027-01-06,9,0,Closed\nY,A,2027-02-17,4,,Open",
    )
    assert (problem.periods[0], problem.receipts.tolist()) == ("2027-02-08", [[20, 4]])


@pytest.mark.parametrize(
    ("labels", "today", "periods", "demand"),
    [
        ("Jan-27|Feb-27|Mar-27", "2027-02-14", ["Feb-27", "Mar-27"], [2, 3]),
        ("Jan-27|Feb-27|Mar-27", "2026-12-31", ["2026-12", "Jan-27"], [0, 1, 2, 3]),
        ("2027-W05|2027-W06|2027-W07", "2027-02-14", ["2027-W06"], [2, 3]),
        ("2027-02-04|2027-02-05|2027-02-08", "2027-02-06", ["2027-02-08"], [3]),
        ("2027-02-04|2027-02-05|2027-02-08", "2027-02-03", ["2027-02-03"], [0, 1, 2, 3]),
    ],
)
@pytest.mark.parametrize("is_wide", [False, True])
def test_past_forecasts_are_dropped(read, labels, today, periods, demand, is_wide):
    labels = labels.split("|")
    rows = [f"A,{label},{n}" for n, label in enumerate(labels, 1)]
    text = book(*rows, header="Item,Period,Forecast")
    problem = read({"today": today}, a=f"Item,{','.join(labels)}\nA,1,2,3" if is_wide else text)
    assert list(problem.periods[: len(periods)]) == periods
    assert problem.demand.tolist() == [demand]
    assert ("past forecast" in str(problem.assumed)) == (len(demand) < 3)


def test_overdue_orders_keep_their_costs_and_past_capacity_goes(tmp_path):
    tables = {
        "a": "Order,Item,Due date,Qty,Setup cost\n1,A,2027-01-05,5,70\n2,A,2027-01-12,6,70\n"
        "3,B,2027-02-16,7,80",
        "b": "Week,Capacity\n2027-02-01,1\n2027-02-08,20\n2027-02-15,30",
    }
    today = datetime.date(2027, 2, 9)
    problem = read_tables(tmp_path, tables, values={"holding_cost": 1}, today=today, bucket="week")
    assert problem.demand.tolist() == [[11, 0], [0, 7]]
    assert problem.setup_cost.tolist() == [[70, 70], [80, 80]]
    assert problem.capacity.tolist() == [20, 30]


@pytest.mark.parametrize(
    ("text", "today", "words"),
    [
        ("Week,Demand\n1,5\n2,6", "2027-01-01", "is no date"),
        ("Month,Demand\nJan,5\nFeb,6", "2027-01-01", "has no year"),
        (book("A,2027-01-05,1", "A,2027-01-08,1", "A,2027-01-19,1"), "2027-01-06", "--bucket week"),
        (book("A,2027-01-05,1"), "next week", "a date such as"),
    ],
)
def test_today_needs_a_calendar(read, text, today, words):
    with pytest.raises(lotwise.InputError, match=words):
        read({"today": today}, a=text)


FORECAST = "Item,Date,Forecast\nA,2027-01-01,200\nA,2027-02-01,100"
ORDERS = "Order,Item,Date,Qty\n1,A,2027-01-12,80\n2,A,2027-02-09,90\n3,A,2027-02-19,70"


@pytest.mark.parametrize(
    "tables",
    [
        {"a": FORECAST, "b": ORDERS},
        {"forecast": "Item,Jan-27,Feb-27\nA,200,100", "b": ORDERS},
        {"a": "Item,Month,Orders,Forecast\nA,Jan,80,200\nA,Feb,160,100"},
        {"a": "Item,Row,Jan,Feb\nA,Forecast,200,100\nA,Customer orders,80,160"},
        {"a": "Month,Jan,Feb\nForecast,200,100\nCustomer orders,80,160"},
    ],
)
def test_the_larger_of_forecast_and_orders_counts(read, tables):
    problem = read(**tables)
    assert problem.demand.tolist() == [[200, 160]] and "larger" in str(problem.assumed)


def test_a_forecast_must_not_be_coarser_than_the_periods(read):
    with pytest.raises(lotwise.InputError, match="--bucket month"):
        read({"bucket": "week"}, a=FORECAST, b=ORDERS)


def test_orders_beside_a_plain_demand_are_a_question(read):
    with pytest.raises(lotwise.InputError, match='--column "orders=b:Qty"'):
        read(a=FORECAST.replace("Forecast", "Demand"), b=ORDERS)
    assert read({"columns": {"orders": "b:Qty"}}).demand.tolist() == [[200, 160]]


SITES = "Site,Item,Week,Demand\nN,A,1,5\nS,A,1,6\nN,A,2,7\nW,B,2,8"


def test_where_keeps_rows_in_every_table_that_has_the_column(read):
    with pytest.raises(lotwise.InputError, match='(?s)duplicate.*--where "Site=N"'):
        read(a=SITES, b="site,Item,On hand\nN,A,1\nS,A,2\nW,B,3")
    problem = read({"where": "site=n"})
    assert (problem.demand.tolist(), problem.initial_inventory) == ([[5, 7]], 1)
    assert "2 of 4 rows" in str(problem.ignored)
    for where in (["Site!=S"], {"Site": ["N", "W"]}):
        assert read({"where": where}).demand.tolist() == [[5, 7], [0, 8]]


@pytest.mark.parametrize(
    ("where", "words"),
    [("Sight=N", "Did you mean 'Site'"), ("Site=E", "Choose from: N, S, W"), ("Site", "COLUMN=")],
)
def test_a_where_that_matches_nothing_is_refused(read, where, words):
    with pytest.raises(lotwise.InputError, match=words):
        read({"where": where}, a=SITES)


def test_an_overload_that_sites_may_explain_is_no_proof(read):
    text = "Plant,Item,Week,Demand,Capacity\nN,A,1,8,10\nS,B,1,8,10"
    with pytest.raises(lotwise.InputError, match='--where "Plant=N"'):
        lotwise.solve(read(a=text))
    with pytest.raises(lotwise.InfeasibleError):
        lotwise.solve(read({"ignore": "Plant"}))
