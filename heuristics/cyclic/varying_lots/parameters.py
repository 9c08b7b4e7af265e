"""The tuned numbers of the search for a wheel, from Bomberger's, Ham's and generated lines.

*Effort* is in runs looked at, and temperatures are shares of the cost. A line is *ordered* if its
setups depend on the order of the runs, through changeovers or groups.
"""

from enum import IntEnum
from typing import NamedTuple

from lotwise.core.values import Floats
from lotwise.heuristics.move_tables import move_table

# --- The stages. ---

PATIENCE = 100  # Iterations, times the square of the items. For ten, about the default time limit.
BEST_ORDER_SHARE = 0.15  # Of the time, for the best common cycle as a start.
MOST_FOR_BEST_ORDER = 25  # Items. With more, its model seldom ends in that share.
RESERVE_SECONDS = 6e-4  # For each item: to time, list and replay the best and the simpler wheels.
SECONDS_TO_BEGIN = 1e-4  # For each item: to draw the first walks' wheels.

# --- The population. ---

ITERATION = 150_000  # Its effort: about 2 ms.
WALKS = 8  # In a generation. With a count of iterations it must not depend on the cores.
FRESH_WALKS = 2  # Of those, the ones from a new start. The next one times its moves exactly.
KEPT_WHEELS = 6  # From which the other walks set out.
FIRST_LENGTH = 2.0  # A walk's iterations. Short ones answer early.
LENGTH_GROWTH = 1.2  # From one generation to the next, up to the longer of these two:
LONGEST_FOR_FEW_RUNS = 8
LENGTH_FOR_TEN_RUNS = 2  # This grows with the runs,
LENGTH_POWER = 1.5  # to this power.
LAST_WALKS_SHARE = 0.9  # Of the time that is left, so that they have time to cool.
HEAT = 1.2  # A move may at first lose about this many times one item's part of the gap.
HEAT_SPREAD = 0.9  # Of its logarithm, from walk to walk.
INHERITED_HEAT = 0.75  # Times the geometric mean of a new temperature and the parent's.
SIMPLE_HEAT = 2  # For a walk with a cap on its runs.
CAREFUL_COOLNESS = 5  # A walk that times its moves exactly begins this much cooler.
LEAST_HEAT = 1e-12
FEWEST_ITEMS = 10  # A smaller line is treated as if it had so many.
RUNS_PER_ITEM = 12  # At most, in a new start. More make each move slower for little gain.
SMALLEST_START = 0.3  # Of that.
DOUBLING_SHARE = 0.15  # Of the walks, which set out from a kept wheel twice over.
MOST_CAREFUL = 50  # Runs. Beyond this, a walk that times its moves exactly gets nowhere.
WORTH_A_RUN = 1e-8  # A longer cycle has to save more than rounding error to be worth running.

# --- Penalties, in multiples of the cost. All grow stricter while most walks break a limit. ---

BREACH_PRICE = 10.0  # For breaking a limit by its whole size,
ANY_BREACH_PRICE = 0.01  # and for breaking one at all,
REAL_BREACH = 1e-5  # by more than this share.
FORBIDDEN_PRICE = 0.3  # For each forbidden changeover.
BROKEN_FACTOR = 2  # By which the cost of a finished wheel that breaks a limit is multiplied.
MOSTLY_BROKEN = 0.75  # Of a generation's walks.
STRICTNESS_RISE = 2
STRICTNESS_FALL = 0.8
MOST_STRICTNESS = 1e3

# --- One walk. ---


class Move(IntEnum):
    """The first five cut the sequence into pieces and join them anew."""

    SHIFT = 0
    SWAP = 1
    REVERSE = 2
    COPY = 3
    DROP = 4
    RESPACE = 5
    SLIDE = 6
    TRADE = 7
    STRETCH = 8


class Style(NamedTuple):
    """What differs between ordered lines and the others."""

    moves: Floats
    block: float  # The scale of the further runs that move with the first.
    reach: float  # The scale of the distance that they go,
    reach_items: float  # which grows by 1 for so many items.
    mended_runs: float  # One move may remove the cost of unequal lots from about so many runs.
    widest_gap: float  # A wider one tells of a weak bound, and not of rough ground.


