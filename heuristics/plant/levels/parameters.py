"""The tuned numbers of the search with a bill of materials.

A *cell* is one item in one period. Heat is in the cost of a typical lot, unless it says otherwise.
"""

from enum import IntEnum

from lotwise.heuristics.move_tables import move_table

# --- The stages. Each share is of the time that is left. ---

TINY_MODEL = 60  # Choices. HiGHS proves such a plant at once,
SMALL_MODEL = 600  # and this fairly often.
TINY_MODEL_SHARE = 0.3
TINY_MODEL_NODES = 2000
FIRST_WALKS_SHARE = 0.15
BOUND_SHARE = 0.5  # At most, on one core.
SHORT_BOUND_SHARE = 0.12  # Where the patterns need every second.
EXPLAINING_SHARE = 0.3  # Kept back while there is no plan, to say what would make one.
LEAST_FOR_WHOLE_MODEL = 1.0  # Seconds.
WALKS_BEFORE_PATTERNS = 0.45  # If there are many setups,
WALKS_BEFORE_FEW_PATTERNS = 0.01  # and if there are few.
WALKS_BEFORE_PARTS = 0.8
MOST_CHOICES_FOR_PARTS = 20_000
PART_SECONDS = 3.0
PARTS_PATIENCE = 60

# With `iterations`.
MOVES_PER_ITERATION = 20_000
PATTERNS_PER_ITERATION = 50
ROUNDS_PER_ITERATION = 2  # Of the bound.
ITERATIONS_FOR_PARTS = 20
COUNTED_WORKERS = 2  # The result must then not depend on the cores.

# --- The walks. ---

HOTTEST = 0.15
HOTTEST_WITH_CHANGEOVERS = 0.5  # A change of order must climb over a dear changeover.
REHEATED = 0.4  # Of that, for a walk that is to keep most of the best plan,
REHEATED_SHARE = 0.5  # as so many do.
COLDEST = 0.007
FIRST_HEAT = 0.03
FIRST_WALK_MOVES = 100  # For each cell,
FIRST_WALK_MOVES_IN_ALL = 150_000  # but at most so many.
SECOND_WALK = 400  # Moves for each cell.
WALK_GROWTH = 4
LONGEST_WALK = 6400
WALKS_PATIENCE = 10  # Of the longest, without a gain.
SIZING_SECONDS = 1e-4  # For each cell: about what a walk's best quantities take.
SIZING_SHARE = 0.25  # Of its time, at most.
LEAST_STRETCH = 1000  # Moves between two changes of the penalties,
STRETCH_PER_CELL = 0.3  # and for each cell,
FEWEST_STRETCHES = 60  # unless the walk would then have fewer stretches.
FIRST_PENALTY = 1.0  # For the hours, or the units, of a typical lot.
LEAST_PENALTY = 0.1
MOST_PENALTY = 1e6
PENALTY_RISE = 1.25  # While a limit is broken.
PENALTY_FALL = 0.98
MENDING_SHARE = 0.15  # At the end of a walk, in which no penalty falls.


class Move(IntEnum):
    TOGGLE = 0  # Open a lot, or close it.
    SHIFT = 1  # Move it to a period nearby.
    FIT = 2  # Cap its quantity, so that it just fills its machine.
    FREE = 3  # Take its cap off.
    LENIENCE = 4  # Let a period's demand wait, or no longer.
    REROUTE = 5
    REORDER = 6


MOVES = move_table(
    {
        Move.TOGGLE: 0.28,
        Move.SHIFT: 0.28,
        Move.FIT: 0.12,
        Move.FREE: 0.08,
        Move.LENIENCE: 0.06,
        Move.REROUTE: 0.08,
        Move.REORDER: 0.1,
    }
)
WITH_PARTS = 0.5  # The share of moves that the item's components follow,
PART_FOLLOWS = 0.8  # each with this chance.
WITH_GROUP = 0.5
WITH_PARENTS = 0.3
NEIGHBOUR_FOLLOWS = 0.4  # On the machine. So does the next, with the same chance.
BEST_PLACE = 0.3  # The share of reorderings that put one lot there,
REVERSED = 0.3  # and of the others, that turn a block round.
WITH_RELIEF = 0.3  # The move is followed by cutting a lot on a machine that it overloads.
LATE_INSTEAD = 0.3  # The need of a lot that is closed or cut goes to the next, and not the last.
ALL_LOTS = 0.2  # Of an item, that are rerouted together.
LONG_SHIFT = 0.5  # The mean of the periods beyond the first.
RELIEF_TRIES = 6
NOISE = 1e-12  # Of all that an item needs. A need that is smaller opens no lot.

# --- The patterns of setups. Heat is a share of the plan's cost. ---

MOST_PATTERN_CELLS = 4000
USUAL_CHOICES = 200  # With more, each matters less, and the heat is lower in step.
FEW_CHOICES = 400
FEW_CHOICES_PER_SECOND = 40
PATTERN_HOTTEST = 0.02
PATTERN_WARM = 0.004  # Where there are many choices, the walks' plan is only polished.
PATTERN_COOL = 0.2  # Of that heat, before the last leg.
PATTERN_COLDEST = 0.0005
PATTERN_LEGS = 10  # After each, the searches compare their plans.
LEGS_APART = 4  # Until then, none takes over another's.
MOST_REMEMBERED = 200_000  # Patterns.
PATTERNS_PER_CHOICE = 3000  # After so many, a search has nothing more to find.
FEEDER_FOLLOWS = 0.35  # The chance that a setup moves with one that it feeds or is fed by,
TWIN_FOLLOWS = 0.9  # and if the two have the same pattern.
LONGEST_SWAP = 3  # Periods.
SLIDES = (3, 8)
LONGEST_COPY = 4
SLIDE_ALL = 0.3
SCREEN_STEPS = 220
SCREEN_MARGIN = 0.03  # The first step aims so much higher than it needs to get,
SCREEN_MARGIN_FALL = 0.98  # and each later one a little less.
SCREEN_MEMORY = 0.85  # The last direction's weight in the next.
PATTERN_MOVES = {"toggle": 0.3, "shift": 0.3, "swap": 0.1, "turn": 0.1, "slide": 0.1, "copy": 0.1}
