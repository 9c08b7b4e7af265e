"""The one module that talks to HiGHS.

Each solve has a silent HiGHS of its own, and no stream is redirected, so threads cannot disturb
each other. Pyomo's own interface captures the process's output, and hangs in threads.
"""

import math
import time
from collections.abc import Mapping
from dataclasses import replace
from threading import TIMEOUT_MAX, Event, Thread
from typing import Any

import highspy
import numpy as np

from lotwise.models.program import Answer, Program

# HiGHS's defaults of 1e-6 and 1e-7 would leave more dust than can be cleaned away.
TOLERANCES = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
PROOF_GAP = 1e-8  # Ten times the tolerances, so that it can be reached.

GRACE = 0.3  # Seconds past its limit. HiGHS mostly stops well within them.
_Status = highspy.HighsModelStatus


def run_highs(
    program: Program,
    time_limit: float,
    start: Mapping[int, float] | None = None,
    relaxed: bool = False,
    **options: Any,
) -> Answer:
    """`start` gives values to try for some columns. `relaxed` lets whole numbers be fractions."""
    deadline = time.perf_counter() + time_limit
    if not program.costs:
        return _without_columns(program)
    highs = _silent_highs(options)
    mixed = any(program.whole) and not relaxed
    if not _load(highs, program, mixed):
        return Answer("undecided")
    if start and mixed:
        highs.setSolution(len(start), _indices(list(start)), _numbers(list(start.values())))
    if (left := deadline - time.perf_counter()) <= 0:
        return Answer("undecided")
    highs.setOptionValue("time_limit", min(left, 1e9))
    return _Run(highs, mixed).answer_within(left + GRACE)


class _Run(Thread):
    """HiGHS in a thread of its own, so that neither Ctrl-C nor the clock has to wait for it.

    Some of its steps ignore the time limit for many seconds. It is then told to stop and left
    behind, and the answer is the last solution that it reported.
    """

    def __init__(self, highs: Any, mixed: bool) -> None:
        super().__init__(name="HiGHS")
        self.highs, self.mixed, self.stopping, self.ended = highs, mixed, False, Event()
        self.answer = Answer("undecided")
        for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
            callback.subscribe(lambda event: event.interrupt(self.stopping))
        highs.cbMipInterrupt.subscribe(self._note_bound)
        highs.cbMipImprovingSolution.subscribe(self._note_solution)

    def _note_bound(self, event: Any) -> None:
        event.interrupt(self.stopping)
        if math.isfinite(bound := event.data_out.mip_dual_bound):
            self.answer = replace(self.answer, bound=bound)

    def _note_solution(self, event: Any) -> None:
        cost, values = event.data_out.objective_function_value, event.data_out.mip_solution
        self.answer = Answer("feasible", cost, self.answer.bound, np.array(values))

    def run(self) -> None:
        try:
            self.highs.run()
            self.answer = _answer(self.highs, self.mixed)
        finally:
            self.highs.clear()  # It is in a cycle, so its memory would wait for the collector.
            self.ended.set()

    def answer_within(self, seconds: float) -> Answer:
        try:
            self.start()
            self.ended.wait(min(seconds, TIMEOUT_MAX))
            return self.answer
        finally:
            self.stopping = True


class GrowingProgram:
    """A linear programme that gains rows and columns. Each solve goes on from the last."""

    def __init__(self, program: Program) -> None:
        # Presolve ignores the time limit, and takes far longer than a first solve without it.
        self.program, self.highs = program, _silent_highs({"presolve": "off"})
        self._rows, self._columns = len(program.row_lower), len(program.costs)
        _load(self.highs, program, mixed=False)

    def solve(self, time_limit: float) -> Answer:
        program, highs, rows, first = self.program, self.highs, self._rows, self._columns
        self._rows, self._columns = len(program.row_lower), len(program.costs)
        columns = (_numbers(each[first:]) for each in (program.costs, program.lower, program.upper))
        none, entry = _indices([]), program.starts[rows]
        highs.addCols(self._columns - first, *columns, 0, none, none, _numbers([]))
        highs.addRows(
            self._rows - rows,
            *(_numbers(each[rows:]) for each in (program.row_lower, program.row_upper)),
            len(program.columns) - entry,
            _indices(program.starts[rows:-1]) - entry,
            _indices(program.columns[entry:]),
            _numbers(program.weights[entry:]),
        )
        highs.setOptionValue("time_limit", highs.getRunTime() + min(time_limit, 1e9))
        highs.run()
        return _answer(highs, mixed=False)


def _silent_highs(options: Mapping[str, Any]) -> Any:
    highs: Any = highspy.Highs()
    settings = {"output_flag": False, "mip_rel_gap": PROOF_GAP, "mip_abs_gap": 0.0}
    for name, value in {**settings, **TOLERANCES, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def _numbers(values: list[Any]) -> Any:
    return np.array(values, float)


def _indices(values: list[Any]) -> Any:
    return np.array(values, np.int32)


def _without_columns(program: Program) -> Answer:
    if any(not low <= 0 <= high for low, high in zip(program.row_lower, program.row_upper)):
        return Answer("infeasible")
    cost = float(program.constant)
    return Answer("optimal", cost, cost, np.zeros(0), np.zeros(len(program.row_lower)))


def _load(highs: Any, program: Program, mixed: bool) -> bool:
    sizes = (len(program.costs), len(program.row_lower), len(program.columns))
    by_column = (program.costs, program.lower, program.upper)
    status = highs.passModel(
        *sizes,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        float(program.constant),
        *map(_numbers, (*by_column, program.row_lower, program.row_upper)),
        _indices(program.starts),
        _indices(program.columns),
        _numbers(program.weights),
        _indices(program.whole) * mixed,
    )
    if program.squares and status != highspy.HighsStatus.kError:
        # HiGHS halves the matrix's form, and takes its lower triangle column by column.
        pairs = sorted(program.squares)
        status = highs.passHessian(
            sizes[0],
            len(pairs),
            int(highspy.HessianFormat.kTriangular),
            _indices(np.searchsorted([i for i, _ in pairs], range(sizes[0] + 1)).tolist()),
            _indices([j for _, j in pairs]),
            _numbers([program.squares[i, j] * (1 + (i == j)) for i, j in pairs]),
        )
    return bool(status != highspy.HighsStatus.kError)


def _answer(highs: Any, mixed: bool) -> Answer:
    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    if status == _Status.kInfeasible:
        return Answer("infeasible")
    optimal, cost = status == _Status.kOptimal, info.objective_function_value
    stopped = status in (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kInterrupt)
    bound = info.mip_dual_bound if mixed and (optimal or stopped) else cost if optimal else None
    bound = bound if bound is not None and math.isfinite(bound) else None
    if not (optimal or info.primal_solution_status == highspy.kSolutionStatusFeasible):
        return Answer("undecided", bound=bound)
    duals = np.array(solution.row_dual) if optimal and solution.dual_valid else None
    values = np.array(solution.col_value)
    return Answer("optimal" if optimal else "feasible", cost, bound, values, duals)
