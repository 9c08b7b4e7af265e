"""A grid as named columns, without its titles, blank rows, totals and notes."""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import zip_longest

from lotwise.core.errors import InputError, shortened, unknown
from lotwise.files.reading.grid import MOST_CELLS, Cell, Grid, as_cell
from lotwise.files.reading.header import Headers
from lotwise.files.reading.settings import Settings, warn
from lotwise.files.reading.vocabulary import Meaning, is_total, period_family, plain_words


@dataclass
class Column:
    """`position` counts from 1 along the header. It is 0 for a column that --set supplies."""

    header: str
    cells: list[Cell]
    position: int
    meaning: Meaning | None = None

    def labels(self) -> list[str]:
        # Spreadsheets protect a label such as 007 by writing ="007".
        return [t[2:-1] if t[:2] == '="' and t[-1] == '"' else t for t in map(str, self.cells)]


@dataclass
class Table:
    """`lines` numbers each record as the user sees it. `periods` is filled if they run across."""

    grid: Grid
    headers: Headers
    down: bool
    lines: list[int]
    preamble: list[list[Cell]]
    named: dict[str, Column] = field(default_factory=dict)
    periods: list[Column] = field(default_factory=list)
    others: list[Column] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.grid.name

    def line(self, record: int) -> str:
        return f"{'column' if self.down else 'row'} {self.lines[record]}"

    def place(self, column: Column, record: int) -> str:
        if not column.position:
            return f"--set {column.header}"
        parts = [self.name, f"row {column.position if self.down else self.lines[record]}"]
        for name in ("item", "period"):
            label = self.named.get(name)
            if label and label is not column and label.cells[record] != "":
                parts.append(f"{name} {str(label.cells[record])[:60]!r}")
        return ", ".join([*parts, f"column {column.header or column.position!r}"])

    def require(self, names: list[str], settable: bool = True) -> None:
        if missing := [name for name in names if name not in self.named]:
            headers = [c.header for c in (*self.named.values(), *self.others) if c.header]
            # One value for every row makes no sense for labels or for the demand.
            alike = [name for name in missing if settable and name not in ("item", "demand")]
            sets = " ".join(f"--set {name}=VALUE" for name in alike)
            raise InputError(
                f"{self.name} has no column for {' or '.join(missing)}. Its headers are "
                f"{', '.join(shortened([repr(h[:40]) for h in headers], 15))}. If one of them is "
                f'it, add --column "{missing[0]}=HEADER". '
                + (f"To give every row one value, add {sets}." if alike else "Otherwise add it.")
            )

    def warn_of_unused(self, used: set[str]) -> None:
        unused = self.others + [column for name, column in self.named.items() if name not in used]
        free = [name for name in self.headers.vocabulary.columns if name not in self.named]
        for column in sorted(unused, key=lambda column: column.position)[:200]:
            close = get_close_matches(plain_words(column.header).replace(" ", "_"), free, 1, 0.7)
            hint = (
                f' If it is {close[0]}, add --column "{close[0]}={column.header}".' if close else ""
            )
            title = (
                repr(column.header) if column.header else f"{column.position}, without a header,"
            )
            warn(f"{self.name}: column {title} is not used.{hint}")


def read_table(grid: Grid, headers: Headers, settings: Settings) -> Table:
    found, rows = headers.find(grid), grid.rows
    if not any(rows):
        raise InputError(f"{grid.name} is empty.")
    if not found.score:
        first = ", ".join(str(cell)[:30] for cell in next(filter(None, rows))[:8])
        raise InputError(
            f"{grid.name} has no header that lotwise knows; it begins {first!r}. "
            "`lotwise template cyclic` and `lotwise template dynamic` show the columns. "
            'To keep your own headers, say what each holds, as in --column "demand=Sales 2027".'
        )
    if len(rows) * max(map(len, rows)) > 2 * MOST_CELLS:
        raise InputError(
            f"{grid.name} spans more than {MOST_CELLS:,} cells, the limit for a table."
        )
    if found.down:
        # A row with one cell is a title or a note, unless it names a column.
        rows = [r if sum(c != "" for c in r) > 1 or _names(r, headers) else [] for r in rows]
        rows = [list(line) for line in zip_longest(*rows, fillvalue="")]
        rows += [[]] * (found.position + 1 - len(rows))
    header = [str(cell) for cell in rows[found.position]]
    records = {n: row for n, row in enumerate(rows, 1) if n > found.position + 1 and _filled(row)}
    table = Table(grid, headers, found.down, [], rows[: found.position])
    _take_units(header, records)
    _drop_non_data(table, header, records)
    table.lines = list(records)
    cells = zip_longest(header, *records.values(), fillvalue="")
    columns = [Column(str(title), list(rest), n) for n, (title, *rest) in enumerate(cells, 1)]
    _check_overflow(table, columns[len(header) :])
    _assign(
        table,
        [
            c
            for c in columns
            if (c.header or _filled(c.cells)) and not is_total(c.header) or _mapped(c, headers)
        ],
    )
    for header_text in headers.mapped:
        column = table.named.get(headers.mapped[header_text])
        if not (column and _mapped(column, headers)):
            raise unknown(f"header in {grid.name},", header_text, filter(None, header))
    for name, value in settings.values.items():
        meaning = headers.known(name)
        if column := table.named.get(meaning.column):
            raise InputError(
                f"--set {name}: {grid.name} has that column already, {column.header!r}."
            )
        table.named[meaning.column] = Column(name, [as_cell(value)] * len(records), 0, meaning)
    return table


