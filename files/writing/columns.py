"""A long table by its columns, so that millions of rows can be written without making each."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lotwise.core.values import Floats, Ints
from lotwise.files.writing.sheets import csv_cell, encoded

# Numbers, or some labels and the position among them of each row's.
Columns = Mapping[str, Floats | tuple[Sequence[str], Ints]]


def rows_of(columns: Columns) -> Iterator[Sequence[Any]]:
    yield list(columns)
    cells = (np.array(c[0], object)[c[1]] if isinstance(c, tuple) else c for c in columns.values())
    yield from zip(*(each.tolist() for each in cells))


def csv_of(columns: Columns, remarks: Sequence[str] = ()) -> bytes:
    """Each distinct value is spelt once."""
    pieces = []
    for n, column in enumerate(columns.values(), 1):
        values, which = column if isinstance(column, tuple) else _distinct(column)
        end = "\r\n" if n == len(columns) else ","
        pieces.append(np.array([csv_cell(value) + end for value in values], object)[which])
    body = "".join(np.column_stack(pieces).ravel().tolist())
    below = "".join(f"{csv_cell(remark)}\r\n" for remark in remarks)
    return encoded(",".join(columns) + "\r\n" + body + below)


def _distinct(numbers: Floats) -> tuple[Sequence[Any], Ints]:
    whole = (
        numbers.astype(np.int64) if len(numbers) and np.abs(numbers).max() < len(numbers) else None
    )
    if whole is not None and whole.min() >= 0 and (whole == numbers).all():
        return range(whole.max() + 1), whole
    values, which = np.unique(numbers, return_inverse=True)
    return values.tolist(), which
