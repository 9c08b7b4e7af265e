"""Numbers as people write them, with one decimal mark for the whole table."""

import math
import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from lotwise.core.errors import InputError
from lotwise.core.values import Floats, number_fault
from lotwise.files.reading.grid import Cell
from lotwise.files.reading.settings import warn
from lotwise.files.reading.table import Column, Table

_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺₪฿₫₱]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN"
_CURRENCY += r"|RM|kr\.?|zł|Kč)"
_WRAPPED = re.compile(rf"'?([+-]?) *{_CURRENCY}? *(.*?) *{_CURRENCY}?")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(\d*|[1-9]\d{{0,2}}([ '{other}]\d{{3}})+|[1-9]\d?({other}\d\d)+{other}\d{{3}})"
        rf"([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, other in ((".", ","), (",", r"\."))
}
_NO_LIMIT = {"inf", "infinity", "∞", "unlimited", "none", "no limit", "n/a", "na"}


def _bare(text: str) -> str:
    """Without currency, and with plain spaces, apostrophes and minus signs."""
    text = unicodedata.normalize("NFKC", text[:100]).translate(str.maketrans("’−–—\n", "'--- "))
    text = "".join(c for c in text if unicodedata.category(c) != "Cf").strip()
    text = f"-{text[1:-1]}" if text[:1] + text[-1:] == "()" else text
    return "".join(match.groups()) if (match := _WRAPPED.fullmatch(text)) else text


def _value(text: str, mark: str) -> float | None:
    number = text.removesuffix("%").strip()
    if not _FORMS[mark].fullmatch(number):
        return None
    try:
        value = float(re.sub(rf"[^\deE+\-{mark}]", "", number).replace(mark, "."))
    except ValueError:
        return None
    return value / 100 if text.endswith("%") else value


class Numbers:
    """Reads columns of one table, and gathers the faults so that all are reported at once."""

    def __init__(self, table: Table, columns: Iterable[Column], decimal: str | None) -> None:
        self.table, self.faults = table, list[str]()
        self.mark = self._decimal_mark([c for c in columns if c.position], decimal)

    def _decimal_mark(self, columns: list[Column], decimal: str | None) -> str:
        """`decimal` settles doubt. It gives way to a table that can only have the other mark."""
        evidence: dict[str, str] = {}
        for column in columns:
            for cell in dict.fromkeys(column.cells):
                if isinstance(cell, str) and ("." in cell or "," in cell):
                    plain = re.fullmatch(r"\d+\.(\d\d?|\d{4,})", cell)
                    marks = (
                        "."
                        if plain
                        else "".join(m for m in ".," if _value(_bare(cell), m) is not None)
                    )
                    if marks and marks not in evidence:
                        place = self.table.place(column, column.cells.index(cell))
                        evidence[marks] = f"{place}: {cell!r}"
        if decimal and (decimal in evidence or not {".", ","} & set(evidence)):
            return decimal
        if "." in evidence and "," in evidence:
            raise InputError(
                f"{evidence['.']} has a decimal point, but {evidence[',']} has a decimal comma. "
                "Make them alike; --decimal . or --decimal , lists the cells that differ."
            )
        if "." in evidence or "," in evidence or not evidence:
            return "," if "," in evidence else "."
        doubt, delimiter = evidence[".,"], self.table.grid.delimiter
        commas = any("," in str(cell) for column in columns for cell in set(column.cells))
        if delimiter == ";" or (commas and delimiter != ","):
            raise InputError(
                f"{doubt} could have a decimal mark or a thousands separator, and no other cell "
                "tells. Say which is the decimal mark: --decimal . or --decimal ,"
            )
        if commas or delimiter == "\t":
            warn(f"{doubt} is read with . as the decimal mark. If that is wrong, use --decimal ,")
        return "."

    def read(self, column: Column, name: str, unlimited: bool = False) -> Floats:
        """The column's values, with NaN for a blank. A bad cell is noted and read as 1."""
        values, bad = {}, {}
        for cell in set(column.cells):
            values[cell], fault = self._parse(cell, column, name, unlimited)
            if fault:
                values[cell], bad[cell] = 1.0, fault
        for record, cell in enumerate(column.cells if bad else ()):
            if cell in bad and (column.position or not record):
                self.fault(column, record, f"{str(cell)[:60]!r} {bad[cell]}")
        return np.fromiter(map(values.__getitem__, column.cells), float, len(column.cells))

    def read_all(self, column: Column, name: str) -> Floats:
        values = self.read(column, name)
        for record in np.flatnonzero(np.isnan(values)).tolist():
            self.fault(column, record, "the cell is blank")
        return np.nan_to_num(values, nan=1.0)

    def fault(self, column: Column, record: int, what: str) -> None:
        self.faults.append(f"{self.table.place(column, record)}: {what}")

    def _parse(
        self, cell: Cell, column: Column, name: str, unlimited: bool
    ) -> tuple[float, str | None]:
        text = cell if isinstance(cell, str) and cell.isdecimal() else _bare(str(cell))
        if cell == "" or text == "-":
            return math.nan, None
        if unlimited and text.lower() in _NO_LIMIT:
            return math.inf, None
        # Numbers that are not text, and those from the command line, have a point.
        value = _value(text, self.mark if isinstance(cell, str) and column.position else ".")
        if value is None:
            if text.lower().lstrip("+-") in ("nan", "inf", "infinity"):
                return 0, "is not a finite number"
            if text.startswith("="):
                return 0, "is a formula without a saved result; open and save the file first"
            return 0, "is not a number"
        if name != "carrying_rate" and "%" in text:
            return 0, "is a percentage, which only a carrying_rate column may hold"
        if name == "carrying_rate" and "%" not in text:
            in_percent = column.meaning is not None and column.meaning.percent
            if (value > 1) != in_percent and value and value != 1:
                return 0, "could be a fraction or a percentage; write it as in 25%"
            value /= 100 if in_percent else 1
        return value, number_fault(abs(value) if name == "start" else value, unlimited)
