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
from lotwise.models.program import Answer
from lotwise.models.solver import Solver


class Choices(NamedTuple):
    """The model's setups and changeovers."""

    machine: Ints
    before: Ints
    after: Ints
    period: Ints
    column: Ints


class PlantMilp:
    """Once built it is never changed, so several threads may solve parts of it at once."""

    def __init__(self, problem: PlantProblem, search: Search) -> None:
        """Raises `OutOfTime`."""
        (solver := Solver(model := built(problem, search))).read(search)
        self.problem, self.program = problem, solver.program
        self.make, self.setup, self.change = (
            {key: solver.column(variable) for key, variable in each.items()}
            for each in (model.make, model.setup, model.change)
        )
        self.tokens = [solver.column(variable) for variable in model.token.values()]
        # Each choice as its machine, the items before and after, its period and its column.
        keys = [(*key, column) for key, column in self.change.items()]
        keys += [(m, i, i, t, column) for (m, i, t), column in self.setup.items()]
        self.choices = Choices(*np.array(keys, int).reshape(-1, 5).T)

    def relaxation(self, seconds: float) -> Answer:
        """Without the rows against separate loops, which double its size and add little."""
        program, tokens = self.program, np.isin(self.program.columns, self.tokens)
        loose = np.diff(np.append(0, tokens.cumsum())[program.starts]) > 0
        lower, upper = (
            np.where(loose, sign * np.inf, limits).tolist()
            for sign, limits in ((-1, program.row_lower), (1, program.row_upper))
        )
        program = replace(program, row_lower=lower, row_upper=upper)
        return run_highs(program, seconds, relaxed=True, solver="ipm", run_crossover="off")

    def solve(
        self,
        start: Lots | None,
        seconds: float,
        free: NDArray[np.bool_] | None = None,
        **options: Any,
    ) -> tuple[Answer, Lots | None]:
        """`free` marks the machines, items and periods whose setups may differ from `start`'s."""
        program, search = self.program, Search(seconds)
        values = {} if start is None else self._values(start)
        if free is not None:
            lower, upper, (m, i, j, t, columns) = (
                list(program.lower),
                list(program.upper),
                self.choices,
            )
            for column in columns[~(free[m, j, t] & (free[m, i, t] | (i < 0)))].tolist():
                lower[column] = upper[column] = values[column]
            program = replace(program, lower=lower, upper=upper)
        answer = run_highs(program, 0.97 * search.remaining, values, **options)
        if answer.values is None:
            return answer, None
        lots = self._lots(answer.values)
        return answer, best_quantities(self.problem, lots, max(search.remaining, 0.2)) or cleaned(
            self.problem, lots
        )

    def _values(self, lots: Lots) -> dict[int, float]:
        setups, values = (
            setups_of(self.problem, lots),
            dict.fromkeys(self.choices[-1].tolist(), 0.0),
        )
        for m, i, t, before in np.array([*lots.routes, setups.before]).T[setups.paid].tolist():
            values[
                self.change[m, before, i, t] if self.problem.carry_over else self.setup[m, i, t]
            ] += 1
        return values

    def _lots(self, values: Floats) -> Lots:
        """With the right setups. How a period's quantity is split among runs is left to the LP."""
        problem, rows = self.problem, []
        if not problem.carry_over:
            rows = [
                (*key, values[self.make[key]]) for key, c in self.setup.items() if values[c] > 0.5
            ]
        arcs: dict[Any, list[int]] = defaultdict(list)
        for (m, i, j, t), column in self.change.items():
            arcs[m, i, t] += [j] * round(values[column])
        for m, item in enumerate(first_items(problem) * problem.carry_over):
            for t in range(len(problem.periods)):
                walk = _euler_path(item, arcs, m, t)
                counts, item = Counter(walk), walk[-1]
                rows += [
                    (m, i, t, values[self.make[m, i, t]] / counts[i])
                    for i in walk
                    if (m, i, t) in self.make
                ]
        return in_order(problem, *np.array(rows).reshape(-1, 4).T)


def _euler_path(first: int, arcs: dict[Any, list[int]], m: int, t: int) -> list[int]:
    """Hierholzer's walk along all of one machine's changes in a period."""
    stack, path = [first], []
    while stack:
        if onward := arcs[m, stack[-1], t]:
            stack.append(onward.pop())
        else:
            path.append(stack.pop())
    return path[::-1]