def _filled(cells: list[Cell]) -> bool:
    return cells.count("") < len(cells)


def _names(row: list[Cell], headers: Headers) -> bool:
    meanings = [headers.meaning(cell) for cell in row]
    return any(m and m.rank == 0 and m.column not in ("item", "period") for m in meanings) or any(
        period_family(str(cell)) for cell in row
    )


def _mapped(column: Column, headers: Headers) -> bool:
    meaning = headers.meaning(column.header)
    return meaning is not None and meaning.rank < 0


def _take_units(header: list[str], records: dict[int, list[Cell]]) -> None:
    """A row of units just below the header joins it."""
    for line, row in list(records.items())[:1]:
        label = row[next(n for n, title in enumerate(header) if title) :][:1]
        wordy = not any(re.search(r"\d", str(cell)) for cell in row)
        if wordy and plain_words(str(label)) in ("", "unit", "units", "uom", "text"):
            for n, unit in enumerate(row[: len(header)]):
                header[n] += (
                    f" ({unit})" if unit and header[n] and not period_family(header[n]) else ""
                )
            del records[line]


def _drop_non_data(table: Table, header: list[str], records: dict[int, list[Cell]]) -> None:
    last = max((n for n, row in records.items() if len(row) - row.count("") > 1), default=0)
    width, words = len(header) - header.count(""), "column" if table.down else "row"
    for line, row in list(records.items()):
        first = row[0] if row[0] != "" else next(cell for cell in row if cell != "")
        text, alone = str(first), len(row) - row.count("") == 1
        remark = (
            alone and line > last and (line - 1 not in records or re.search(r":| .* |```", text))
        )
        if row == header:
            del records[line]
        elif is_total(first):
            del records[line]
            if line < last or "total" not in text.lower():
                warn(f"{table.name}, {words} {line}: {text!r} is taken for a total and left out.")
        elif width > 1 and (remark or (alone and text[0] == "#")) and not period_family(text):
            del records[line]
            warn(f"{table.name}, {words} {line}: {text[:40]!r} is taken for a note and left out.")
        elif text[:2] == "# ":
            del records[line]


def _check_overflow(table: Table, beyond: list[Column]) -> None:
    """A number past the last header is most often a comma that has split a cell in two."""
    for column in beyond if table.grid.delimiter == "," else ():
        for record, cell in enumerate(column.cells):
            if re.fullmatch(r"[\d.]+", str(cell)):
                raise InputError(
                    f"{table.name}, {table.line(record)}: {cell!r} lies beyond the last header. "
                    'If a number has a comma in it, put it in quotes: "1,200".'
                )


def _assign(table: Table, columns: list[Column]) -> None:
    for column in columns:
        column.meaning = table.headers.meaning(column.header)
    for column in sorted(columns, key=lambda column: column.meaning.rank if column.meaning else 9):
        rival = table.named.get(column.meaning.column) if column.meaning else None
        if column.meaning and not rival:
            table.named[column.meaning.column] = column
        elif (
            column.meaning and rival and rival.meaning and rival.meaning.rank == column.meaning.rank
        ):
            raise InputError(
                f"{table.name}: the columns {rival.header!r} and {column.header!r} could both be "
                f"{column.meaning.column}. Rename one, or choose with "
                f'--column "{column.meaning.column}={rival.header}".'
            )
        else:
            table.others.append(column)
    if {"demand", "quantity"}.isdisjoint(table.named):
        _spread(table)


def _spread(table: Table) -> None:
    """Move the columns that are periods out of `others`."""
    families = {c.position: period_family(c.header) for c in table.others if not c.meaning}
    # Beside finer periods, a quarter or a bare year is a subtotal.
    kept = set(families.values()) - {None, "number", "quarter"} or {"number", "quarter"}
    if inside := [position for position, family in families.items() if family in kept]:
        # A header between two periods is one too, however it is spelt.
        table.periods = [
            column
            for column in table.others
            if families.get(column.position, "") in (*kept, None)
            and min(inside) <= column.position <= max(inside)
            and column.header
        ]
        taken = {column.position for column in table.periods}
        table.others = [column for column in table.others if column.position not in taken]
