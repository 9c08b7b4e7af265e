"""Finds the header of a table, along a row or down a column, and what each of its cells means."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lotwise.core.errors import unknown
from lotwise.files.reading.grid import Cell, Grid
from lotwise.files.reading.vocabulary import Meaning, Vocabulary, period_family, plain_words

SEARCHED = 60  # The header must begin within this many rows and columns.


@dataclass(frozen=True)
class HeaderPlace:
    score: float
    position: int
    down: bool


class Headers:
    """A vocabulary, with the user's own `columns` (column -> header) on top.

    A header may be written TABLE:HEADER, to mean the one in that sheet or file alone.
    """

    def __init__(self, vocabulary: Vocabulary, columns: Mapping[str, str], title: str = "") -> None:
        self.vocabulary = vocabulary
        self.columns = columns
        self._by_words = {
            plain_words(spelling): self.known(name).column
            for name, header in columns.items()
            for spelling in spellings_in(str(header), title)
        }

    def of_table(self, title: str) -> "Headers":
        return Headers(self.vocabulary, self.columns, title)

    def known(self, name: str) -> Meaning:
        meaning = self.vocabulary.meaning(name)
        if meaning:
            return meaning
        raise unknown("column", name, self.vocabulary.columns)

    def meaning(self, cell: Cell) -> Meaning | None:
        text = str(cell)[:200]
        if not self._by_words and not any(map(str.isalpha, text)):
            return None
        given = next(filter(None, map(self._by_words.get, short_forms(text))), None)
        return self.vocabulary.meaning(text, given) if text else None

    def score(self, grid: Grid) -> float:
        return self.find(grid).score

    def find(self, grid: Grid) -> HeaderPlace:
        best = HeaderPlace(0, 0, False)
        for position, row in enumerate(grid.rows(grid.codes[:SEARCHED, : 4 * SEARCHED])):
            score = self._merit(_trimmed(row), False)
            if score > best.score:
                best = HeaderPlace(score, position, False)
        corner = [_trimmed(row) for row in grid.rows(grid.codes[: 4 * SEARCHED, : SEARCHED + 1])]
        for position in range(min(SEARCHED, grid.codes.shape[1])):
            line = [row[position] for row in corner if len(row) > max(position, 1)]
            score = self._merit(line, True)
            if score > best.score:
                best = HeaderPlace(score, position, True)
        return best

    def _merit(self, line: Sequence[Cell], down: bool) -> float:
        """One point for each column that it names, and half of one for a run of periods."""
        if sum(cell != "" for cell in line) < 2 and len(line) != 1:
            return 0
        meanings = [self.meaning(cell) if isinstance(cell, str) else None for cell in line]
        # A name that comes again and again is data, as in a column of measures.
        named = {m.column for cell, m in zip(line, meanings) if m and line.count(cell) == 1}
        named.discard("result")
        others = [str(cell) for cell, meaning in zip(line, meanings) if not meaning and cell != ""]
        families = [family for cell in others if (family := period_family(cell))]
        counting = others[:3] == ["1", "2", "3"]
        spread = 2 * len(families) >= max(len(others), 1) and not named & {"demand", "quantity"}
        if not spread or not (named or (line[0] == "" and (counting or "number" not in families))):
            return len(named)
        # Both ways may look like periods. A corner that says "period" heads the periods below it.
        is_usual_way_round = down == ("period" in named)
        return len(named) + (0.6 if is_usual_way_round else 0.5)


def spellings_in(given: str, title: str) -> list[str]:
    """What the user's HEADER or TABLE:HEADER may match in the table with this title."""
    table, colon, header = given.partition(":")
    own = colon and plain_words(title) in (plain_words(table), plain_words(table.rsplit(".")[0]))
    return [given, header] if own else [given]


def short_forms(header: str) -> tuple[str, str]:
    """A header's words, with its units and without."""
    return plain_words(header), plain_words(header.split("(")[0].split("[")[0])


def _trimmed(row: list[Cell]) -> list[Cell]:
    while row and row[-1] == "":
        row.pop()
    return row
