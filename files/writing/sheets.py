"""Tables as CSV and xlsx, in which a label never becomes a formula."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from lotwise.core.errors import InputError

Rows = Iterable[Sequence[Any]]
SHEET_ROWS = 1_048_576


def csv_bytes(rows: Rows) -> bytes:
    def guarded(value: Any) -> Any:
        if isinstance(value, str):
            return f"'{value}" if value.startswith(tuple("=+-@\t\r")) else value
        return int(value) if isinstance(value, float) and value.is_integer() else value

    text = io.StringIO()
    csv.writer(text).writerows(map(guarded, row) for row in rows)
    # Excel needs the mark to see that the file is UTF-8; plain ASCII is better without.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Any, bold: bool) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
        text.data_type = "s"
        if bold:
            text.font = Font(bold=True)
        return text

    tables = {title: list(rows) for title, rows in sheets.items()}
    if (most := max(map(len, tables.values()))) > SHEET_ROWS:
        raise InputError(f"A sheet holds {SHEET_ROWS:,} rows, and this has {most:,}. Use .csv.")
    book, file = Workbook(write_only=True), io.BytesIO()
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for n, values in enumerate(zip(*rows[:200]), 1):
            longest = max(len(value) if isinstance(value, str) else 10 for value in values)
            sheet.column_dimensions[get_column_letter(n)].width = min(longest + 3, 90)
        for n, row in enumerate(rows):
            sheet.append([cell(value, n == 0) for value in row])
    book.save(file)
    return file.getvalue()
