"""What there is to say about a cyclic schedule."""

from collections import Counter
from itertools import islice
from statistics import median

from lotwise.core.cyclic.common_cycle import rotation
from lotwise.core.cyclic.hours import working_hours
from lotwise.core.cyclic.limits import safety_cost
from lotwise.core.cyclic.problem import FOR_ROLLOUT, CyclicProblem
from lotwise.core.cyclic.replay import machine_order, runs_by_item
from lotwise.core.cyclic.schedule import CyclicSchedule
from lotwise.core.cyclic.setups import detours
from lotwise.core.values import figure, money
from lotwise.files.writing.sheets import Sheet
from lotwise.kinds.kind import Details
from lotwise.kinds.listing import Listing, counted, value_range

MOST_MULTIPLIERS = 40  # About two lines of a terminal.
# From a few minutes to about five years between runs, in each unit of time.
SENSIBLE = {"minute": (3, 2e6), "hour": (0.05, 4e4), "day": (0.005, 1500), "week": (1e-3, 260)}
SENSIBLE |= {"month": (2e-4, 60), "quarter": (1e-4, 20), "year": (2e-5, 5)}
LOPSIDED = 50  # At the best cycle the two costs are equal. Full machines aside, this is far off.


def heading(problem: CyclicProblem) -> str:
    items = counted(len(problem), "item")
    return f"{problem.name or 'Cyclic problem'}: {items}, {problem.utilization:.2%} utilization"


def totals(problem: CyclicProblem) -> dict[str, str]:
    return {
        "Demand": figure(problem.demand_rate.sum()) + per_time(problem),
        "One setup of each item": (
            f"{span(problem, problem.setup_time.sum())}, costing {figure(problem.setup_cost.sum())}"
        ),
    }


def per_time(problem: CyclicProblem) -> str:
    return f" per {problem.time_unit or 'time unit'}"


def span(problem: CyclicProblem, length: float) -> str:
    """Less than one day, week or year is given in working hours, if the calendar is known."""
    unit, factor = _readable_unit(problem) if length < 1 else (problem.time_unit, 1.0)
    return f"{figure(length * factor)} {unit or 'time unit'}s"


def _readable_unit(problem: CyclicProblem) -> tuple[str, float]:
    """The unit for short times, and how many of it make the problem's own."""
    hours = working_hours(problem.time_unit, problem.calendar)
    return ("hour", hours) if hours and hours > 1 else (problem.time_unit, 1.0)


def facts(problem: CyclicProblem, schedule: CyclicSchedule, details: Details) -> dict[str, str]:
    runs = counted(len(schedule.runs), "run")
    found = {"Cycle": f"{span(problem, schedule.cycle_length)}, {runs}"}
    if "basic_period" in details:
        found["Basic period"] = span(problem, details["basic_period"])
        found["Multipliers"] = ",".join(map(str, details["multipliers"][:MOST_MULTIPLIERS]))
        if len(details["multipliers"]) > MOST_MULTIPLIERS:
            found["Multipliers"] += ",..."
    shares = details.get("machine", {}).items()
    found["Machine time"] = ", ".join(f"{use} {share:.1%}" for use, share in shares)
    if problem.has_changeovers or problem.has_group_setups:
        found["Changeovers"] = f"{changeover_time(problem, schedule)} in each cycle"
    return found


def changeover_time(problem: CyclicProblem, schedule: CyclicSchedule) -> str:
    """All the setups of one cycle, in hours if the working calendar is known."""
    total = sum(step.setup_time for step in machine_order(problem, schedule))
    hours = working_hours(problem.time_unit, problem.calendar)
    return f"{figure(round(total * hours, 2))} hours" if hours else span(problem, total)


def doubts(problem: CyclicProblem, schedule: CyclicSchedule, details: Details) -> list[str]:
    notes = _absurdities(problem, schedule, details)
    notes += [f"Warning: {warning}" for warning in detours(problem.in_demand())]
    columns = " and ".join(filter(problem.uses, FOR_ROLLOUT))
    if columns:
        notes.append(f"A wheel takes no account of {columns}: that is left to `lotwise rollout`.")
    return notes


