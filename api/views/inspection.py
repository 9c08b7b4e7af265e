"""How a problem's tables were understood."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

from lotwise.files.reading.notes import Notes, examples
from lotwise.files.reading.table import ABOVE, SET, Column, Table
from lotwise.kinds.listing import Listing, counted
from lotwise.kinds.table import kind_of
from lotwise.views import summary
from lotwise.views.terminal import print_facts, print_lines, print_listing

HEADER = ("Column", "Read as", "Unit", "Values")


def understanding(problem: Any, notes: Notes) -> dict[str, Any]:
    """`problem` is None if the reading failed."""
    found = {
        "tables": [_table(table) for table in notes.tables],
        "ignored": list((problem or notes).ignored),
        "assumed": list((problem or notes).assumed),
    }
    if problem is None:
        return found
    kind = kind_of(problem)
    return {
        "kind": problem.kind,
        "heading": kind.heading(problem),
        "totals": kind.totals(problem),
    } | found


def _table(table: Table) -> dict[str, Any]:
    names = {column: name for name, column in table.named.items()}
    columns = sorted([*names, *table.others], key=lambda column: column.position)
    return {
        "name": table.name,
        "rows": len(table.lines),
        "periods_across": [column.header for column in table.periods],
        "columns": [_column(column, names.get(column)) for column in columns],
    }


def _column(column: Column, name: str | None) -> dict[str, Any]:
    units = column.meaning.units if column.meaning and name else None
    above = [unit for unit in (units.duration, units.amount) if unit] if units else []
    below = [f"per {unit}" for unit in (units.per_amount, units.per_time) if unit] if units else []
    where = {SET: " (--set)", ABOVE: " (above)"}.get(column.position, "")
    if name and column.summary:
        values = column.summary()
    else:
        values = examples([str(value) for value in column.factorised()[0] if value], 2)
    return {
        "header": (column.header or ("(across)" if column.rows is not None else "(none)")) + where,
        "read_as": name,
        "unit": " ".join(above + below),
        "values": values,
    }


def print_inspection(found: Mapping[str, Any]) -> None:
    for table in found["tables"]:
        across = table["periods_across"]
        periods = f", and {counted(len(across), 'period')} across" if across else ""
        print_lines([f"{table['name']}: {counted(table['rows'], 'row')}{periods}"], "bold")
        rows = [
            (c["header"], c["read_as"] or "not used", c["unit"], c["values"])
            for c in table["columns"]
        ]
        print_listing(Listing("Columns", HEADER, rows, len(rows), labels=len(HEADER)))
        print()
    if "heading" in found:
        print_lines([found["heading"], "The values above are in the units of the result.", ""])
        print_facts(
            {"Kind": found["kind"]}
            | found["totals"]
            | summary.reading_facts(SimpleNamespace(**found))
        )
