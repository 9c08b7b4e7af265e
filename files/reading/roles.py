"""What a table's headers leave open: which column is the item, and what a bare "Qty" holds."""

import re

import numpy as np

from lotwise.core.errors import InputError
from lotwise.files.reading import dates
from lotwise.files.reading.notes import assume, ignore
from lotwise.files.reading.table import Column, Table
from lotwise.files.reading.vocabulary import (
    ORDER_WORDS,
    PURCHASE_WORDS,
    REMARK_WORDS,
    period_family,
    plain_words,
)

_OWN_OUTPUT = {"item", "period", "quantity", "arrives", "start", "duration", "cycle_length"}
_OWN_OUTPUT |= {"setup_begins", "begins", "ends", "pallets", "machine"}
_HINTS = {
    "receipts": r"receipt|purchas|incoming|inbound|supply|transit|on order|\bpos?\b",
    "initial_inventory": r"stock|inventory|on hand|bestand",
    "unclear": r"\bopen\b",
}


def has_periods(table: Table) -> bool:
    return bool(table.periods) or "period" in table.named


def holding_columns(tables: list[Table]) -> list[str]:
    named = {name for table in tables for name in table.named}
    by_rate = "carrying_rate" in named and "holding_cost" not in named
    return ["unit_cost", "carrying_rate"] if by_rate else ["holding_cost"]


def has_column(table: Table, words: re.Pattern[str]) -> bool:
    return any(words.fullmatch(plain_words(column.header)) for column in table.others)


def adopt_item_column(table: Table) -> None:
    """Without an item column, the first column of all serves if nothing else claims it."""
    if "item" in table.named or (table.periods and "machine" in table.named):
        return
    if table.periods and "period" in table.named:
        table.rename(table.named["period"], "item")
        return
    claimed = [c.position for c in (*table.named.values(), *table.periods) if c.position > 0]
    for column in table.others:
        if 0 < column.position < min(claimed, default=0) and column.rows is None:
            _take(table, column, "item", "the items")
            return


def _take(table: Table, column: Column, name: str, what: str) -> None:
    table.rename(column, name)
    if column.header:
        assume(f"{table.name}: column {column.header!r} is taken for {what}.")


def settle_machine_column(table: Table) -> None:
    """In a list of orders, "Line" is the order's line. One machine throughout is only a remark."""
    column = table.named.get("machine")
    if column and column.meaning and column.meaning.rank >= 0 and "demand" in table.named:
        table.lists_orders |= column.meaning.vague and has_periods(table) and not table.periods
        if column.meaning.vague or len(column.values()) < 2:
            table.release("machine")


def adopt_period_column(table: Table) -> None:
    """A column of dates is the period whatever its header; so is a record's blank corner."""
    if has_periods(table) or "demand" not in table.named or "production_rate" in table.named:
        return
    for column in [column for column in table.others if not column.meaning and column.rows is None]:
        labels = [str(cell) for cell in column.values()[:200]]
        found = dates.moments([dates.spelling(label) for label in labels], True)
        corner = table.down and not column.header and sum(map(bool, map(period_family, labels))) > 1
        if len(labels) > 1 and (
            corner
            or sum(map(bool, found)) >= len(labels) / 3 > 0
            and all(map(period_family, labels))
        ):
            _take(table, column, "period", "the periods")
            return


