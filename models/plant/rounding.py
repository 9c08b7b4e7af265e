"""Judges a plant's rounded plan: is there one set of true lots near it that works as a whole?"""

from lotwise.core.dynamic.plan import LotPlan
from lotwise.core.plant.lots import Lots, hours, lots_of, plan_of
from lotwise.core.plant.problem import PlantProblem
from lotwise.core.plant.replay import replay
from lotwise.core.rounding import Tolerance, quantity_allowance, settled
from lotwise.core.verdict import Verdict
from lotwise.models.corrections import MARGIN, SECONDS


def verify_rounded(problem: PlantProblem, plan: LotPlan, tolerance: float | None) -> Verdict:
    """Each lot may be off by `tolerance`, or by default by half its last decimal."""
    if tolerance is None:
        tolerance = quantity_allowance(plan.sizes) if (plan.sizes % 1).any() else 0.0
    verdict = replay(problem, plan, tolerance)
    if verdict.verdict != "undecided":
        return verdict
    lots = lots_of(problem, plan)
    return settled(
        verdict, Tolerance(quantity=tolerance), lambda: _true_lots(problem, lots, tolerance)
    )


def _true_lots(problem: PlantProblem, lots: Lots, allowed: float) -> Verdict | str:
    from lotwise.models.highs import run_highs
    from lotwise.models.plant.quantities import cleaned, limit_runs
    from lotwise.models.plant.stock_program import stock_program

    program = stock_program(problem, lots, hours(problem, lots)[1])
    program.costs = [0] * len(program.costs)
    limit_runs(problem, lots, program)
    for column, typed in enumerate(lots.quantity.tolist()):
        most = MARGIN * allowed if typed > 0 else 0.0
        up = program.add_column(0, most, 1)
        down = program.add_column(0, most, 1)
        program.add_row({column: 1, up: -1, down: 1}, typed, typed)
    answer = run_highs(program, SECONDS)
    if answer.values is None:
        return "" if answer.status == "infeasible" else Verdict(verdict="undecided")
    true = cleaned(problem, lots._replace(quantity=answer.values[: len(lots.quantity)]))
    return replay(problem, plan_of(problem, true))
