"""What lotwise needs to know about a kind of problem in order to check it and show it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from lotwise.core.search import Outcome, Search
from lotwise.core.verdict import Verdict
from lotwise.files.formats import Format
from lotwise.files.writing.columns import Columns
from lotwise.files.writing.sheets import Sheet
from lotwise.kinds.listing import Listing
from lotwise.methods import Method

Details = Mapping[str, Any]
Solve = Callable[[Any, Search], Outcome]


@dataclass(frozen=True, kw_only=True)
class Kind:
    """One row of the table of kinds. Each function takes the problem first."""

    name: str
    files: Format
    # The problem as a method sees it. Refuses one that the method would have to simplify.
    prepare: Callable[[Any, Method], Any]
    # Runs a method, on a rolling horizon if a window is given.
    run: Callable[[Any, Method, Solve, Search, int | None], Outcome]
    replay: Callable[[Any, Any], Verdict]
    # Replays a user's schedule, whose numbers may be off by a tolerance or by their rounding.
    verify: Callable[[Any, Any, float | None], Verdict]
    # A bound on every schedule that the method could make, found without its help.
    lower_bound: Callable[[Any, Method, Search], float]
    # How long `verify` looks for a better schedule, and whether the command does so unasked.
    saving_seconds: float
    usually_compared: Callable[[Any], bool]
    heading: Callable[[Any], str]
    # What a user can check against their own files.
    totals: Callable[[Any], dict[str, str]]
    cost_unit: Callable[[Any], str]
    facts: Callable[[Any, Any, Details], dict[str, str]]
    # The name and the schedule of the plain plan against which savings are stated.
    baseline: Callable[[Any], tuple[str, Any] | None]
    listings: Callable[[Any, Any, Details, int], list[Listing]]
    # For a workbook, beside the schedule and the summary.
    sheets: Callable[[Any, Any, Details], dict[str, Sheet]]
    # What is absurd about an answer on its face, and points to a slip in the data.
    doubts: Callable[[Any, Any, Details], list[str]]
    # An option that the schedule does not keep to, and what it has instead; "" if there is none.
    unmet_option: Callable[[Any, Mapping[str, Any]], str] = lambda schedule, options: ""
    # The details of a user's schedule that runs the machine slowly, and so has a bound of its own.
    slowed: Callable[[Any, Any], Details] = lambda problem, schedule: {}
    # The table of a schedule, if the problem gives it another form than usual, such as dates.
    own_columns: Callable[[Any, Any], Columns | None] = lambda problem, schedule: None
    # More details, which are worked out only for a final answer.
    extras: Callable[[Any, Any], Details] = lambda problem, schedule: {}
