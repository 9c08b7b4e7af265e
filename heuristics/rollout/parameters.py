"""The tuned numbers of a rollout, from generated lines of 2 to 30 items with random stocks.

A *round* is a typical item's time between two runs of the wheel. *Effort* is in runs looked at.
"""

from enum import IntEnum

from lotwise.heuristics.move_tables import move_table

# --- The stages. ---

RESERVES = (0.03, 0.1)  # Of a round's demand, tried in turn if the line might not go on.
WALKS = 4  # Side by side. It must not depend on the cores.
EFFORT = 2e6  # Of a first walk, for each item: about 20 ms,
MOST_COUNTED = 15  # but for no more items than this.
LATER_EFFORT = 0.05  # As a share of that, for a later window that is not simply the wheel.
LOOK_AHEAD_EFFORT = 0.25  # And for the look beyond the horizon.
ATTEMPTS = 3  # From the same entries, while something runs short.
MOST_ATTEMPTS = 9  # For the first window, unless a shortage is proven.
PARENTS = 2  # The best drafts, from which the next attempt sets out.
MOST_ENTRIES = 100  # Places at which entering the wheel is tried.

# --- The window. ---

FEWEST_ROUNDS = 4  # The fuller the machine, the more rounds it takes to build up stock.
MOST_ROUNDS = 14
FEWEST_RUNS = 30
KEPT_PART = 3  # One in so many of a window's runs is kept before it moves on.
LEAST_SPAN = 0.7  # Of the time that the wheel takes for as many runs as a window has.
MOST_LEAD = 2.0  # Spans by which the wheel may be put back. A full machine would need for ever.
IN_HAND = 0.7  # Of the time for one pallet of each item. Lots are never all rounded up in full.
SMALL_LOT = 0.3  # Of the item's smallest in the wheel. Such a run may not be worth its setup.
DETOUR_LOT = 0.01  # Of a round's demand, for a run that only avoids a forbidden changeover.
ON_TIME = 1e-5  # Rounds by which a run may miss its time in the wheel.
LONG_STEP_EVERY = 3  # Sweeps.
MOVE_PRECISION = 1e-6  # Rounds, in sizing a draft after a move,
MOVE_SWEEPS = 60
FINAL_PRECISION = 1e-13  # and in sizing the one that is chosen.
FINAL_SWEEPS = 5000

# --- Penalties, in the cost of one round, for as much as a round's demand or time. ---

SHORTAGE_PRICE = 3000.0
ANY_SHORTAGE_PRICE = 30.0
SAFETY_PRICE = 30.0
LATE_PRICE = 3000.0
EARLY_END_RELIEF = 100  # A window that ends early is this much less bad than one that is late.
FORBIDDEN_PRICE = 1e6
DEPARTURE_PRICE = 0.1  # In runs: leaving the wheel's order must save this, and more if later.

# --- The annealing. ---

HEAT = 0.15  # At first a move may lose about this share of a run's cost,
HEAT_IN_TROUBLE = 0.02  # and this share of the penalties.
COOLING = 0.01  # The last temperature over the first.
DOUBLE_MOVE_SHARE = 0.2


class Move(IntEnum):
    DROP = 0
    COPY = 1
    CARRY = 2
    SWAP = 3
    RETIME = 4


class Retime(IntEnum):
    THE_WHEEL = 0
    ONE_RUN = 1
    THE_LATER_RUNS = 2
    ONE_SAFETY_STOCK = 3
    ALL_SAFETY_STOCKS = 4


MOVES = move_table(
    {Move.DROP: 0.15, Move.COPY: 0.12, Move.CARRY: 0.28, Move.SWAP: 0.08, Move.RETIME: 0.37}
)
RETIMES = move_table(
    {
        Retime.THE_WHEEL: 0.2,
        Retime.ONE_RUN: 0.2,
        Retime.THE_LATER_RUNS: 0.3,
        Retime.ONE_SAFETY_STOCK: 0.2,
        Retime.ALL_SAFETY_STOCKS: 0.1,
    }
)
EARLY_RUN_SHARE = 0.8  # Of the moves, which begin in about the first round.
TO_THE_FRONT_SHARE = 0.4  # Of the moves, which take runs to the front and not to a place nearby.
NEARBY = 3.0  # Runs.
BLOCK_REACH = 0.7  # The scale of the further runs that move with the first.
SHORT_BLOCK_SHARE = 0.9  # Of the drops and copies. The others take up to a whole round.
LEAST_FILL = 0.35  # Of a draft's places, which must stay in use.
KEEPS_A_TIME_SHARE = 0.8  # Of the moves of one run's time. The others set it free.
SAME_RUN_SHARE = 0.6
KEEP_LESS_SHARE = 0.4  # Of the changes to one safety stock.
