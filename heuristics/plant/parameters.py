"""The tuned numbers of a plant's search.

Money is mostly counted in the setups of a typical run, and time in a typical run's hours, so that
none of these depends on the plant's units. A *cell* is one item in one period, and a *choice* is
one setup or changeover that the mixed-integer model can make.
"""

from enum import IntEnum

from lotwise.heuristics.move_tables import move_table

# --- The stages of `auto`. Each share is of the time that is left. ---

TINY_MODEL = 60  # Choices. HiGHS proves such a plant at once,
QUICK_MODEL = 300  # this within seconds,
SMALL_MODEL = 1500  # and this fairly often.
QUICK_BOUND_SHARE = 0.1
QUICK_BOUND_SECONDS = (0.3, 3.0)  # The least and the most. That bound delays the first plan.
TINY_MODEL_SHARE = 0.2
SWEEPS_SHARE = 0.3  # With one batch per period. Wider sweeps seldom gain after that.
FIRST_WALKS_SHARE = 0.2
FIRST_WALKS_LIMIT = 0.3  # On a huge plant, even the first walk must hurry to end by then.
PROVING_SHARE = 0.97  # Beside the walks. HiGHS must have ended for its bound to count.
BOUND_SHARE = 0.3  # Where it cannot work beside them.
EXPLAINING_SHARE = 0.3  # Kept back while there is no plan, to say what would make one.
LEAST_FOR_WHOLE_MODEL = 1.0  # Seconds.
FIRST_WALKS_MOVES = 1500  # For each cell,
FIRST_WALKS_MOVES_IN_ALL = 600_000  # but at most so many,
FIRST_WALKS_PART = 0.25  # and this part of all the moves.
ALL_MOVES = 1e6  # For each cell.

# With `iterations`, the bound gets work in step with the walks', so that a short run stays short.
MOVES_PER_ITERATION = 100_000  # In each walk: about 50 ms.
COLUMNS_PER_ITERATION = 1000
CHOICES_PER_ITERATION = 20
NODES_PER_ITERATION = 10
MOST_NODES = 2000
ITERATIONS_FOR_PARTS = 20
COUNTED_WORKERS = 2  # The result must then not depend on the cores.

# --- The bound. ---

MOST_COLUMNS = 1_500_000  # Of the relaxation with reach rows. It then takes about 1.5 GB.
SECONDS_PER_COLUMN = 1e-5  # Before its bound is of any use.
CAPACITY_BOUND_SECONDS = 3e-6  # For each machine, item and period, at least.
CAPACITY_BOUND_SHARE = 0.3
FIRST_BRANCHING_SHARE = 0.3  # Of the time, for HiGHS on the whole model,
MOST_FIRST_BRANCHING = 60.0  # and in seconds.
PROOF_IN_SIGHT = 0.6  # If it has closed this share of the gap by then, it gets the rest.
RECALL_SECONDS = 0.1  # To wait for the bound's thread at the end.

# --- The mixed-integer model. ---

SECONDS_TO_IMPORT = 0.7  # Pyomo.
SECONDS_PER_CHOICE = 5e-4  # To build the model.
FIRST_PART = 150.0  # Choices that are freed at once: what HiGHS mostly proves within a second.
PART_GROWTH = 1.1  # After a part was solved to the end,
PART_SHRINKAGE = 0.7  # and after it was not.
PART_NODES = 200
PART_GAP = 1e-5
LEAST_FOR_A_PART = 0.5  # Seconds.
ONE_MACHINE_SHARE = 0.5  # Of the parts. The others take in all the machines.

# --- Generations of walks. Temperatures are in typical setups. ---

FIRST_WALK = 300  # Moves for each cell, a first plan being wanted soon.
LONGEST_WALK = 8000
SHORTEST_WALK_IN_ALL = 20_000  # Moves: about 20 ms,
LONGEST_FIRST_WALK_IN_ALL = 200_000  # and about half a second.
WALK_GROWTH = 6  # From one generation's moves to the next one's.
WORTH_A_WALK = 1 / 8  # Of the last walk's moves. With fewer left, the search ends.
PACE_MARGIN = 1.02
RESERVE_SECONDS = 0.05  # To size and replay the last walks' lots,
RESERVE_SECONDS_PER_CELL = 5e-6  # and this much more.
KEPT_PLANS = 6  # From which walks may start.
COLDEST = 0.02
MILDEST_START = 0.1
# In lots' whole costs, which are the scale where backlog dwarfs the setups. The key is the form of
# the walk: an order of blocks is the hardest to melt.
HOTTEST_START = {"lots": 0.2, "runs": 0.3, "blocks": 2.0}
MOVES_TO_COOL = 3000  # For each cell. A shorter walk must begin cooler.
COOL_BIAS = 1.5  # The larger, the more seldom a walk begins hot.
FORGETFUL_HEAT = 0.6  # From 0 for the mildest start to 1. Such a walk begins a new line of descent.
CROSSING_SHARE = 0.35  # Of the walks, which set out from two plans,
SEAM_HEAT = 0.4  # with at most this heat.
DRAWN_SHARE = 0.4  # Of the walks at first, which set out from a path of the relaxation,
DRAWN_HEAT = (0.3, 0.55)  # with a heat in this range.
LARGE_ITEM = 0.7  # Of a machine's hours. Such an item may need two machines at once.
# A means of searching earns 1 for a new best plan, and gets turns in step with its credit.
CREDIT_FOR_A_RIVAL = 0.3  # For another plan that is nearly as good.
CREDIT_RENEWAL = 0.3  # The weight of its last turn.
FIRST_CREDIT = 0.5
LEAST_CREDIT = 0.03

