"""A plant's model in the course of being solved: plans into its columns and out again."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotwise.core.plant.lots import Lots, in_order, setups_of
from lotwise.core.plant.problem import PlantProblem, first_items
from lotwise.core.search import Search
from lotwise.core.values import Floats, Ints
from lotwise.models.highs import run_highs
from lotwise.models.plant.model import built
from lotwise.models.plant.quantities import best_quantities, cleaned
from lotwise.models.program import Answer, Program
from lotwise.models.solver import Solver

SOLVING_SHARE = 0.97  # Of the time. The rest is for the plan's quantities.
LEAST_FOR_QUANTITIES = 0.2  # Seconds.


class Choices(NamedTuple):
    """The model's setups and changeovers. A setup has the same item before and after."""

    machine: Ints
    before: Ints
    after: Ints
    period: Ints
    column: Ints


class PlantMilp:
    """Once built it is never changed, so several threads may solve parts of it at once."""

    def __init__(self, problem: PlantProblem, search: Search) -> None:
        """Raises `OutOfTime`."""
        model = built(problem, search)
        solver = Solver(model)
        solver.read(search)
        self.problem = problem
        self.program = solver.program

        def columns(family: Any) -> dict[Any, int]:
            return {index: solver.column(variable) for index, variable in family.items()}

        self.make = columns(model.make)
        self.setup = columns(model.setup)
        self.change = columns(model.change)
        self.tokens = list(columns(model.token).values())
        choices = [(m, i, j, t, column) for (m, i, j, t), column in self.change.items()]
        choices += [(m, i, i, t, column) for (m, i, t), column in self.setup.items()]
        self.choices = Choices(*np.array(choices, int).reshape(-1, len(Choices._fields)).T)

    def relaxation(self, seconds: float) -> Answer:
        """Without the rows against separate loops, which double its size and add little."""
        program = self.program
        is_token = np.isin(program.columns, self.tokens)
        tokens_before = np.append(0, is_token.cumsum())
        has_token = np.diff(tokens_before[program.starts]) > 0
        loosened = replace(
            program,
            row_lower=np.where(has_token, -np.inf, program.row_lower).tolist(),
            row_upper=np.where(has_token, np.inf, program.row_upper).tolist(),
        )
        return run_highs(loosened, seconds, relaxed=True, solver="ipm", run_crossover="off")

    def solve(
        self,
        start: Lots | None,
        seconds: float,
        free: NDArray[np.bool_] | None = None,
        **options: Any,
    ) -> tuple[Answer, Lots | None]:
        """`free` marks the machines, items and periods whose setups may differ from `start`'s."""
        search = Search(seconds)
        values = {} if start is None else self._values(start)
        program = self.program if free is None else self._fixed_outside(free, values)
        answer = run_highs(program, SOLVING_SHARE * search.remaining, values, **options)
        if answer.values is None:
            return answer, None
        lots = self._lots(answer.values)
        sized = best_quantities(self.problem, lots, max(search.remaining, LEAST_FOR_QUANTITIES))
        return answer, sized or cleaned(self.problem, lots)

    def _fixed_outside(self, free: NDArray[np.bool_], values: dict[int, float]) -> Program:
        machine, before, after, period, columns = self.choices
        is_from_no_item = before < 0
        may_leave = free[machine, before, period] | is_from_no_item
        is_free = free[machine, after, period] & may_leave
        lower = list(self.program.lower)
        upper = list(self.program.upper)
        for column in columns[~is_free].tolist():
            lower[column] = upper[column] = values[column]
        return replace(self.program, lower=lower, upper=upper)

    def _values(self, lots: Lots) -> dict[int, float]:
        """Of every setup and changeover in this plan, by column."""
        setups = setups_of(self.problem, lots)
        values = dict.fromkeys(self.choices.column.tolist(), 0.0)
        paid = np.array([*lots.routes, setups.before]).T[setups.paid]
        for m, i, t, before in paid.tolist():
            if self.problem.carry_over:
                values[self.change[m, before, i, t]] += 1
            else:
                values[self.setup[m, i, t]] += 1
        return values

    def _lots(self, values: Floats) -> Lots:
        """With the right setups. How a period's quantity is split among runs is left to the LP."""
        if self.problem.carry_over:
            rows = self._sequenced_lots(values)
        else:
            chosen = [cell for cell, column in self.setup.items() if round(values[column])]
            rows = [(*cell, values[self.make[cell]]) for cell in chosen]
        return in_order(self.problem, *np.array(rows).reshape(-1, 4).T)

    def _sequenced_lots(self, values: Floats) -> list[tuple[int, int, int, float]]:
        successors: dict[Any, list[int]] = defaultdict(list)
        for (m, i, j, t), column in self.change.items():
            successors[m, i, t] += [j] * round(values[column])
        rows = []
        for m, item in enumerate(first_items(self.problem)):
            for t in range(len(self.problem.periods)):
                walk = _euler_path(item, successors, m, t)
                visits = Counter(walk)
                makeable = [i for i in walk if (m, i, t) in self.make]
                rows += [(m, i, t, values[self.make[m, i, t]] / visits[i]) for i in makeable]
                item = walk[-1]
        return rows


def _euler_path(first: int, successors: dict[Any, list[int]], m: int, t: int) -> list[int]:
    """Hierholzer's walk along all of one machine's changes in a period. It uses them up."""
    stack = [first]
    path = []
    while stack:
        onward = successors[m, stack[-1], t]
        if onward:
            stack.append(onward.pop())
        else:
            path.append(stack.pop())
    return path[::-1]
