"""The sheets of an xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from lotwise.core.errors import InputError, LotwiseError, unknown
from lotwise.files.reading.grid import MOST_BYTES, Cell, Grid, as_cell, limited


def sheet_grids(name: str, data: bytes, sheet: str | None) -> dict[str, Grid]:
    """The sheet with this name or number, or else every visible one."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles that it does not keep.
            return _read(name, data, sheet)
    except LotwiseError:
        raise
    except Exception as error:  # A damaged workbook fails in openpyxl in any number of ways.
        raise InputError(f"{name} is not an xlsx workbook that can be read: {error}") from None


def _read(name: str, data: bytes, sheet: str | None) -> dict[str, Grid]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (size := sum(part.file_size for part in archive.infolist())) > MOST_BYTES:
            raise InputError(
                f"{name} unpacks to {size >> 20:,} MB, above the limit of {MOST_BYTES >> 20} MB. "
                "Save the one sheet as CSV."
            )
    typed, computed = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=flag) for flag in (False, True)
    )
    titles = [page.title for page in typed.worksheets]
    if sheet is None:
        chosen = [title for title in titles if typed[title].sheet_state == "visible"]
    else:
        chosen = [title for title in titles if title.casefold() == sheet.casefold()]
        chosen = chosen or [title for n, title in enumerate(titles, 1) if str(n) == sheet]
        if not chosen:
            raise unknown(f"sheet of {name},", sheet, titles)
    grids = {}
    for title in chosen:
        label = f"{name}, sheet {title!r}"
        grids[title] = Grid(label, limited(label, _rows(typed[title], computed[title])))
    return grids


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
    if type(value) in (int, float) and re.fullmatch("00+", cell.number_format) and value % 1 == 0:
        return f"{int(value):0{len(cell.number_format)}d}"
    return str(value) if isinstance(value, datetime.time) else as_cell(value)
