"""The tabu paper's tables."""

from collections.abc import Callable
from dataclasses import replace
from statistics import mean, stdev

from lotwise.core.cyclic import periods
from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.inputs.loading import load
from lotwise.planning.bounding import bound
from lotwise.planning.solving import solve
from lotwise.reproducing.rows import YEAR, Omitted, Printed, Row, Rows

NEARLY_THE_SAME = 3e-5  # Of a cost.
METHODS = {"genetic": 2, "tabu": 3}  # With the decimals to which their costs are printed.
SUMMARIES: dict[str, Callable[[list[float]], float]] = {
    "mean": mean,
    "least": min,
    "most": max,
    "standard deviation": stdev,
}
COSTS = "Table 2: bounds and costs"
GAPS = "Table 3: percent above the lower bound"
SOLUTIONS = "Table 4: the published solutions, priced again"


def rows(printed: Printed, full: bool) -> Rows:
    gaps: dict[str, list[float]] = {method: [] for method in METHODS}
    for percent, independent, tcl, *costs in printed["table_2"]:
        problem = load("bomberger", utilization=percent / 100)
        bounds = bound(problem)
        yield Row(COSTS, f"{percent}%, independent", independent, bounds.independent * YEAR, 3)
        yield Row(COSTS, f"{percent}%, TCL bound", tcl, bounds.tcl * YEAR, 3)
        columns = (printed[table][str(percent)] for table in ("table_3", "table_4"))
        for (method, decimals), cost, gap, solution in zip(METHODS.items(), costs, *columns):
            case = f"{percent}%, {method}"
            ours = solve(problem, method, iterations=1000).cost
            gaps[method].append(100 * (ours / bounds.tcl - 1))
            yield Row(COSTS, case, cost, ours * YEAR, decimals, True)
            yield Row(GAPS, case, gap, gaps[method][-1], 3, True)
            yield _priced(problem, case, cost, decimals, *solution)
    if len(printed["table_2"]) == len(printed["table_3"]):
        yield from _summaries(printed, gaps)
    yield Omitted("Table 1", "It holds the data, which are bundled as bomberger.")
    yield Omitted("Table 3, CPU time", "The paper does not say on which computer it was measured.")


def _priced(
    problem: CyclicProblem, case: str, cost: float, decimals: int, period: float, k: list[int]
) -> Row:
    ours = periods.period_cost(problem, k, period) * YEAR
    row = Row(SOLUTIONS, f"{case}, {','.join(map(str, k))}", cost, ours, decimals)
    if row.verdict == "differs" and abs(ours / cost - 1) < NEARLY_THE_SAME:
        return replace(
            row, reason="Within 0.003%. The basic period is printed to five digits only."
        )
    return row


def _summaries(printed: Printed, gaps: dict[str, list[float]]) -> Rows:
    for method, figures in printed["table_3_summary"].items():
        for name, theirs in figures.items():
            ours = SUMMARIES[name](gaps[method])
            spread = name == "standard deviation"
            yield Row(GAPS, f"{method}, {name}", theirs, ours, 3, not spread, sampled=spread)
    gains = [max(0, 1 - (100 + t) / (100 + g)) for g, t in zip(gaps["genetic"], gaps["tabu"])]
    why = "Our genetic algorithm takes the best basic period by formula, so tabu gains little."
    theirs = printed["table_3_mean_improvement"]
    yield Row(GAPS, "mean gain of tabu over genetic", theirs, 100 * mean(gains), 3, reason=why)
