"""The papers' tables and figures, recomputed. docs/papers.md explains each difference."""

from collections.abc import Callable

from lotwise.reproducing import chang, moon, tabu, tunasar, zenon
from lotwise.reproducing.rows import Printed, Rows

# Each takes the paper's printed values, and whether to run the long experiments too.
PAPERS: dict[str, Callable[[Printed, bool], Rows]] = {
    "tunasar": tunasar.rows,
    "tabu": tabu.rows,
    "chang": chang.rows,
    "moon": moon.rows,
    "zenon": zenon.rows,
}