# --- One walk. A broken limit is a *violation*, measured in hours, and has a price. ---

MOVES_PER_ROUND = 10  # For each cell. The temperature and that price change once in a round.
FEWEST_ROUNDS = 100
MOST_ROUNDS = 1500
LEAST_PENALTY = 0.1  # The least price of a typical run's hours of violation, in its setups.
FIRST_LOT_PENALTY = 5  # The first price, in multiples of the least: for lots,
FIRST_BLOCK_PENALTY = 30  # for blocks,
FIRST_RUN_PENALTY = 30  # and for runs.
MOST_PENALTY = 1e7
STRICT_PENALTY = 1e5  # In setups, for a walk that must find a plan soon.
PENALTY_STEP = 1.07  # By which the price rises in a round with violations, and falls without.
CLOSING = 0.95  # From this share of the walk on, the price only rises,
CLOSING_PENALTY_STEP = 1.5  # and faster.
NO_VIOLATION = 1e-7  # Hours.
NOISE = 1e-11  # In typical runs: what arithmetic may leave.
LEAST_VIOLATION = 1e-3  # What any real one counts for. Else a large plant would keep a few.
LEAST_UNIT_HOURS = 0.05  # A period's demand of an item that takes no time counts as this much.
LEAST_RUN_COST = 0.1  # In the holding costs of a period's demand, if setups cost next to nothing.
FALLBACK_RUN_COST = 0.03  # In a run's overtime or backlog, if nothing else costs anything.
SMALLEST_AMOUNT = 1e-7  # In typical runs. Less than this is not worth moving.
SAME_MACHINE_SHARE = 0.6  # Of the moves that could go to another machine.
MOST_POLISHED = 4000  # Cells. Beyond this, sizing the lots by a linear programme takes seconds.
MOST_POLISHED_WHOLE = 300  # The same, where multiples make it a mixed-integer one.
LEAST_FOR_POLISHING = 0.1  # Seconds.

# --- The moves where each lot pays its own setup. A `reach` is the scale of a random distance. ---


class LotMove(IntEnum):
    ADD = 0
    TRIM = 1
    MERGE = 2
    PULL = 3
    SHIFT = 4


class ShiftAmount(IntEnum):
    WHOLE_LOT = 0
    ALL_THAT_FITS = 1
    SOME = 2


class Relief(IntEnum):
    """What leaves a period that is too full, and where it goes."""

    LOT_TO_A_LOT = 0
    EXCESS_TO_A_LOT = 1
    EXCESS_BY_A_PERIOD = 2
    LOT_BY_A_PERIOD = 3


LOT_MOVES = move_table(
    {
        LotMove.ADD: 0.04,
        LotMove.TRIM: 0.04,
        LotMove.MERGE: 0.37,
        LotMove.PULL: 0.1,
        LotMove.SHIFT: 0.45,
    }
)
SHIFT_AMOUNTS = move_table(
    {ShiftAmount.WHOLE_LOT: 0.35, ShiftAmount.ALL_THAT_FITS: 0.35, ShiftAmount.SOME: 0.3}
)
RELIEFS = move_table(
    {
        Relief.LOT_TO_A_LOT: 0.1,
        Relief.EXCESS_TO_A_LOT: 0.6,
        Relief.EXCESS_BY_A_PERIOD: 0.05,
        Relief.LOT_BY_A_PERIOD: 0.25,
    }
)
REPLAN_SHARE = 0.25  # Of the moves, which give an item a new pattern in place of one above.
SHORTEST_REPLAN = 5  # Periods.
LONGEST_REPLAN = 24
REPLAN_SOFTENING = 0.5  # Overloads count for less there, since other lots may yet make room.
REFILL_REACH = 0.5
SHIFT_REACH = 1.2
LATER_SHARE = 0.4  # Of the shifts and reliefs.
TO_A_LOT_SHARE = 0.4  # Of the shifts, which join a lot that is made anyway,
TO_A_LATER_LOT_SHARE = 0.6  # and of those, the ones that join the next.
KEEP_STOCK_SHARE = 0.9  # Of the shifts to a later period, which take only stock that is spare.
MOST_RELIEFS = 3  # In one move.
RELIEF_TRIES = 6
WEIGHT_RISE = 1.2  # Of a period's weight in each round in which it is overloaded,
WEIGHT_FALL = 1.1  # and in each in which it is not.
LEAST_WEIGHT = 0.003
EVEN_WEIGHTS_FROM = 0.97  # Of the walk.

