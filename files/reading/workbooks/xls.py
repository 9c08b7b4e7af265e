"""The sheets of an xls workbook, as Excel saved them until 2003."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

import xlrd

from lotwise.files.reading.grid import Cell, as_cell
from lotwise.files.reading.workbooks.sheet import Contents, Sheet, padded, whole_if_so


def xls_sheets(data: bytes) -> Iterator[Sheet]:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    for page in book.sheets():
        yield Sheet(page.name, not page.visibility, partial(_contents, book, page))


def _contents(book: Any, page: Any) -> Contents:
    return Contents(
        ([_cell(book, cell) for cell in row] for row in page.get_rows()),
        list(page.merged_cells),
        [range(n, n + 1) for n, row in page.rowinfo_map.items() if row.hidden],
        [range(n, n + 1) for n, column in page.colinfo_map.items() if column.hidden],
    )


def _cell(book: Any, cell: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_DATE:
        return as_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map[book.xf_list[cell.xf_index].format_key]
        return padded(whole_if_so(cell.value), style.format_str)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    return str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
