"""The one entrance for problems and schedules: a saved object, or a table."""

from collections.abc import Sequence
from os import PathLike
from pathlib import PurePath
from typing import Any

from lotwise.core.errors import InputError
from lotwise.core.result import Problem, Result
from lotwise.core.verdict import Schedule, Verdict
from lotwise.files.formats import Format
from lotwise.files.reading.grid import grid_of, read_bytes
from lotwise.files.reading.header import Headers
from lotwise.files.reading.settings import Settings
from lotwise.files.reading.table import Table, read_table
from lotwise.files.reading.text import decoded, text_grid
from lotwise.files.reading.vocabulary import PROBLEM, SCHEDULE, Vocabulary
from lotwise.files.reading.workbook import sheet_grids
from lotwise.files.saved import Saved, SavedFiles, parse_json


def read_problem(source: Any, formats: Sequence[Format], settings: Settings) -> Problem:
    """A table goes to the first of the `formats` that claims it."""
    found = _read(source, PROBLEM, settings, SavedFiles(formats))
    if not isinstance(found, Table):
        problem = getattr(found, "problem", found)
        if not isinstance(problem, Problem):
            raise InputError("This is a schedule or a verdict, and a problem is needed here.")
        if settings.columns or settings.values:
            raise InputError("--column and --set apply to tables, not to a saved problem.")
        return problem
    if not found.lines:
        raise InputError(f"{found.name} has a header, but no data below it.")
    name = PurePath(source).stem if isinstance(source, str | PurePath) and source != "-" else ""
    return next(each for each in formats if each.claims(found)).read_problem(found, settings, name)


def read_schedule(
    source: Any, problem: Problem, formats: Sequence[Format], settings: Settings
) -> Any:
    own = next(each for each in formats if isinstance(problem, each.problem.type))
    ready = isinstance(source, Schedule | Result | Verdict)
    found = source if ready else _read(source, SCHEDULE, settings, SavedFiles(formats))
    if isinstance(found, Table):
        return own.read_schedule(found, problem, settings)
    schedule = getattr(found, "schedule", found)
    if not isinstance(schedule, Schedule):
        raise InputError("This holds no schedule: give a result, or a table of runs or lots.")
    return own.adopt(schedule, problem)


def _read(
    source: Any, vocabulary: Vocabulary, settings: Settings, saved: SavedFiles
) -> Saved | Table:
    headers, name = Headers(vocabulary, settings.columns), "the table"
    if isinstance(source, str | PathLike):
        name, data = read_bytes(source)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{name} is an old xls workbook, or has a password. Save it as xlsx.")
        if data.startswith(b"PK\x03\x04"):
            grids = sheet_grids(name, data, settings.sheet)
            scores = {title: headers.score(grid) for title, grid in grids.items()}
            likely = [title for title in grids if scores[title] >= 0.75 * max(scores.values())]
            if len(likely) != 1:
                listed = ", ".join(map(repr, likely))
                flag = "--sheet" if vocabulary is PROBLEM else "--schedule-sheet"
                raise InputError(f"{name} could be read from the sheets {listed}. Set {flag}.")
            return read_table(grids[likely[0]], headers, settings)
        if settings.sheet is not None:
            raise InputError(f"--sheet is for xlsx workbooks, and {name} is not one.")
        text = decoded(name, data, settings.encoding)
        opening = "".join(text[:200].split())[:2]
        if opening not in ('{"', "{}", "[{", "[[", "[]") and not name.lower().endswith(".json"):
            grid = text_grid(name, text, settings.delimiter, headers.score)
            return read_table(grid, headers, settings)
    try:
        source = parse_json(text) if isinstance(source, str | PathLike) else source
        if saved.is_saved(source):
            return saved.from_dict(source)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return read_table(grid_of(source, name), headers, settings)