# --- The moves on runs. ---


class RunMove(IntEnum):
    ADD = 0
    REPLACE = 1
    DROP = 2
    MOVE = 3
    REPEAT = 4
    REORDER = 5
    RETIME = 6
    RESIZE = 7
    REVISE = 8


class Revision(IntEnum):
    OVERTIME = 0
    LATER = 1
    LESS_LATE = 2
    CATCH_UP = 3
    FINAL_BACKLOG = 4


RUN_MOVES = move_table(
    {
        RunMove.ADD: 0.29,
        RunMove.REPLACE: 0.04,
        RunMove.DROP: 0.04,
        RunMove.MOVE: 0.14,
        RunMove.REPEAT: 0.16,
        RunMove.REORDER: 0.11,
        RunMove.RETIME: 0.11,
        RunMove.RESIZE: 0.06,
        RunMove.REVISE: 0.05,
    }
)
REVISIONS = move_table(
    {
        Revision.OVERTIME: 0.25,
        Revision.LATER: 0.25,
        Revision.LESS_LATE: 0.125,
        Revision.CATCH_UP: 0.25,
        Revision.FINAL_BACKLOG: 0.125,
    }
)
STRETCH_REACH = 1.5  # Runs.
LONGEST_STRETCH = 12
MOVE_REACH = 1.2  # Periods.
LATENESS_REACH = 1.0
NEARNESS = 2.5  # The larger, the more surely a new run's item is among its neighbour's cheapest.
NEAR_HOURS_WEIGHT = 0.1  # Of a typical run's hours in that order, in setups.
GAP_NOISE = 0.5  # In setups: by so much a dearer place may beat a cheaper one.
OTHER_NEED_SHARE = 0.1  # Of the new runs, which take over a period sooner or later,
LATER_NEED_SHARE = 0.7  # and of those, the later ones.
ANY_NEED_SHARE = 0.15  # Of the new runs, which take over at any later need.
ADD_REPLACES_SHARE = 0.45  # Of the added runs, for which another of the item goes,
MOVE_REPLACES_SHARE = 0.15  # and of the moved or repeated ones.
KEEP_LEVELS_SHARE = 0.2  # Of the stretches that go to another period.
REVERSE_SHARE = 0.3  # Of the reorderings,
REORDER_RETIMES_SHARE = 0.3  # and of the others, those that give up the needs that they pass.
RUNS_PER_CELL = 1  # For which a plan has room, beyond those that it begins with,
SPARE_RUNS = 50  # and so many more.

# --- The moves on blocks. ---


class BlockMove(IntEnum):
    ADD = 0
    RESIZE = 1
    JOIN = 2
    SPLIT = 3
    REORDER = 4
    EXCHANGE = 5
    RETIME = 6


class Amount(IntEnum):
    """How much of a block is moved."""

    WHOLE_BLOCK = 0
    SPARE_STOCK = 1
    BY_MINIMUM_LOT = 2
    BY_PERIOD = 3
    SOME = 4


class Resize(IntEnum):
    TO_THE_NEED = 0
    TO_THE_IDLE_TIME = 1
    GROW = 2
    SHRINK = 3


class Reorder(IntEnum):
    SWAP_ENDS = 0
    SWAP_STRETCHES = 1
    REVERSE = 2


class Dues(IntEnum):
    """The due periods of blocks that have changed places."""

    OF_THEIR_PLACES = 0
    THE_LATEST = 1
    THEIR_OWN = 2


class Retime(IntEnum):
    WITH_OVERTIME = 0
    WITHOUT_OVERTIME = 1
    LATER = 2
    EARLIER = 3
    AS_IT_LIES = 4


