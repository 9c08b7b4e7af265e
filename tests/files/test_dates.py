import datetime

import pytest

import lotwise

COSTS = {"setup_cost": 100, "holding_cost": 1}
pytestmark = pytest.mark.filterwarnings("ignore::lotwise.InputWarning")


def read(labels, header="Due date", values=COSTS, **reading):
    """The demands are 1, 2, 4, 8 and so on, so that each sum shows what went into it."""
    labels = labels.split("|") if isinstance(labels, str) else labels
    rows = [[header, "Qty"], *([label, 2**n] for n, label in enumerate(labels))]
    return lotwise.load(rows, values=values, **reading)


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y/%m/%d", "%Y%m%d", "%d-%b-%y", "%d %B %Y"]
    + [
        "%b %d, %Y",
        "%a %d %b %Y",
        "%Y-%m-%dT08:30:00Z",
        "%m/%d/%Y 2:05 PM",
        "%A, %B %dth %Y",
        "serial",
    ],
)
def test_spellings(spelling):
    days = [datetime.date(2027, 1, day) for day in (25, 4, 11, 4)]
    serials = [(day - datetime.date(1899, 12, 30)).days for day in days]
    problem = read(serials if spelling == "serial" else [day.strftime(spelling) for day in days])
    assert problem.demand.tolist() == [[10, 4, 0, 1]] and problem.periods[2] == "2027-01-18"


@pytest.mark.parametrize(
    ("labels", "demand"),
    [
        ("Mar 2027|Dec 2026|Jan 2027", [2, 4, 0, 1]),
        ("Mar-27|Dec-26|Jan-27", [2, 4, 0, 1]),
        ("03/2027|12/2026|01/2027", [2, 4, 0, 1]),
        ("März 2027|Dez 2026|Januar 2027", [2, 4, 0, 1]),
        ("2027-03-31|2026-12-31|2027-01-31", [2, 4, 0, 1]),
        ("2027-W02|2026-W52|2026-W53", [2, 4, 0, 1]),
        ("Q3 2027|Q4 2026|Q1 2027", [2, 4, 0, 1]),
        ("Dec|Feb|Jan|Nov", [8, 1, 4, 2]),
        ("Apr|Feb|Jan|Mar", [4, 2, 8, 1]),
        ("Jan 11|Jan 4|Jan 25", [2, 1, 0, 4]),
        ("2027-01-07|2027-01-08|2027-01-11", [1, 2, 4]),
        ("2027-01-08|2027-01-09|2027-01-11", [1, 2, 0, 4]),
        ("2027-01-20|2027-01-04|2027-01-07", [2, 4, 1]),
        ("2027-01-04 14:00|2027-01-04 06:00|2027-01-05 06:00", [2, 1, 4]),
        ("01/01/2027|01/02/2027|01/03/2027", [1, 2, 4]),
        ("11.01.2027|04.01.2027|01.02.2027", [2, 1, 0, 0, 4]),
    ],
)
def test_grids(labels, demand):
    assert read(labels).demand.tolist() == [demand]


@pytest.mark.parametrize(
    ("bucket", "first", "demand"),
    [
        ("day", "2027-01-29", [1, 0, 2, 4, *[0] * 14, 8]),
        ("week", "2027-01-25", [3, 4, 0, 8]),
        ("month", "2027-01", [3, 12]),
        ("row", "2027-01-29", [1, 2, 4, 8]),
    ],
)
def test_buckets(bucket, first, demand):
    problem = read("2027-01-29|2027-01-31|2027-02-01|2027-02-16", bucket=bucket)
    assert (problem.periods[0], problem.demand.tolist()) == (first, [demand])


def test_day_or_month_first():
    labels = "04/01/2027|11/01/2027|01/02/2027"
    with pytest.raises(lotwise.InputError, match="(?s)row 2.*--dates dmy"):
        read(labels)
    assert read(labels, dates="dmy").demand.tolist() == [[1, 2, 0, 0, 4]]
    assert read(labels, dates="mdy").demand.tolist() == [[4, 1, 2]]


def test_uneven_dates_are_noted_and_have_no_length():
    labels = "2027-01-04|2027-01-07|2027-01-20"
    assert "unevenly spaced" in read(labels).assumed[0]
    with pytest.raises(lotwise.InputError, match="--bucket"):
        read(labels, values={"setup_cost": 9, "holding_cost (per week)": 1})


@pytest.mark.parametrize(
    ("labels", "bucket", "words"),
    [
        ("2027-01-04|9999-12-31|2027-01-05", "day", "row 3.*'9999-12-31' lies 7,978 years"),
        ("2027-01-04|2027-01-11|1900-01-01", None, "row 4.*'1900-01-01'"),
        ("2027-01-04|31/02/2027|2027-01-11", None, "row 3.*'31/02/2027' is not a date"),
        ("2027-01-04|TBD|2027-01-11", None, "row 3.*'TBD' is not a date"),
        ("Jan 2027|Feb 2027", "week", "does not tell in which week"),
    ],
)
def test_refusals(labels, bucket, words):
    with pytest.raises(lotwise.InputError, match=words):
        read(labels, bucket=bucket)


def test_years_in_a_column_of_their_own():
    rows = [["Year", "Month", "Demand"], [2027, 2, 1], [2026, 12, 2]]
    assert lotwise.load(rows, values=COSTS).demand.tolist() == [[2, 0, 1]]


def test_a_plan_may_spell_its_dates_in_another_way():
    problem = read("2027-01-05|2027-01-20", bucket="week")
    verdict = lotwise.verify(problem, [["Date", "Qty"], ["4 Jan 2027", 1], ["19.01.2027", 2]])
    assert verdict.cost == 200
    with pytest.raises(lotwise.InputError, match="has no period '2027-01-25'"):
        lotwise.verify(problem, [["Date", "Qty"], ["2027-01-25", 3]])