def _absurdities(problem: CyclicProblem, schedule: CyclicSchedule, details: Details) -> list[str]:
    runs = Counter(run.item for run in schedule.runs)
    usual = schedule.cycle_length / median(runs.values())
    costs = details["costs"]
    check = "Check the units in the table's headers."
    if problem.time_unit in SENSIBLE:
        shortest, longest = SENSIBLE[problem.time_unit]
        if not shortest <= usual <= longest:
            return [
                f"Warning: a typical item runs every {span(problem, usual)}, which is unusual. "
                f"{check}"
            ]
    elif (
        problem.utilization < 0.95
        and costs["holding"] - safety_cost(problem) > LOPSIDED * costs["setup"] > 0
    ):
        return [
            f"Warning: the setup times force such long runs that holding costs "
            f"{costs['holding'] / costs['setup']:,.0f} times as much as the setups. Are the setup "
            "times in the same unit of time as the demand? If not, name the units in the headers."
        ]
    return []


def sheets(problem: CyclicProblem, schedule: CyclicSchedule, details: Details) -> dict[str, Sheet]:
    found = {}
    opening = details.get("opening_stock")
    if opening:
        found["Opening stock"] = Sheet([("item", "opening_stock"), *opening.items()])
    simpler = details.get("alternatives")
    if simpler:
        found["Simpler wheels"] = Sheet([list(simpler[0]), *(list(w.values()) for w in simpler)])
    return found


def baseline(problem: CyclicProblem) -> tuple[str, CyclicSchedule] | None:
    if problem.has_changeovers:
        return None  # The best order needs a solver. `auto` lists it among its simpler wheels.
    return "making every item once per cycle", rotation(problem.in_demand())


def listings(
    problem: CyclicProblem, schedule: CyclicSchedule, details: Details, most: int
) -> list[Listing]:
    tables = [_lot_sizes(problem, schedule, details, most), _runs(problem, schedule, most)]
    return [*_simpler(problem, details), *tables]


def _simpler(problem: CyclicProblem, details: Details) -> list[Listing]:
    cost = sum(details.get("costs", {}).values())
    rows = [
        (
            str(each["runs"]),
            span(problem, each["cycle_length"]),
            money(each["cost"]),
            f"{each['cost'] / cost - 1:.2%}",
        )
        for each in details.get("alternatives", ())
    ]
    header = ("Simpler wheels: runs", "Cycle", "Cost", "Extra cost")
    note = f"To get one of these, add its runs, as in -o max_runs={rows[0][0]}." if rows else ""
    return [Listing("Simpler wheels", header, rows, len(rows), note=note)] if rows else []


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
    unit, factor = _readable_unit(problem)
    rows = []
    steps = machine_order(problem, schedule)
    for step in steps[:most]:
        run = step.run
        setup = round((run.start - step.setup_time) / schedule.cycle_length, 9) % 1
        times = (setup * schedule.cycle_length, run.start, run.start + run.duration)
        shown = [figure(time if factor == 1 else round(time * factor, 2)) for time in times]
        rows.append((run.item, *shown, figure(run.quantity)))
    header = ("Item", "Setup from", "Start", "End", "Quantity")
    repeats = _repeats([step.run.item for step in steps])
    working = "working " if factor != 1 else ""
    note = f"Times are in {working}{unit}s from the start of the cycle." if unit else ""
    return Listing("Runs", header, rows, len(schedule.runs), note=f"{note} {repeats}".strip())


def _repeats(items: list[str]) -> str:
    """To a planner, an item that follows itself looks like a slip."""
    repeated = [item for n, item in enumerate(items) if item == items[n - 1]]
    if not repeated or len(items) == 1:
        return ""
    return f"{repeated[0]} runs twice in a row: that pays its setup again, but holds less stock."
