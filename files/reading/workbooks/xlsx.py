"""The sheets of an xlsx workbook."""

import datetime
import io
import re
from collections.abc import Iterator
from functools import partial
from typing import Any
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from lotwise.files.reading.grid import Cell, as_cell
from lotwise.files.reading.workbooks.sheet import Contents, Sheet, padded


def xlsx_sheets(data: bytes, archive: ZipFile) -> Iterator[Sheet]:
    typed, computed = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=flag) for flag in (False, True)
    )
    for page in typed.worksheets:
        read = partial(_contents, page, computed[page.title], archive)
        yield Sheet(page.title, page.sheet_state == "visible", read)


def _contents(typed: Any, computed: Any, archive: ZipFile) -> Contents:
    # openpyxl leaves merged and hidden cells out when it streams a sheet.
    xml, contents = archive.read(typed._worksheet_path), Contents(_rows(typed, computed))
    for cells in re.findall(rb'<(?:\w+:)?mergeCell [^>]*ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        left, top, right, bottom = range_boundaries(cells.decode())
        contents.merged.append((top - 1, bottom, left - 1, right))
    for tag in re.findall(rb'<(?:\w+:)?(?:row|col) [^>]*hidden="(?:1|true)"[^>]*', xml):
        found = {name: int(value) for name, value in re.findall(rb' (r|min|max)="(\d+)"', tag)}
        if b"r" in found:
            contents.hidden_rows.append(range(found[b"r"] - 1, found[b"r"]))
        elif b"min" in found:
            contents.hidden_columns.append(range(found[b"min"] - 1, found[b"max"]))
    return contents


def _rows(typed: Any, computed: Any) -> Iterator[list[Cell]]:
    # Some programs write wrong dimensions, which would cut the table short.
    typed.reset_dimensions()
    computed.reset_dimensions()
    results, behind = computed.iter_rows(), 0
    for row in typed.iter_rows():
        behind += 1
        if any(cell.data_type == "f" for cell in row):
            for _ in range(behind):
                values = next(results)
            behind = 0
            # A formula without a saved result stays as text, so that it is not taken for a blank.
            row = [
                v if v.value is not None or v.data_type == "str" else f for f, v in zip(row, values)
            ]
        yield [_cell(cell) for cell in row]


def _cell(cell: Any) -> Cell:
    value = cell.value
    if type(value) in (int, float):
        return padded(value, cell.number_format)
    return str(value) if isinstance(value, datetime.time) else as_cell(value)
