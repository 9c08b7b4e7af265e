"""Changes to a wheel's sequence.

Most moves are described as pieces of the old sequence, so that their setups and frequencies can be
priced before anything is copied. A piece is a row: its first run, the run after its last, and how
it is treated.
"""

from lotwise.core.values import Ints
from lotwise.models.compiled import below, chance, exponential, kernel
from lotwise.models.cyclic.wheels.line import Line, Wheel, setup

STAYS, MOVES, TURNS = 0, 1, 2  # A piece keeps its times, takes its new place's, or is reversed.
SHIFT, SWAP, REVERSE, COPY, DROP, RESPACE, SLIDE, TRADE, STRETCH = range(9)
PIECES = 5


@kernel
def _piece(pieces: Ints, n: int, first: int, end: int, how: int) -> None:
    pieces[n, 0], pieces[n, 1], pieces[n, 2] = first, end, how


@kernel
def propose(wheel: Wheel, move: int, block: float, reach: float, pieces: Ints) -> tuple[int, int]:
    """Fill `pieces`, and give the block that the move works on; an empty one if it does not fit.

    `block` is the mean number of further runs in it, and `reach` the mean distance that it goes.
    """
    count, size, away = wheel.totals[0].count, 1 + int(exponential(block)), int(exponential(reach))
    first = below(count)
    end = first + size + (move == REVERSE)
    for n in range(PIECES):
        _piece(pieces, n, 0, 0, STAYS)
    how = TURNS if size > 1 and chance() < 0.2 else MOVES
    if move == COPY:
        following = wheel.runs[first].following
        span = (following - first - 1) % count + 1
        place = (first + 1 + int(span * (chance() + chance()) / 2)) % count
        _piece(pieces, 0, 0, place, STAYS)
        _piece(pieces, 1, first, end, how)
        _piece(pieces, 2, place, count, STAYS)
        return first, end if end <= count else first
    _piece(pieces, 0, 0, first, STAYS)
    last = end
    if move == REVERSE:
        _piece(pieces, 1, first, end, TURNS)
    elif move == SWAP:
        last = end + away + 1 + int(exponential(block))
        _piece(pieces, 1, end + away, last, MOVES)
        _piece(pieces, 2, end, end + away, STAYS)
        _piece(pieces, 3, first, end, MOVES)
    elif move == SHIFT and chance() < 0.5:
        last = end + away + 1
        _piece(pieces, 1, end, last, STAYS)
        _piece(pieces, 2, first, end, how)
    elif move == SHIFT:
        last = end + away + 1
        _piece(pieces, 1, last - size, last, how)
        _piece(pieces, 2, first, last - size, STAYS)
    _piece(pieces, 4, last, count, STAYS)
    return first, end if last <= count else first


@kernel
def setups_after(line: Line, wheel: Wheel, sums: Ints, pieces: Ints) -> tuple[float, float, int]:
    """The setups' time and cost and the number barred, from the joints between the pieces.

    `sums[j]` has the three for the setups within the first j + 1 runs, and then run backwards.
    """
    runs, time, cost, barred, before, opening = wheel.runs, 0.0, 0.0, 0.0, -1, -1
    for n in range(PIECES):
        first, last, turned = pieces[n, 0], pieces[n, 1] - 1, pieces[n, 2] == TURNS
        if last < first:
            continue
        k = 3 * turned
        time += sums[last, k] - sums[first, k]
        cost += sums[last, k + 1] - sums[first, k + 1]
        barred += sums[last, k + 2] - sums[first, k + 2]
        head, tail = runs[last if turned else first].item, runs[first if turned else last].item
        if before < 0:
            opening = head
        else:
            joint = setup(line, before, head)
            time, cost, barred = time + joint[0], cost + joint[1], barred + joint[2]
        before = tail
    joint = setup(line, before, opening)
    return time + joint[0], max(cost + joint[1], 0.0), int(barred) + joint[2]


@kernel
def add_up_setups(line: Line, wheel: Wheel, sums: Ints) -> None:
    runs = wheel.runs
    for j in range(1, wheel.totals[0].count):
        onward = setup(line, runs[j - 1].item, runs[j].item)
        back = setup(line, runs[j].item, runs[j - 1].item)
        values = (onward[0], onward[1], 1.0 * onward[2], back[0], back[1], 1.0 * back[2])
        for k in range(6):
            sums[j, k] = sums[j - 1, k] + values[k]


@kernel
def holding_after(line: Line, wheel: Wheel, first: int, end: int, change: int) -> float:
    """The sum of H over frequency with a block copied (1) or dropped (-1); 0 if an item is lost."""
    frequencies, holding, lost = wheel.frequencies, wheel.totals[0].holding, False
    for j in range(first, end):
        run = wheel.runs[j]
        had = frequencies[run.item]
        frequencies[run.item] += change
        lost |= had + change < 1
        holding += run.holding * (1 / max(had + change, 1) - 1 / max(had, 1))
    for j in range(first, end):
        frequencies[wheel.runs[j].item] -= change
    return 0.0 if lost else float(holding)


@kernel
def splice(old: Wheel, new: Wheel, pieces: Ints) -> None:
    """Join the pieces. A run that has moved starts about where its new neighbours meet."""
    runs, count, clock = old.runs, 0, 0.0
    for n in range(PIECES):
        first, end, how = pieces[n, 0], pieces[n, 1], pieces[n, 2]
        if how != STAYS and end - first == 1 and n == 1 + (pieces[1, 2] == STAYS):
            clock -= chance() * runs[first].load * runs[first].cover
        for j in range(first, end):
            run = runs[first + end - 1 - j if how == TURNS else j]
            start = run.start if how == STAYS else clock + run.idle / 2
            new.runs[count].item, new.runs[count].start = run.item, start
            clock, count = start + run.load * run.cover, count + 1
    new.totals[0].count = count


@kernel
def turn(old: Wheel, new: Wheel, first: int) -> None:
    """The same wheel, listed from another run on."""
    count = old.totals[0].count
    for j in range(count):
        k = j + first - count * (j + first >= count)
        new.runs[j] = old.runs[k]
        new.runs[j].start += (k < first) - old.runs[first].start
    new.totals[0] = old.totals[0]


@kernel
def respace(line: Line, old: Wheel, new: Wheel, item: int, wanted: int, shift: float) -> None:
    """Give one item `wanted` runs, evenly spread; or with 0, slide its runs on by `shift`."""
    runs, total, count = old.runs, old.totals[0].count, 0
    left, own = wanted or old.frequencies[item], runs[old.last[item]].following
    half = line.items[item].load / left / 2
    if wanted:
        middle = shift / wanted
    else:
        for _ in range(left):
            if runs[own].start + half + shift < 1:
                own = runs[own].following
        middle = (runs[own].start + half + shift) % 1
    for j in range(total + 1):
        here = runs[j].start + runs[j].load * runs[j].cover / 2 if j < total else 9.0
        while left and middle < here:
            new.runs[count].item, new.runs[count].start = item, middle - half
            middle += 1 / wanted if wanted else runs[own].cover
            count, left, own = count + 1, left - 1, runs[own].following
        if j < total and runs[j].item != item:
            new.runs[count].item, new.runs[count].start = runs[j].item, runs[j].start
            count += 1
    new.totals[0].count = count


@kernel
def trade(old: Wheel, new: Wheel, one: int, other: int) -> None:
    """Two items take each other's places."""
    count = new.totals[0].count = old.totals[0].count
    for j in range(count):
        item = old.runs[j].item
        new.runs[j].item = other if item == one else one if item == other else item
        new.runs[j].start = old.runs[j].start
