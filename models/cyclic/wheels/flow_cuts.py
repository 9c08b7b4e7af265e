"""The cuts that tie each item's holding cost to how long the machine stays away from it.

While the machine is away from a set of items, none of them is made. So each such absence lies
within one gap between an item's runs. docs/mathematics.md has the argument.
"""

import math
from typing import NamedTuple

import numpy as np

from lotwise.core.cyclic.limits import cover_limits
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.setups import typical_scale
from lotwise.core.search import Search
from lotwise.core.values import Floats, Ints
from lotwise.models.cyclic.wheels.min_cuts import source_side
from lotwise.models.program import Program

MOST_LISTED = 12  # Items. Up to here every set is tried, and beyond it minimum cuts find them.
EVERY_RUN = -1  # In place of a set: the item's own runs, between which it is never made.


class FlowColumns(NamedTuple):
    """Where the model's variables lie. `flow` is by pair, and the others by item."""

    flow: Ints
    runs: Ints
    share: Ints
    holding: Ints


class Piece(NamedTuple):
    """The set whose absences say most about gaps of these lengths."""

    set: int
    start: float
    end: float


class FlowCuts:
    def __init__(self, problem: CyclicProblem, program: Program, columns: FlowColumns) -> None:
        (time, cost), count = typical_scale(problem), len(problem)
        self.program, self.columns, self.idle = program, columns, 1 - problem.load
        self.weight = problem.holding_factor * time / cost / (2 * self.idle**2)
        self.longest = self.idle * cover_limits(problem)[1] / time
        self.reach = np.full(count, 2.0)  # The longest gap that a cut prices. It grows if need be.
        self.listed = count <= MOST_LISTED
        if self.listed:
            self.sets = (np.arange(1, 2**count - 1)[:, None] >> np.arange(count)) % 2 == 1
        else:
            groups = problem.group_index == np.unique(problem.group_index)[:, None]
            self.sets = np.vstack([np.eye(count, dtype=bool), groups[groups.sum(axis=1) < count]])
        self._measured: dict[int, tuple[int, int]] = {}
        for i in range(count):
            for gap in (0.1, 0.25, 0.5, 1.0, 2.0):
                self._add_cut(i, [Piece(EVERY_RUN, 0.0, gap)])

    def add_broken(self, values: Floats, tolerance: float, search: Search, thorough: bool) -> float:
        """Add the cuts that these values break, and give the cost that they leave out.

        `thorough` first looks for new sets.
        """
        self.flow, self.runs, self.share, holding = (values[each] for each in self.columns)
        self._measure()
        if thorough and not self.listed:
            self._find_sets(search)
        total = 0.0
        for i in range(len(holding)):
            pieces = self._envelope(i)
            lack = self.weight[i] * sum(self._area(i, piece) for piece in pieces) - holding[i]
            last = pieces[-1]
            if last.end >= self.longest[i] * (1 + 1e-7) and last.set != EVERY_RUN:
                away, visits = self._columns_of(last.set)
                self.program.add_row({visits: self.longest[i], away: -1}, 0, math.inf)
                total += 1
            if last.end >= self.reach[i]:
                self.reach[i], total = 2 * self.reach[i], total + 1
            if lack > tolerance / len(holding):
                self._add_cut(i, pieces)
                total += lack
        return total

    def _measure(self) -> None:
        self.away = 1 - self.sets @ self.share
        self.visits = ((~self.sets @ self.flow) * self.sets).sum(axis=1)

    def _line(self, i: int, number: int) -> tuple[float, float]:
        if number == EVERY_RUN:
            return self.idle[i], self.runs[i]
        return self.away[number], self.visits[number]

    def _area(self, i: int, piece: Piece) -> float:
        away, visits = self._line(i, piece.set)
        return 2 * (piece.end - piece.start) * away - (piece.end**2 - piece.start**2) * visits

    def _envelope(self, i: int) -> list[Piece]:
        """For each y, the set with the most time away beyond y in each absence."""
        own, number, start, pieces = np.flatnonzero(self.sets[:, i]), EVERY_RUN, 0.0, list[Piece]()
        while True:
            away, visits = self._line(i, number)
            end = min(away / visits if visits > 1e-12 else math.inf, self.reach[i])
            own = own[self.visits[own] < visits - 1e-9]
            crossings = (away - self.away[own]) / (visits - self.visits[own])
            if not len(own) or crossings.min() >= end - 1e-9:
                return [*pieces, Piece(number, start, max(end, start))]
            if (cross := float(crossings.min())) > start + 1e-9:
                pieces.append(Piece(number, start, cross))
            number, start = int(own[crossings.argmin()]), max(start, cross)

    def _find_sets(self, search: Search) -> None:
        count, known = len(self.share), {members.tobytes() for members in self.sets}
        network, new = np.zeros((count + 1, count + 1)), []
        network[:count, count] = self.share
        for i in range(count):
            for piece in self._envelope(i) if search.remaining else ():
                network[:count, :count] = piece.end * self.flow
                members = source_side(network, i, count)[:count]
                if not members.all() and members.tobytes() not in known:
                    known.add(members.tobytes())
                    new.append(members)
        self.sets = np.vstack([self.sets, *new])
        self._measure()

    def _columns_of(self, number: int) -> tuple[int, int]:
        """Two more variables: the share of time away from the set, and the visits to it."""
        if number not in self._measured:
            members, program, columns = self.sets[number], self.program, self.columns
            away, visits = self._measured[number] = (
                program.add_column(0, math.inf),
                program.add_column(0, math.inf),
            )
            program.add_row(dict.fromkeys([away, *columns.share[members].tolist()], 1), 1, 1)
            # As many changeovers lead in as out, so the smaller side serves for both.
            side = members if 2 * members.sum() <= len(members) else ~members
            inside = dict.fromkeys([visits, *columns.flow[np.ix_(side, side)].ravel().tolist()], 1)
            program.add_row(inside | dict.fromkeys(columns.runs[side].tolist(), -1), 0, 0)
        return self._measured[number]

    def _add_cut(self, i: int, pieces: list[Piece]) -> None:
        terms, least, weight = {int(self.columns.holding[i]): 1.0}, 0.0, self.weight[i]
        for number, start, end in pieces:
            if number == EVERY_RUN:
                visits, least = int(self.columns.runs[i]), 2 * weight * (end - start) * self.idle[i]
            else:
                away, visits = self._columns_of(number)
                terms[away] = -2 * weight * (end - start)
            # HiGHS would drop a tinier weight, and so make the cut too strong.
            terms[visits] = max(weight * (end**2 - start**2), 1e-8)
        self.program.add_row(terms, least, math.inf)