PLAIN = Style(
    moves=move_table(
        {
            Move.SHIFT: 0.36,
            Move.SWAP: 0.2,
            Move.REVERSE: 0.0,
            Move.COPY: 0.02,
            Move.DROP: 0.02,
            Move.RESPACE: 0.25,
            Move.SLIDE: 0.1,
            Move.TRADE: 0.03,
            Move.STRETCH: 0.02,
        }
    ),
    block=0.4,
    reach=1.5,
    reach_items=30,
    mended_runs=10,
    widest_gap=0.01,
)
# Most of these moves fail on their setups alone, so they cost little to try.
ORDERED = Style(
    moves=move_table(
        {
            Move.SHIFT: 0.4,
            Move.SWAP: 0.15,
            Move.REVERSE: 0.08,
            Move.COPY: 0.2,
            Move.DROP: 0.13,
            Move.RESPACE: 0.02,
            Move.SLIDE: 0.005,
            Move.TRADE: 0.01,
            Move.STRETCH: 0.005,
        }
    ),
    block=1.2,
    reach=3.0,
    reach_items=float("inf"),
    mended_runs=20,
    widest_gap=0.1,
)
COOLING = 30  # The first temperature over the last.
TURN_EVERY = 64  # Moves. No move spans the end of the list, so that end must wander.
MOVE_EFFORT = 5  # Of proposing one.
USUAL_SHARE = 0.8  # Of the moves, which have the usual reach; and the same for the block.
FAR_REACH = 6  # The others go about one in so many parts of the wheel,
LONG_BLOCK = 4  # and take this many times the runs.
REVERSED_SHARE = 0.2  # Of the blocks that are shifted or copied.
RESPACE_REACH = 0.3  # The scale of the further runs by which a frequency changes,
RESPACE_RUNS = 20  # which grows by 1 for so many runs.
SLIDE_REACH = 0.4  # Of the time between the item's runs, at most.
STRETCH_REACH = 0.1  # The widest range of a change of the cycle.
ROOM_FACTOR = 3  # A walk has room for so many times the runs of its start,
SPARE_RUNS = 20  # and these.

# --- Estimated and exact timing. ---

ESTIMATE_ROUNDS = 6  # For a move that keeps looking as if it might pass,
FIRST_ESTIMATE_ROUNDS = 30  # and for a walk's start.
FIRST_ROUND_GAIN = 0.5  # The later rounds are taken to gain this share of the first one's change,
FIRST_ROUND_HOPE = 4  # and one in so many parts of what a move may mend.
SETTLED = 1e-3  # Of the cost of unequal lots: a change that is not worth another round.
ESTIMATE_ERROR = 0.03  # Of the cost of unequal lots: about the worst.
PULL = 0.3  # Of the difference between its two gaps, by which a run moves. At 0.5 it would swing.
LONE_RUN_WEIGHT = 1e-3  # An item's only run has no reason to be anywhere.
STRAINED_WEIGHT = 30.0  # A run that is close to a limit, which others should make room for:
NEAR_LEAST = 1.03
NEAR_MOST = 0.97
EXACT_IN_WALK = 70  # Runs. Beyond this, timing a move exactly takes as long as 300 estimates.
EXACT_ALWAYS_AT_END = 140
EXACT_AT_END = 900  # If the walk was long enough. The exact timing then takes about a second.
EXACT_STEP_EFFORT = 15  # For each run, in one step of the exact timing,
EXACT_STEP_SQUARES = 200  # and 1 more for so much of the square of the runs.
EXACT_CUBES = 20  # The whole of it takes an effort of 1 for so much of the cube of the runs.
LEAST_EXACT_EFFORT = 1e6  # That is always affordable,
LIMITED_EXACT_FACTOR = 5  # and this many times as much where lots have limits.

# --- New starts. ---

CYCLES_TRIED = 12  # Cycle lengths for each, of which the one that rounds best is kept.
SHORTEST_TRIED = 0.75  # Of the longest.
LONGEST_TRIED = 6  # In the rarest item's own cycles.
FREQUENCY_SPREAD = 0.03  # Of its logarithm.
NESTED_SHARE = 0.3  # Of the starts, whose frequencies divide each other and so spread evenly.
THINNING = 0.8  # Frequencies that do not fit are cut to between this share and all.
FREE_SETUP_COST = 1e-4  # Of a typical setup, for an item whose own would be free.
TOUR_ROUNDS = (2, 7)  # With changeovers: from the first to below the second.
TOUR_SLOWDOWN = (1, 2.5)  # Of the items' own cycles, which leave the changeovers out.
TOUR_QUANTILE = 0.6  # At most this share of the items wants to run more than once in a round.
DROP_A_RUN_SHARE = 0.3
NEW_PHASE_SHARE = 0.2  # Of the items, which skip other rounds than their neighbour in the tour.
ONE_VISIT_SHARE = 0.4  # With groups: of the starts. It is best when group setups are dear.
VISITS_RATIO = 8  # Between the most and the least visited group, at most.
VISITS = (0.7, 4)  # To the most visited.
VISITS_SPREAD = 0.2
STAY = (0.7, 2)  # A visit's length, over its share of the cycle.
RUNS_PER_VISIT = 8  # Beyond the first, at most.
EVERY_VISIT_FROM = 0.7  # Runs per visit, from which an item runs in each.
PHASE_TRIALS = 64  # For each item.
PHASE_CELLS_PER_RUN = 16
PHASE_CELL_POWERS = (9, 14)  # Of two.
PHASE_ORDER_SPREAD = 0.2
MOST_PHASED = 1500  # Items. Smaller ones than these fit anywhere.
