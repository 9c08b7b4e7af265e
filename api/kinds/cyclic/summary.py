"""What there is to say about a cyclic schedule."""

from itertools import islice

from lotwise.core.cyclic.common_cycle import rotation
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.replay import machine_order, runs_by_item
from lotwise.core.cyclic.schedule import CyclicSchedule
from lotwise.core.values import figure
from lotwise.kinds.kind import Details
from lotwise.kinds.listing import Listing, counted, value_range

MOST_MULTIPLIERS = 40  # About two lines of a terminal.


def heading(problem: CyclicProblem) -> str:
    items = counted(len(problem), "item")
    return f"{problem.name or 'Cyclic problem'}: {items}, {problem.utilization:.2%} utilization"


def per_time(problem: CyclicProblem) -> str:
    return f" per {problem.time_unit or 'time unit'}"


def span(problem: CyclicProblem, length: float) -> str:
    return f"{figure(length)} {problem.time_unit or 'time unit'}s"


def facts(problem: CyclicProblem, schedule: CyclicSchedule, details: Details) -> dict[str, str]:
    runs = counted(len(schedule.runs), "run")
    found = {"Cycle": f"{span(problem, schedule.cycle_length)}, {runs}"}
    if "basic_period" in details:
        found["Basic period"] = span(problem, details["basic_period"])
        found["Multipliers"] = ",".join(map(str, details["multipliers"][:MOST_MULTIPLIERS]))
        found["Multipliers"] += ",..." * (len(details["multipliers"]) > MOST_MULTIPLIERS)
    shares = details.get("machine", {}).items()
    found["Machine time"] = ", ".join(f"{use} {share:.1%}" for use, share in shares)
    return found


def baseline(problem: CyclicProblem) -> tuple[str, CyclicSchedule]:
    return "making every item once per cycle", rotation(problem.in_demand())


def listings(
    problem: CyclicProblem, schedule: CyclicSchedule, details: Details, most: int
) -> list[Listing]:
    return [_lot_sizes(problem, schedule, details, most), _runs(problem, schedule, most)]


def _lot_sizes(
    problem: CyclicProblem, schedule: CyclicSchedule, details: Details, most: int
) -> Listing:
    by_item = runs_by_item(problem, machine_order(problem, schedule))
    opening = {item: figure(stock) for item, stock in details.get("opening_stock", {}).items()}
    rows = [
        (item, str(len(runs)), value_range([r.quantity for r in runs]), opening.get(item, "-"))
        for item, runs in islice(zip(problem.items, by_item), most)
    ]
    return Listing("Items", ("Item", "Runs", "Lot size", "Opening stock"), rows, len(problem))


def _runs(problem: CyclicProblem, schedule: CyclicSchedule, most: int) -> Listing:
    rows = []
    for step in machine_order(problem, schedule)[:most]:
        run = step.run
        setup = round((run.start - step.setup_time) / schedule.cycle_length, 9) % 1
        times = (setup * schedule.cycle_length, run.start, run.start + run.duration, run.quantity)
        rows.append((run.item, *map(figure, times)))
    header = ("Item", "Setup from", "Start", "End", "Quantity")
    return Listing("Runs", header, rows, len(schedule.runs))
