"""One self-contained HTML page, and its short form for Jupyter."""

from base64 import b64encode
from collections.abc import Iterable
from dataclasses import replace

from jinja2 import Environment, PackageLoader, Template

from lotwise.core.dynamic.plan import LotPlan
from lotwise.core.errors import shortened
from lotwise.core.plant.problem import PlantProblem, has_machines
from lotwise.core.result import Problem, Result
from lotwise.core.rollout.result import Rollout
from lotwise.core.scenarios import WhatIf
from lotwise.core.verdict import Verdict
from lotwise.kinds.dynamic import why
from lotwise.kinds.listing import SCREENFUL, Listing
from lotwise.kinds.plant.levels import PURCHASES
from lotwise.kinds.table import kind_of
from lotwise.plots.pictures import panels, picture
from lotwise.views import scenario_table, summary
from lotwise.views.plant_report import ON_FIRST_PAGE, plant_view, row_keys

MOST_ROWS = 2000  # Some forty printed pages.
PAGE_WIDTH = 105  # Characters that fit across a printed page.


def report_html(problem: Problem, subject: Result | Verdict) -> str:
    if (
        isinstance(problem, PlantProblem)
        and isinstance(subject.schedule, LotPlan)
        and subject.cost is not None
        and has_machines(problem)
    ):
        return _plant_html(problem, subject, subject.schedule)
    return _render("report.jinja", problem, subject, None, MOST_ROWS)


def scenarios_html(found: WhatIf) -> str:
    changes = [
        replace(
            why.change_listing(each.result.problem, each.changes, SCREENFUL),
            title=f"Changes: {each.name}",
        )
        for each in found
        if each.result and each.changes
    ]
    table = replace(scenario_table.listing(found), note="\n".join(scenario_table.remarks(found)))
    return _template("report.jinja").render(
        heading="What if",
        facts={},
        pictures={},
        blocks=_blocks,
        glossary=summary.GLOSSARY,
        listings=[table, *changes],
    )


def _plant_html(problem: PlantProblem, subject: Result | Verdict, plan: LotPlan) -> str:
    view = plant_view(problem, plan)
    for line in view["lines"]:
        column = 0 if problem.calendar else 1
        line["row_keys"] = [("", row[column]) for row in line["runs"].rows]
    listings = kind_of(problem).listings(problem, plan, subject.details, MOST_ROWS)
    purchases = [each for each in listings if each.title == PURCHASES]
    listings = [each for each in listings if not each.own_page and each not in purchases]
    changes = [each for each in listings if each.title == "Changes"]
    reading = summary.reading_facts(subject)
    facts = summary.facts_of(problem, subject)
    is_long = sum(text.count("\n") + 1 for text in reading.values()) > ON_FIRST_PAGE
    for name, text in reading.items() if is_long else ():
        first, *more = text.split("\n")
        facts[name] = first + (f" And {len(more)} more, in the detail." if more else "")
    drawn = [panel for panel in panels(problem, subject) if panel.name in ("Stock", "Convergence")]
    return _template("plant_report.jinja").render(
        heading=kind_of(problem).heading(problem),
        facts=facts,
        notes=shortened(subject.notes, ON_FIRST_PAGE),
        machines=problem.lines,
        purchases=purchases,
        changes=changes and replace(changes[0], rows=changes[0].rows[: 2 * ON_FIRST_PAGE]),
        listings=listings,
        pictures={panel.name: b64encode(picture([panel], "svg")).decode() for panel in drawn},
        reading=reading
        | ({"Notes": "\n".join(subject.notes)} if subject.notes[ON_FIRST_PAGE:] else {}),
        glossary=summary.GLOSSARY,
        blocks=_blocks,
        row_keys=row_keys,
        **view,
    )


def _template(name: str) -> Template:
    loader = PackageLoader("lotwise.views", "")
    return Environment(loader=loader, autoescape=True, trim_blocks=True).get_template(name)


def notebook_html(result: Result | Rollout) -> str | None:
    return None if result.problem is None else _render("body.jinja", result.problem, result, 1, 0)


def _blocks(listing: Listing) -> Iterable[Listing]:
    def fits(part: Listing) -> bool:
        return (
            sum(max(map(len, column)) + 2 for column in zip(part.header, *part.rows)) <= PAGE_WIDTH
        )

    return listing.blocks(fits) if listing.wide else [listing]


def _render(
    template: str, problem: Problem, subject: Result | Verdict, plots: int | None, rows: int
) -> str:
    pictures = {
        panel.name: b64encode(picture([panel], "svg")).decode()
        for panel in panels(problem, subject)[:plots]
    }
    schedule = subject.schedule if rows else None
    return _template(template).render(
        heading=kind_of(problem).heading(problem),
        facts=summary.facts_of(problem, subject),
        reasons=shortened(getattr(subject, "reasons", ())),
        notes=shortened(subject.notes),
        pictures=pictures,
        blocks=_blocks,
        glossary=summary.GLOSSARY,
        listings=kind_of(problem, schedule).listings(problem, schedule, subject.details, rows)
        if schedule is not None
        else [],
    )
