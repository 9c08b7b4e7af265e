"""The sheets of an ods workbook. The fast libraries do not tell of merged or hidden cells."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import repeat
from xml.etree import ElementTree
from zipfile import ZipFile

from lotwise.files.reading.grid import Cell
from lotwise.files.reading.workbooks.sheet import Contents, Sheet, whole_if_so

TABLE, OFFICE, STYLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "style", "text")
)
MOST_COLUMNS = 2**14  # What the format's programs allow.
Element = ElementTree.Element


def ods_sheets(archive: ZipFile) -> Iterator[Sheet]:
    root = ElementTree.fromstring(archive.read("content.xml"))
    hidden = {
        style.get(f"{STYLE}name")
        for style in root.iter(f"{STYLE}style")
        if any(part.get(f"{TABLE}display") == "false" for part in style)
    }
    for page in root.iter(f"{TABLE}table"):
        visible = page.get(f"{TABLE}style-name") not in hidden
        yield Sheet(page.get(f"{TABLE}name", ""), visible, partial(_contents, page))


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{TABLE}number-{what}", 1))


def _spans(page: Element, what: str, hidden: list[range]) -> Iterator[tuple[Element, range]]:
    """Equal rows, and equal columns, are written once with a count."""
    first = 0
    for element in page.iter(f"{TABLE}table-{what}"):
        span = range(first, first := first + _count(element, f"{what}s-repeated"))
        if element.get(f"{TABLE}visibility", "visible") != "visible":
            hidden.append(span)
        yield element, span


def _contents(page: Element) -> Contents:
    contents = Contents()
    list(_spans(page, "column", contents.hidden_columns))
    contents.rows = _rows(page, contents)
    return contents


def _rows(page: Element, contents: Contents) -> Iterator[list[Cell]]:
    done = 0
    for element, span in _spans(page, "row", contents.hidden_rows):
        row, column = list[Cell](), 0
        for cell in element:
            tall, wide = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if tall * wide > 1:
                contents.merged.append((span.start, span.start + tall, column, column + wide))
            copies = min(_count(cell, "columns-repeated"), MOST_COLUMNS)
            if (value := _value(cell)) != "" and column < MOST_COLUMNS:
                row += [""] * (column - len(row)) + [value] * copies
            column += copies
        if row:  # A sheet often ends in a million empty rows, which are never yielded.
            yield from repeat([], span.start - done)
            yield from repeat(row, len(span))
            done = span.stop


def _value(cell: Element) -> Cell:
    kind, shown = cell.get(f"{OFFICE}value-type"), " ".join(map(_text, cell.findall(f"{TEXT}p")))
    if kind in ("float", "percentage", "currency") and not re.fullmatch(r"0\d+", shown):
        return whole_if_so(float(cell.get(f"{OFFICE}value", "nan")))
    if kind == "date":
        return cell.get(f"{OFFICE}date-value", "").replace("T", " ").removesuffix(" 00:00:00")
    return shown or cell.get(f"{OFFICE}string-value", "")


def _text(element: Element) -> str:
    own = " " if element.tag == f"{TEXT}s" else element.text or ""
    return own + "".join(_text(part) + (part.tail or "") for part in element)
