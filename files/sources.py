"""The one entrance for problems and schedules: a saved object, or tables."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.errors import InputError, unknown, with_reading_notes
from lotwise.core.result import Problem, Result
from lotwise.core.values import money
from lotwise.core.verdict import Schedule, Verdict
from lotwise.files import edits
from lotwise.files.formats import Format
from lotwise.files.reading import notes, records, roles
from lotwise.files.reading.changeovers import is_changeovers, name_measures
from lotwise.files.reading.grid import Grid, as_cell
from lotwise.files.reading.header import Headers, short_forms, spellings_in
from lotwise.files.reading.layout import read_table, unreadable
from lotwise.files.reading.matrices import matrices
from lotwise.files.reading.settings import Settings
from lotwise.files.reading.sources import files_of, grids_of
from lotwise.files.reading.table import ABOVE, SET, Column, Table
from lotwise.files.reading.vocabulary import PROBLEM, SCHEDULE, plain_words
from lotwise.files.rollout.run_table import read_run_list
from lotwise.files.saved import SavedFiles

_LABELS = {"item", "period", "uom"}


def read_problem(sources: Sequence[Any], formats: Sequence[Format], settings: Settings) -> Problem:
    """The problem carries the notes of what was ignored and assumed."""
    headers = Headers(PROBLEM, settings.columns)
    first = sources[0]
    with notes.collecting() as noted:
        found = _grids(sources, headers, settings, SavedFiles(formats))
        if not isinstance(found, list):
            return _saved_problem(found, settings)
        tables = _tables(found, headers, settings)
        name = (
            Path(first).resolve().stem if isinstance(first, str | PurePath) and first != "-" else ""
        )
        with with_reading_notes(noted):
            problem: Problem = _format(tables, formats, settings).read_problem(
                tables, settings, name
            )
        # The problem is new, and a copy of a large one would take as long as reading it.
        vars(getattr(problem, "base", problem)).update(
            ignored=tuple(noted.ignored), assumed=tuple(noted.assumed)
        )
        return problem


def _grids(sources: Sequence[Any], headers: Headers, settings: Settings, saved: SavedFiles) -> Any:
    grids: list[Grid] = []
    for n, source in enumerate(sources):
        own = replace(settings, sheet=None) if n else settings
        files = files_of(source)
        for each in files:
            if each is not source and _unwanted(str(each), each.stem, settings):
                continue
            name = f"table {n + 1}" if len(sources) > 1 else "the table"
            found = grids_of(each, name, headers, own, saved.unpack)
            if isinstance(found, list):
                grids += found
            elif each is not source and len(files) > 1:
                notes.ignore(f"{each} is a file that lotwise saved, and is not used.")
            elif len(sources) > 1:
                raise InputError("A saved problem or result cannot be joined with tables.")
            else:
                return found
    return grids


def _unwanted(name: str, title: str, settings: Settings) -> bool:
    given = {plain_words(form) for each in settings.ignore for form in (each, PurePath(each).stem)}
    if title and plain_words(title) in given:
        notes.ignore(f"{name} is left out, as asked.")
        return True
    return False


def _saved_problem(found: Any, settings: Settings) -> Problem:
    problem = getattr(found, "problem", found)
    if not isinstance(problem, Problem):
        raise InputError("This is a schedule or a verdict, and a problem is needed here.")
    if settings.columns or settings.values or settings.ignore or settings.bucket:
        raise InputError(
            "--column, --set, --ignore and --bucket apply to tables, not to a saved problem."
        )
    return problem


def _tables(grids: list[Grid], headers: Headers, settings: Settings) -> list[Table]:
    tables = list[Table]()
    kept = grids
    if len(grids) > 1:
        kept = [grid for grid in grids if not _unwanted(grid.name, grid.title, settings)]
        squares = {grid: matrices(grid, headers.of_table(grid.title)) for grid in kept}
        tables = [table for found in squares.values() for table in found]
        notes.current().tables.extend(tables)
        kept = [grid for grid in kept if not (squares[grid] or _is_comment(grid))]
        readable = [grid for grid in kept if headers.of_table(grid.title).score(grid)]
        for grid in (grid for grid in kept if grid not in readable):
            notes.ignore(f"{grid.name} has no header that lotwise knows, and is not used.")
        kept = readable or kept[:1]
    for grid in kept:
        table = read_table(grid, headers, settings)
        if is_changeovers(table):
            name_measures(table)
            notes.current().tables.append(table)
            tables.append(table)
            continue
        if len(kept) > 1 and not _holds_numbers(table):
            notes.ignore(f"{grid.name} has no numbers under a known header, and is not used.")
            continue
        if not len(table.lines):
            raise InputError(f"{table.name} has a header, but no data below it.")
        notes.current().tables.append(table)
        records.take_facts_above(table)
        if table.periods:
            roles.adopt_item_column(table)
        records.take_measures(table)
        roles.adopt_period_column(table)
        tables.append(table)
    if not tables:
        raise unreadable(kept[0]) if kept else InputError("Every table is empty or left out.")
    tables.sort(key=is_changeovers)
    if is_changeovers(tables[0]):
        raise InputError(f"{tables[0].name} has only changeovers. Add the items with --with FILE.")
    _check_flags(tables, settings)
    tables = roles.without_rival_demands(tables)
    _set_values(tables, settings)
    return tables


def _is_comment(grid: Grid) -> bool:
    """A sheet of help, or an empty one. An empty file is more likely a failed export."""
    blank_file = grid.delimiter and len(grid.cells) == 1
    return not blank_file and all(str(cell).startswith("#") for cell in grid.cells[1:])


def _holds_numbers(table: Table) -> bool:
    """A sheet that explains the columns names them too, but has words beside them."""
    columns = [c for name, c in table.named.items() if name not in _LABELS] + table.periods[:50]
    cells = [str(cell) for column in columns for cell in column.values()[:20]]
    if not table.down and len({"item", "group", "machine", "initial_item"} & set(table.named)) > 1:
        return True
    return any(len(cell) < 25 and any(c.isdigit() for c in cell) for cell in cells)


def _check_flags(tables: list[Table], settings: Settings) -> None:
    """A header that --column or --ignore names must be there."""
    headers = [column.header for table in tables for column in table.columns if column.header]
    where = f"header in {' or '.join(table.name for table in tables)},"
    for given in map(str, settings.columns.values()):
        if not any(
            plain_words(spelling) in short_forms(column.header)
            for table in tables
            for spelling in spellings_in(given, table.grid.title)
            for column in table.named.values()
        ):
            raise unknown(where, given, headers)
    done = plain_words(
        " ".join(note for note in notes.current().ignored if note.endswith("as asked."))
    )
    for given in settings.ignore:
        if plain_words(given.rpartition(":")[2]) not in done:
            raise unknown(where, given, headers)


def _set_values(tables: list[Table], settings: Settings) -> None:
    lead = next((table for table in tables if "demand" in table.named), tables[0])
    for name, value in settings.values.items():
        meaning = lead.headers.known(name)
        for table in (table for table in tables if not is_changeovers(table)):
            column = table.named.get(meaning.column)
            if column and column.position != ABOVE:
                raise InputError(
                    f"--set {name}: {table.name} has that column already, {column.header!r}."
                )
            if column:
                table.release(meaning.column)
        lead.named[meaning.column] = Column.constant(name, as_cell(value), len(lead.lines), SET)
        lead.named[meaning.column].meaning = meaning


def _format(tables: list[Table], formats: Sequence[Format], settings: Settings) -> Format:
    """The kind for which there is evidence; without any, the last."""
    kinds = {each.problem.type.kind: each for each in formats}
    if settings.kind:
        if settings.kind not in kinds:
            raise unknown("kind of problem", settings.kind, kinds)
        return kinds[settings.kind]
    reasons = {kind: reason for kind, each in kinds.items() if (reason := each.evidence(tables))}
    if len(reasons) > 1:
        sides = ", and ".join(f"{kind}, since {reason}" for kind, reason in reasons.items())
        flags = " or ".join(f"--kind {kind}" for kind in reasons)
        raise InputError(f"{tables[0].name}: the problem could be {sides}. Add {flags}.")
    return kinds[next(iter(reasons))] if reasons else formats[-1]


def read_schedule(
    source: Any,
    problem: Problem,
    formats: Sequence[Format],
    settings: Settings,
    replay: Callable[[Any, Any], Verdict],
) -> Any:
    """A table of runs is a run list if it has dates, or if `settings.once` says so."""
    own = next(each for each in formats if isinstance(problem, each.problem.type))
    headers = Headers(SCHEDULE, settings.columns)
    found = source
    if not isinstance(source, Schedule | Result | Verdict):
        found = grids_of(source, "the table", headers, settings, SavedFiles(formats).unpack)
    if isinstance(found, list):
        grid = _schedule_grid(found, headers)
        table = read_table(edits.rows_to_make(grid), headers, settings)
        _check_flags([table], settings)
        _set_values([table], settings)
        if isinstance(problem, CyclicProblem) and (settings.once or "begins" in table.named):
            schedule = read_run_list(table, problem, settings)
        else:
            schedule = own.read_schedule(table, problem, settings)

        def costs_as_saved(shown: str) -> bool:
            cost = replay(problem, schedule).cost
            return cost is not None and shown.split(" ")[0] == money(cost)

        edits.check_other_sheets(found, grid, costs_as_saved)
        return schedule
    schedule = getattr(found, "schedule", found)
    if not isinstance(schedule, Schedule):
        raise InputError("This holds no schedule: give a result, or a table of runs or lots.")
    return own.adopt(schedule, problem)


def _schedule_grid(grids: list[Grid], headers: Headers) -> Grid:
    scores = [headers.score(grid) for grid in grids]
    likely = [grid for grid, score in zip(grids, scores) if score >= 0.75 * max(scores)]
    likely = [grid for grid in likely if grid.title == "Schedule"] or likely
    if len(likely) != 1:
        listed = ", ".join(repr(grid.title) for grid in likely)
        raise InputError(
            f"The schedule could be on any of the sheets {listed}. Set --schedule-sheet."
        )
    return likely[0]
