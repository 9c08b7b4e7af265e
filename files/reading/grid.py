"""Any source of a table, as rows of cells: text, numbers, or "" for a blank."""

import datetime
import numbers
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from os import PathLike, fspath
from typing import Any

from lotwise.core.errors import InputError

MOST_BYTES = 300 * 2**20  # Of a file, and of a workbook once it is unpacked.
MOST_CELLS = 30_000_000
Cell = str | int | float


@dataclass(frozen=True)
class Grid:
    """`name` is for messages. `delimiter` is "" unless the cells come from delimited text."""

    name: str
    rows: list[list[Cell]]
    delimiter: str = ""


def read_bytes(source: str | PathLike[str]) -> tuple[str, bytes]:
    """The name to use in messages, and the contents of a file or of standard input."""
    name = "standard input" if source == "-" else fspath(source)
    try:
        if source == "-":
            data = sys.stdin.buffer.read(MOST_BYTES + 1)
        else:
            with open(source, "rb") as file:
                data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {name}: {getattr(error, 'strerror', error)}.") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{name} is larger than {MOST_BYTES >> 20} MB, the limit for a file.")
    return name, data


def limited(name: str, rows: Iterable[list[Cell]]) -> list[list[Cell]]:
    kept, cells = [], 0
    for row in rows:
        cells += len(row) + 1
        if cells > MOST_CELLS:
            raise InputError(f"{name} has more than {MOST_CELLS:,} cells, the limit for a table.")
        while row and row[-1] == "":
            row.pop()
        kept.append(row)
    return kept


def as_cell(value: Any) -> Cell:
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        return str(value).strip()
    return int(value) if isinstance(value, numbers.Integral) else float(value)


def grid_of(data: Any, name: str) -> Grid:
    """From a pandas or polars frame, a dict of columns, or a list of dicts or of rows."""
    rows: Iterable[Iterable[Any]]
    if hasattr(data, "iter_rows"):
        rows = [data.columns, *data.fill_nan(None).iter_rows()]
    elif hasattr(data, "itertuples"):
        if any(data.index.names) or data.index.dtype.kind not in "iu":
            data = data.reset_index(
                names=[n or "" for n in data.index.names], allow_duplicates=True
            )
        rows = [data.columns, *data.astype(object).where(data.notna(), None).to_numpy().tolist()]
    elif isinstance(data, Mapping):
        rows = _columns_as_rows(data, name)
    elif isinstance(data, list | tuple) and all(isinstance(row, Mapping) for row in data):
        keys = list({key: None for record in data for key in record})
        rows = [keys, *([record.get(key) for key in keys] for record in data)]
    elif isinstance(data, list | tuple) and all(map(_is_list, data)):
        rows = data
    else:
        raise InputError(
            f"{name} is no table: give a file, a frame, a dict of columns, or a list of rows."
        )
    return Grid(name, limited(name, ([as_cell(value) for value in row] for row in rows)))


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _columns_as_rows(data: Mapping[Any, Any], name: str) -> list[list[Any]]:
    """One value stands for its whole column, and a list of dicts for several columns."""
    columns: dict[Any, Any] = {}
    for key, values in data.items():
        if isinstance(values, list) and values and all(isinstance(v, Mapping) for v in values):
            inner = {each: None for record in values for each in record}
            columns |= {each: [record.get(each) for record in values] for each in inner}
        elif _is_list(values):
            columns[key] = list(values.values() if isinstance(values, Mapping) else values)
        else:
            columns[key] = values
    lengths = {key: len(values) for key, values in columns.items() if isinstance(values, list)}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{key} has {length}" for key, length in lengths.items())
        raise InputError(f"{name}: the columns differ in length: {listed}.")
    count = max(lengths.values(), default=1)
    filled = [values if key in lengths else [values] * count for key, values in columns.items()]
    return [list(columns), *map(list, zip(*filled))]