def adopt_separating_column(table: Table) -> None:
    """An unknown column that tells otherwise equal rows apart is the item, or else an error."""
    if "item" in table.named or "demand" not in table.named:
        return
    count = len(table.lines)
    period = table.named.get("period")
    periods = period.factorised()[1] if period else np.zeros(count, int)
    candidates = []
    for column in table.others:
        words = plain_words(column.header)
        known = (ORDER_WORDS, PURCHASE_WORDS, REMARK_WORDS)
        if column.meaning or any(each.fullmatch(words) for each in known):
            continue
        labels, which = column.factorised()
        leads = column.position < min(c.position for c in table.named.values() if c.position > 0)
        wordy = any(re.search(r"[^\d\s.,%$€£+-]", label) for label in labels)
        pairs = len(np.unique(periods * len(labels) + which))
        separates = pairs > periods.max() + 1 if period else 1 < len(labels) < count
        if separates and (wordy or leads) and (period or column.codes.all()):
            candidates.append((column, not period or pairs == count > len(labels)))
    if len(candidates) == 1 and candidates[0][1]:
        _take(table, candidates[0][0], "item", "the items")
    elif candidates:
        header = candidates[0][0].header
        raise InputError(
            f"{table.name} has no column for the item, but {header!r} tells some rows apart. If it "
            f'is the item, add --column "item={header}". If all the rows are of one item, add '
            f'--ignore "{header}".'
        )


def without_rival_demands(tables: list[Table]) -> list[Table]:
    """Where several tables seem to hold the demand, find out what the vague ones really hold."""
    rivals = [table for table in tables if "demand" in table.named]
    if len(rivals) < 2:
        return tables
    vague = [t for t in rivals if (meaning := t.named["demand"].meaning) is None or meaning.vague]
    hinted = [table for table in vague if _hint(table)]
    for table in hinted if len(hinted) < len(rivals) else ():
        _follow_hint(table)
    rivals = [table for table in rivals if "demand" in table.named]
    vague = [table for table in vague if table in rivals]
    plain = [table for table in rivals if table not in vague]
    if not plain and len({_headers(table) for table in vague}) == 1:
        return tables  # Parts of one list, such as a file for each month.
    if not plain:
        plain = [table for table in vague if not _headers(table) <= _OWN_OUTPUT]
        if len(plain) != 1:
            raise _unclear((plain or vague)[-1])
    for table in [table for table in vague if table not in plain]:
        column = table.named["demand"]
        if table.periods and not column.meaning and _items(table).isdisjoint(_items(plain[0])):
            continue  # More items, laid out in another way.
        ignore(f"{table.name} is not used, since {plain[0].name} has the demand. {_ways(table)}")
        tables = [each for each in tables if each is not table]
    return tables


def _items(table: Table) -> set[object]:
    return set(table.named["item"].values()) if "item" in table.named else {""}


def _headers(table: Table) -> frozenset[str]:
    return frozenset(c.header for c in (*table.named.values(), *table.others) if c.position > 0)


def _hint(table: Table) -> str | None:
    if has_column(table, PURCHASE_WORDS) and has_periods(table):
        return "receipts"
    titles = [table.grid.title, *(str(cell) for row in table.preamble for cell in row if cell)]
    if table.periods:
        meanings = (table.headers.meaning(title) for title in titles)
        name = next((m.column for m in meanings if m and not m.vague), None)
        if name:
            return None if name in ("demand", "item", "period", "result") else name
    text = plain_words(" ".join(titles))
    found = next((name for name, words in _HINTS.items() if re.search(words, text)), None)
    return found if (found == "initial_inventory") != has_periods(table) else None


def _follow_hint(table: Table) -> None:
    column = table.named["demand"]
    name = _hint(table)
    if name in (None, "unclear") or name in table.named:
        raise _unclear(table)
    table.rename(column, str(name))
    what = f"column {column.header!r} is" if column.header else "its numbers are"
    assume(f"{table.name}: {what} taken for {name}, and not for more demand.")


def _ways(table: Table) -> str:
    header = table.named["demand"].header
    if not header:
        return "To use it, add a column that says what each row holds, such as Receipts."
    other = "receipts" if has_periods(table) else "initial_inventory"
    return (
        f'To use it, say what it holds, as in --column "{other}={table.grid.title}:{header}" or '
        f'--column "demand={table.grid.title}:{header}".'
    )


def _unclear(table: Table) -> InputError:
    return InputError(
        f"{table.name} could hold more demand, or something else. {_ways(table)} To leave it out, "
        f'add --ignore "{table.grid.title}".'
    )
