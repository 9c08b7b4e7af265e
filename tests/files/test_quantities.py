import pytest

import lotwise

pytestmark = pytest.mark.filterwarnings("ignore::lotwise.InputWarning")
COSTS = {"setup_cost": 100, "holding_cost": 1}


def read(*tables, values=COSTS, **reading):
    rows = ([line.split(",") for line in text.split("|")] for text in tables)
    return lotwise.load(*rows, values=values, **reading)


def test_packs_are_followed_through_each_other():
    problem = read(
        "item,week,Demand (cases)|A,1,5|B,1,6",
        "item,On hand (l),Lot multiple (pallets),ml per bottle,Bottles per case,Cases/pallet|"
        "A,60,1,500,12,40|B,90,2,1500,6,50",
    )
    assert problem.initial_inventory.tolist() == [10, 10] and problem.ignored == ()
    assert problem.lot_multiple.tolist() == [[40], [100]]


def test_each_line_may_have_its_own_unit():
    problem = read(
        "item,date,qty,UoM|A,2027-01-04,200,KG|A,2027-01-04,1.5,t|B,2027-01-04,3,l",
        "item,unit,holding cost|A,t,8|B,hl,50",
        values={"setup_cost": 1},
    )
    assert problem.demand.tolist() == [[1700], [3]]
    assert problem.holding_cost.ravel() == pytest.approx([0.008, 0.5])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("week,Demand (kg),Min lot (l)|1,5,5", "in l, but the demand is in kg"),
        ("week,Demand (units),Min lot (pallets)|1,5,5", "'Units per pallet'"),
        ("week,Demand,Min lot (kg),On hand (t)|1,5,5,1", "names no unit"),
        ("item,week,Demand (cases),On hand (cans),Cans per case|A,1,5,1,6|B,1,5,1,", "item 'B'"),
    ],
)
def test_units_that_cannot_be_related_are_refused(text, words):
    with pytest.raises(lotwise.InputError, match=words):
        read(text)


def test_machine_time_in_a_dynamic_problem():
    problem = read(
        "item,week,demand|A,1,5|B,1,5",
        "item,Line speed (per hour),Setup time (min),Setup cost (per hour)|A,20,30,80|B,50,90,80",
        "Capacity (h/day)|8",
        values={"holding_cost": 1},
        days_per_week=5,
    )
    assert (problem.capacity, problem.unit_time.ravel().tolist()) == (40, [0.05, 0.02])
    assert problem.setup_cost.ravel().tolist() == [40, 120]
    assert read("week,Demand (kg),Capacity (t)|1,5,2").unit_time == 0.001


def test_a_calendar_of_days_adds_up_to_weeks():
    orders, hours = (
        "date,demand|2027-01-05,5|2027-01-12,5",
        "date,capacity|2027-01-04,8|2027-01-05,7|2027-01-11,6",
    )
    assert read(orders, hours, bucket="week").capacity.tolist() == [15, 6]


def test_a_rate_given_as_a_time_and_a_missing_group_cost():
    problem = read(
        "item,Demand (per hour),Run rate (s/unit),Setup time (h),Group,Group setup time (h)|"
        "A,10,36,1,X,2|B,10,72,1,Y,2"
    )
    assert problem.production_rate == pytest.approx([100, 50])
    assert any("No group_setup_cost" in note for note in problem.assumed)


def test_an_absurd_answer_gets_a_warning():
    header = "item,demand_rate,production_rate,setup_time,setup_cost,holding_cost"
    slip = read(f"{header}|A,96000,720000,2,120,0.96|B,60000,480000,4,200,0.72", values={})
    assert "same unit of time" in lotwise.solve(slip, "common-cycle").notes[0]
    assert (
        "every 8.0899 years"
        in lotwise.solve(slip.replace(time_unit="year"), "common-cycle").notes[0]
    )