BLOCK_MOVES = move_table(
    {
        BlockMove.ADD: 0.04,
        BlockMove.RESIZE: 0.12,
        BlockMove.JOIN: 0.26,
        BlockMove.SPLIT: 0.26,
        BlockMove.REORDER: 0.16,
        BlockMove.EXCHANGE: 0.06,
        BlockMove.RETIME: 0.1,
    }
)
AMOUNTS = move_table(
    {
        Amount.WHOLE_BLOCK: 0.35,
        Amount.SPARE_STOCK: 0.3,
        Amount.BY_MINIMUM_LOT: 0.1,
        Amount.BY_PERIOD: 0.1,
        Amount.SOME: 0.15,
    }
)
RESIZES = move_table(
    {Resize.TO_THE_NEED: 0.4, Resize.TO_THE_IDLE_TIME: 0.15, Resize.GROW: 0.2, Resize.SHRINK: 0.25}
)
REORDERS = move_table({Reorder.SWAP_ENDS: 0.25, Reorder.SWAP_STRETCHES: 0.6, Reorder.REVERSE: 0.15})
DUES = move_table({Dues.OF_THEIR_PLACES: 0.4, Dues.THE_LATEST: 0.4, Dues.THEIR_OWN: 0.2})
RETIMES = move_table(
    {
        Retime.WITH_OVERTIME: 0.125,
        Retime.WITHOUT_OVERTIME: 0.125,
        Retime.LATER: 0.4,
        Retime.EARLIER: 0.25,
        Retime.AS_IT_LIES: 0.1,
    }
)
BALANCED_SHARE = 0.4  # Of the moves, in which another block gives or takes the hours that change.
LOOSENED_SHARE = 0.2  # In which the blocks in between may then run a period later.
OVERTIME_SHARE = 0.3  # Of the new blocks, which take overtime before they spill.
FILL_GAP_SHARE = 0.1  # Of the joins, which move just enough to fill the idle time.
COUNTER_SHARE = 0.25  # Of the joins on one machine, in which another item moves the other way.
WHOLE_HORIZON_SHARE = 0.6  # Of the resizes to the need. The others look ahead by
NEED_PERIODS = 3  # up to so many periods.
MOST_GROWTH = 100  # Of a block that is to fill the idle time,
LEAST_PACE = 1e-3  # which is taken to need at least this share of its item's usual hours.
STOCK_REACH = 2.0  # Periods.
TRANSFER_REACH = 1.3
RESIZE_REACH = 1.0  # Blocks.
REORDER_REACH = 1.3
COUNTER_REACH = 1.5
RETIME_REACH = 1.5
BLOCK_PRICE = 1.5  # In temperatures. Cutting a block in two is free, so they would crumble.
FORBIDDEN_VIOLATION = 3.0  # Of a forbidden changeover, in typical runs.
BLOCKS_PER_PERIOD = 12  # For which a machine's sequence has room,
SPARE_BLOCKS = 20  # and so many more.

# --- The first plan. ---

LONGEST_INTERVAL = 4  # Periods that a lot covers. A crowded machine may multiply it by as much.
USUAL_INTERVAL = 2  # For an item that costs nothing to hold.

# --- One batch in each period. ---

MOST_STATES = 3_000_000  # Periods times items times batches, in the bound's table.
RENT_SHARE = 0.25  # Of the time, for the bound.
RENT_ROUNDS = 200
FIRST_RENT_STEP = 0.5
RENT_STEP_GROWTH = 1.05  # After the bound has risen,
RENT_STEP_SHRINKAGE = 0.93  # and after it has not.
RENT_MOMENTUM = 0.6
FIRST_WIDTH = 100  # States that a sweep keeps in each period.
WIDEST = 100_000
WIDTH_GROWTH = 6  # At most,
LEAST_WIDTH_GROWTH = 1.2  # and at least, or another sweep is not worth making.
SWEEP_TIME_SHARE = 0.8
CANDIDATES_PER_STATE = 3  # Before equal states are merged.

# --- What would make a plan possible. ---

REMEDY_SECONDS = 4.0  # For each of the two questions, at most,
LEAST_REMEDY_SECONDS = 0.1  # and at least.
REMEDY_TIE = 1e-5  # Of equal amounts of overtime, the latest is named: there it is short.
CELLS_PER_REMEDY_ITERATION = 5  # Where no proof can end the search, a count does.

# The plan with the fewest changes from an old one.
ORDER_SHARE = 0.1  # Of the time, for the quantities of each of the first orders of runs.
EXACT_CHANGES_SHARE = 0.7  # For the whole model of a small plant.
STEADY_WALKS_SHARE = 0.55  # If parts of the model follow.
STEADY_MODEL = 20_000  # Choices, beyond which no model is built for that.
STEADY_NODES = 100  # For one order or one part,
STEADY_GAP = 0.01  # which is solved to within so many changes,
STEADY_PART_SECONDS = 2.0  # in at most this time.
STEADY_MOVES = 400  # For each cell,
STEADY_MOVES_IN_ALL = (20_000, 2_000_000)  # within these limits.
STEADY_PULL = (0.1, 3.0)  # What a new setup costs extra, in typical setups.
STEADY_HEAT = (0.05, 0.4)
STEADY_PATIENCE = 25  # Rounds without a gain.
MOST_STEADY_ROUNDS = 10_000
