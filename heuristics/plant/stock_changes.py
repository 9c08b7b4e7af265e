"""What a move does to the stock, where setups carry over. It is compiled."""

from typing import NamedTuple

import numpy as np

from lotwise.core.values import Ints
from lotwise.heuristics.plant.arrays import NONE, Plant
from lotwise.heuristics.plant.pricing import overfill, stock_price
from lotwise.models.compiled import kernel
from lotwise.models.records import Record, Records

NO_TIME = 1e-10  # Hours that count as none.


class Piece(Record):
    """What is made of an item in one period. Work that is taken out makes less than 0."""

    quantity: float
    item: int
    period: int


class Counts(Record):
    pieces: int
    touched: int


class Changes(NamedTuple):
    pieces: Records[Piece]
    touched: Ints  # The items whose stock the move changes.
    counts: Records[Counts]  # Just one.


def no_changes(plant: Plant, most_pieces: int) -> Changes:
    return Changes(Piece.zeros(most_pieces), np.zeros(len(plant.items), int), Counts.zeros(1))


@kernel
def note_piece(changes: Changes, i: int, t: int, quantity: float) -> None:
    counts = changes.counts[0]
    piece = changes.pieces[counts.pieces]
    piece.item = i
    piece.period = t
    piece.quantity = quantity
    counts.pieces += 1


@kernel
def book_pieces(plant: Plant, changes: Changes) -> None:
    """Move the pieces into the cells' `change`."""
    counts = changes.counts[0]
    for n in range(counts.pieces):
        piece = changes.pieces[n]
        item = plant.items[piece.item]
        arrival = piece.period + item.lead_time
        if arrival >= plant.horizon:
            continue
        plant.cells[piece.item, arrival].change += piece.quantity
        if item.first_changed == NONE:
            item.first_changed = arrival
            item.last_changed = arrival
            changes.touched[counts.touched] = piece.item
            counts.touched += 1
        item.first_changed = min(item.first_changed, arrival)
        item.last_changed = max(item.last_changed, arrival)
    counts.pieces = 0


@kernel
def price_stock(plant: Plant, changes: Changes) -> tuple[float, float]:
    """The change in the stock's cost and violation."""
    cost = 0.0
    violation = 0.0
    for n in range(changes.counts[0].touched):
        i = changes.touched[n]
        item = plant.items[i]
        change = 0.0
        for t in range(item.first_changed, plant.horizon):
            cell = plant.cells[i, t]
            change += cell.change
            if abs(change) * item.unit_hours > NO_TIME:
                old_cost, old_outside = stock_price(cell, cell.stock)
                new_cost, new_outside = stock_price(cell, cell.stock + change)
                cost = cost + new_cost - old_cost
                violation += item.unit_hours * (new_outside - old_outside)
                more_stored = max(cell.stock + change, 0.0) - max(cell.stock, 0.0)
                plant.warehouse[t].change += item.space * more_stored
            elif t >= item.last_changed:
                break
    if plant.has_warehouse:
        for t in range(plant.horizon):
            space = plant.warehouse[t]
            violation += overfill(plant, space, space.change) - overfill(plant, space, 0.0)
    return cost, violation


@kernel
def settle_stock(plant: Plant, changes: Changes, keep: bool) -> None:
    """Add the priced changes to the stock, or forget them."""
    for n in range(changes.counts[0].touched):
        i = changes.touched[n]
        item = plant.items[i]
        change = 0.0
        for t in range(item.first_changed, plant.horizon if keep else item.last_changed + 1):
            cell = plant.cells[i, t]
            change += cell.change
            cell.change = 0.0
            if keep:
                cell.stock += change
        item.first_changed = NONE
    changes.counts[0].touched = 0
    if plant.has_warehouse:
        for t in range(plant.horizon):
            if keep:
                plant.warehouse[t].level += plant.warehouse[t].change
            plant.warehouse[t].change = 0.0
