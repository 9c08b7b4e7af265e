"""Generated problems read back from their tables, and whatever is saved verifies at its cost."""

import csv
import itertools

import numpy as np
import openpyxl
import pytest
from full_lines import full_line
from plant_oracle import FEATURES, tiny_plant
from wheel_oracle import tiny_line

import lotwise
from lotwise import instances

pytestmark = pytest.mark.filterwarnings("ignore::lotwise.InputWarning")
ENDINGS = ("json", "csv", "xlsx")
ROUTE_COLUMNS = ("unit_time", "setup_cost", "setup_time", "unit_cost", "min_lot")


def write(path, header, rows):
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows([header, *rows])


@pytest.mark.parametrize("seed", range(120))
def test_a_plant_of_small_whole_numbers_reads_back_the_same(seed, tmp_path):
    """Labels that look like the numbers beside them make a list of routes look like a square."""
    rng = np.random.default_rng(seed)
    size, count, span = rng.integers(1, 5), rng.integers(1, 4), rng.integers(2, 5)
    items = list(("1234", "ABCD")[seed % 2][:size])
    machines = [("", "M")[seed // 2 % 2] + str(m + 1) for m in range(count)]
    demand = rng.integers(1, 4, (size, span))
    names = ["setup_cost", *rng.permutation(ROUTE_COLUMNS[2:])[: rng.integers(4)], "unit_time"]
    values = {str(name): rng.integers(1, 4, (count, size)) for name in rng.permutation(names)}
    base = lotwise.DynamicProblem(demand, items=items, setup_cost=0, holding_cost=1)
    problem = lotwise.PlantProblem(base, machines, capacity=40, **values)

    rows = [[item, t + 1, demand[i, t], 1] for i, item in enumerate(items) for t in range(span)]
    write(tmp_path / "demand.csv", ["item", "period", "demand", "holding_cost"], rows)
    write(tmp_path / "machines.csv", ["machine", "capacity"], [[m, 40] for m in machines])
    rows = [
        [items[i], machines[m], *(table[m, i] for table in values.values())]
        for i, m in itertools.product(range(size), range(count))
    ]
    write(tmp_path / "routes.csv", ["item", "machine", *values], rows)
    read = lotwise.load(tmp_path)
    if read.kind == "dynamic":
        read = lotwise.PlantProblem(read, machines)
    assert (read.items, read.machines) == (problem.items, problem.machines)
    assert read.base.demand.tolist() == demand.tolist() and read.changeover_cost is None
    for name in (*ROUTE_COLUMNS, "capacity"):
        assert getattr(read, name).tolist() == getattr(problem, name).tolist(), name


def solved(seed):
    chosen = np.random.default_rng(seed).random(len(FEATURES)) < 0.4
    for problem in (
        tiny_plant(seed, list(itertools.compress(FEATURES, chosen))),
        instances.random_capacitated(3, 5, 0.8, seed=seed),
        tiny_line(seed, ["changeover_time", "min_lot", "safety_stock"]),
    ):
        try:
            counted = {} if problem.kind == "dynamic" else {"iterations": 2}
            yield lotwise.solve(problem, time_limit=1e6, **counted)
        except lotwise.InfeasibleError:
            continue


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_a_saved_plan_verifies_at_its_cost(seed, tmp_path):
    for result, ending in itertools.product(solved(seed), ENDINGS):
        lotwise.save(result, tmp_path / f"plan.{ending}")
        verdict = lotwise.verify(result.problem, tmp_path / f"plan.{ending}")
        assert verdict.cost == pytest.approx(result.cost, rel=1e-7), verdict.reasons


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_dated_list_verifies_at_its_cost_across_summer_time(seed, tmp_path):
    problem, wheel, running = full_line(seed)
    problem = problem.replace(time_unit="hour")
    placing = {
        "horizon": 3 * wheel.cycle_length + 24,
        "running": running,
        "start": "2027-03-27T14:00",
        "shifts": ["Mon-Sun 00:00-24:00", "Mon-Sun 22:00-06:00"][seed % 2],
        "time_zone": "Europe/Berlin",
    }
    planned = lotwise.rollout(problem, wheel, time_limit=1e6, **placing)
    assert "2027-03-28T02:" not in lotwise.to_json(planned).replace('T02:00:00"', "")
    for ending in ENDINGS:
        lotwise.save(planned, tmp_path / f"list.{ending}")
        verdict = lotwise.verify(problem, tmp_path / f"list.{ending}", **placing)
        assert verdict.cost == pytest.approx(planned.cost, rel=1e-7), verdict.reasons


@pytest.mark.parametrize("title", ["Plan", "Run lists"])
def test_an_edit_on_a_sheet_that_is_not_read_is_refused(title, tmp_path):
    problem = instances.random_plant(3, 2, 3)
    lotwise.save(lotwise.solve(problem, "milp", time_limit=1e6), path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    book.save(path)
    assert lotwise.verify(problem, path).cost
    rows = list(book[title].rows)
    if title == "Plan":
        lots = [cell for row in rows if row[1].value == "Make" for cell in row[2:]]
    else:
        column = [str(cell.value).lower() for cell in rows[0]].index("quantity")
        lots = [row[column] for row in rows[1:]]
    next(cell for cell in lots if cell.value).value = 1
    book.save(path)
    with pytest.raises(lotwise.InputError, match=f"{title}.*no longer agrees.*Schedule"):
        lotwise.verify(problem, path)
