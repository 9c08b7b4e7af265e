"""A table as named columns."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches

import numpy as np

from lotwise.core.errors import InputError, shortened
from lotwise.core.values import Ints
from lotwise.files.reading.grid import Cell, Codes, Grid, distinct
from lotwise.files.reading.header import Headers
from lotwise.files.reading.notes import ignore
from lotwise.files.reading.vocabulary import Meaning, plain_words

MOST_NAMED = 200  # Unused columns that are named one by one.
# The positions of a value from --set, and of one that stands above the table.
SET = 0
ABOVE = -1


@dataclass(eq=False)
class Column:
    """`position` counts from 1 along the header. `codes` point into `cells`, as in a grid.

    `rows` marks the records of a wide table that hold this column across the periods.
    """

    header: str
    cells: list[Cell]
    codes: Codes
    position: int
    meaning: Meaning | None = None
    rows: Ints | None = None
    summary: Callable[[], str] | None = None

    @classmethod
    def constant(cls, header: str, cell: Cell, count: int, position: int) -> "Column":
        return cls(header, ["", cell], np.full(count, cell != "", np.int32), position)

    def label(self, code: int) -> str:
        # Spreadsheets protect a label such as 007 by writing ="007".
        text = str(self.cells[code])
        return text[2:-1] if text[:2] == '="' and text[-1] == '"' else text

    def factorised(self) -> tuple[list[str], Ints]:
        """The distinct labels in order of appearance, and which of them each record has."""
        first = np.full(len(self.cells), len(self.codes))
        first[self.codes[::-1]] = np.arange(len(self.codes))[::-1]
        used = self.codes[np.sort(first[first < len(self.codes)])]
        first[used] = np.arange(len(used))
        return list(map(self.label, used.tolist())), first[self.codes]

    def values(self) -> list[Cell]:
        """The distinct cells that are not blank."""
        return [self.cells[code] for code in distinct(self.codes) if code]


@dataclass(eq=False)
class Table:
    """`lines` numbers each record as the user sees it. `periods` is filled if they run across."""

    grid: Grid
    headers: Headers
    down: bool
    lines: Ints
    preamble: list[list[Cell]]
    named: dict[str, Column] = field(default_factory=dict)
    periods: list[Column] = field(default_factory=list)
    others: list[Column] = field(default_factory=list)
    # Whether several rows for one item and period add up.
    lists_orders: bool = False

    @property
    def name(self) -> str:
        return self.grid.name

    @property
    def columns(self) -> list[Column]:
        return [*self.named.values(), *self.periods, *self.others]

    def line(self, record: int) -> str:
        return f"{'column' if self.down else 'row'} {self.lines[record]}"

    def place(self, column: Column, record: int) -> str:
        if column.position == SET:
            return f"--set {column.header}"
        if column.position == ABOVE:
            return f"{self.name}, {column.header!r} above the table"
        parts = [self.name, f"row {column.position if self.down else self.lines[record]}"]
        for name in ("machine", "from_item", "to_item", "item", "period"):
            label = self.named.get(name)
            if label and label is not column and label.position > 0 and label.codes[record]:
                parts.append(f"{name} {label.label(label.codes[record])[:60]!r}")
        return ", ".join([*parts, f"column {column.header or column.position!r}"])

    def keep(self, records: np.ndarray) -> None:
        """Drop the records for which this is false."""
        self.lines = self.lines[records]
        renumbered = np.cumsum(records) - 1
        for column in self.columns:
            column.codes = column.codes[records]
            if column.rows is not None:
                column.rows = renumbered[column.rows[records[column.rows]]]

    def rename(self, column: Column, name: str) -> None:
        """Take a column for another than its header suggested."""
        self.named = {key: each for key, each in self.named.items() if each is not column}
        self.others = [each for each in self.others if each is not column]
        meaning = self.headers.vocabulary.meaning(column.header, name)
        self.named[name] = column
        column.meaning = meaning

    def release(self, name: str) -> None:
        """Take a column for nothing after all."""
        self.others.append(self.named.pop(name))

    def note_unused(self, used: Iterable[str]) -> None:
        for name in set(self.named) - set(used):
            self.release(name)
        free = [name for name in self.headers.vocabulary.columns if name not in self.named]
        for column in sorted(self.others, key=lambda column: column.position)[:MOST_NAMED]:
            close = get_close_matches(plain_words(column.header).replace(" ", "_"), free, 1, 0.8)
            hint = ""
            if close and not column.meaning:
                hint = f' If it is {close[0]}, add --column "{close[0]}={column.header}".'
            title = repr(column.header) if column.header else f"{column.position} (no header)"
            word = "row" if self.down or column.rows is not None else "column"
            ignore(f"{self.name}: {word} {title} is not used.{hint}")
        if len(self.others) > MOST_NAMED:
            ignore(f"{self.name}: {len(self.others) - MOST_NAMED:,} more columns are not used.")


def require(tables: list[Table], names: list[str], settable: bool = True, hint: str = "") -> None:
    """Refuse the tables unless, between them, they have these columns."""
    missing = [name for name in names if all(name not in table.named for table in tables)]
    if missing:
        columns = [c for table in tables for c in (*table.named.values(), *table.others)]
        headers = [repr(c.header[:40]) for c in columns if c.header and c.position > 0]
        # One value for every row makes no sense for labels or for the demand.
        alike = [name for name in missing if settable and name not in ("item", "demand")]
        sets = " ".join(f"--set {name}=VALUE" for name in alike)
        raise InputError(
            f"{' with '.join(table.name for table in tables)} has no column for "
            f"{' or '.join(missing)}. Its headers are {', '.join(shortened(headers, 15))}. If one "
            f'of them is it, add --column "{missing[0]}=HEADER". '
            + (f"To give every row one value, add {sets}." if alike else "Otherwise add it.")
            + hint
        )
