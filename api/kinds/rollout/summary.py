"""What there is to say about a run list."""

from datetime import date, timedelta
from itertools import groupby

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.rollout.replay import stock_curves, when
from lotwise.core.rollout.run_list import PlannedRun, RunList
from lotwise.core.values import figure, money
from lotwise.files.writing.sheets import Sheet
from lotwise.kinds.cyclic.summary import per_time, span
from lotwise.kinds.kind import Details
from lotwise.kinds.listing import SCREENFUL, Listing, counted


def facts(problem: CyclicProblem, plan: RunList, details: Details) -> dict[str, str]:
    found = {
        "Horizon": (
            f"{span(problem, plan.horizon)} of working time, {counted(len(plan.runs), 'run')}"
        )
    }
    if plan.calendar:
        found["Dates"] = f"{when(problem, plan, 0)} to {when(problem, plan, plan.horizon, True)}"
    wheel = details.get("wheel")
    if wheel:
        found["Wheel"] = (
            f"{counted(wheel['runs'], 'run')} in {span(problem, wheel['cycle_length'])}, costing "
            f"{money(wheel['cost'])}{per_time(problem)}"
        )
    count = len(details.get("shortages", ()))
    return found | {"Shortages": f"{count:,}" if count else "none"}


def listings(problem: CyclicProblem, plan: RunList, details: Details, most: int) -> list[Listing]:
    rows = [
        (item, *(figure(round(x, 6)) for x in (levels[0], levels.min(), levels[-1])))
        for item, (_, levels) in zip(problem.items[:most], stock_curves(problem, plan))
    ]
    stocks = Listing("Items", ("Item", "Stock now", "Lowest", "At the end"), rows, len(problem))
    if not plan.calendar or most <= SCREENFUL:
        return [_runs("Runs", plan, plan.runs, most), stocks]
    weeks = groupby(plan.runs[:most], _monday)
    pages = [_runs(f"Week of Monday {monday}", plan, tuple(runs), most) for monday, runs in weeks]
    return [stocks, *pages]


def _monday(run: PlannedRun) -> date:
    assert run.setup_begins
    return run.setup_begins.date() - timedelta(run.setup_begins.weekday())


def _runs(title: str, plan: RunList, runs: tuple[PlannedRun, ...], most: int) -> Listing:
    pallets = any(run.pallets for run in plan.runs)
    rows = []
    for run in runs[:most]:
        times = [figure(round(time, 9)) for time in (run.start, run.start + run.duration)]
        if run.setup_begins and run.begins and run.ends:
            times = [f"{run.setup_begins:%a %d %b %H:%M}"]
            for before, moment in ((run.setup_begins, run.begins), (run.begins, run.ends)):
                days = (moment.date() - before.date()).days
                times.append(
                    f"{moment:{'%H:%M' if not days else '%a %H:%M' if days < 7 else '%d %b %H:%M'}}"
                )
        rows.append(
            (
                run.item,
                *times,
                figure(run.quantity),
                *[figure(run.pallets) if run.pallets else ""] * pallets,
            )
        )
    header = (
        "Item",
        *(["Setup from"] if plan.calendar else []),
        "Start",
        "End",
        "Quantity",
        *["Pallets"] * pallets,
    )
    return Listing(title, header, rows, len(runs), own_page=title != "Runs", whole=True)


def sheets(problem: CyclicProblem, plan: RunList, details: Details) -> dict[str, Sheet]:
    found = {"Closing stock": Sheet([("item", "closing_stock"), *details["closing_stock"].items()])}
    shortages = [list(each.values()) for each in details["shortages"]]
    if shortages:
        for row in shortages if plan.calendar else ():
            assert plan.calendar
            row[1:3] = plan.calendar.moment(row[1]), plan.calendar.moment(row[2], ending=True)
        found["Shortages"] = Sheet([list(details["shortages"][0]), *shortages])
    return found
