"""One self-contained HTML page, and its short form for Jupyter."""

from base64 import b64encode
from collections.abc import Iterable

from jinja2 import Environment, PackageLoader

from lotwise.core.errors import shortened
from lotwise.core.result import Problem, Result
from lotwise.core.rollout.result import Rollout
from lotwise.core.verdict import Verdict
from lotwise.kinds.listing import Listing
from lotwise.kinds.table import kind_of
from lotwise.plots.pictures import panels, picture
from lotwise.views import summary

MOST_ROWS = 2000  # Some forty printed pages.
PAGE_WIDTH = 105  # Characters that fit across a printed page.


def report_html(problem: Problem, subject: Result | Verdict) -> str:
    return _render("report.jinja", problem, subject, None, MOST_ROWS)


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
    environment = Environment(
        loader=PackageLoader("lotwise.views", ""), autoescape=True, trim_blocks=True
    )
    return environment.get_template(template).render(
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
