"""The one module that talks to HiGHS.

Each solve has a silent HiGHS of its own, and no stream is redirected, so threads cannot disturb
each other. Pyomo's own interface captures the process's output, and hangs in threads.
"""

import math
import signal
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from threading import current_thread, main_thread
from typing import Any

import highspy
import numpy as np

from lotwise.models.program import Answer, Program

# HiGHS's defaults of 1e-6 and 1e-7 would leave more dust than can be cleaned away.
TOLERANCES = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
PROOF_GAP = 1e-8  # Ten times the tolerances, so that it can be reached.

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
    highs: Any = highspy.Highs()
    settings = {"output_flag": False, "mip_rel_gap": PROOF_GAP, "mip_abs_gap": 0.0}
    for name, value in (settings | TOLERANCES | options).items():
        highs.setOptionValue(name, value)
    mixed = any(program.whole) and not relaxed
    try:
        if not _load(highs, program, mixed):
            return Answer("undecided")
        if start and mixed:
            highs.setSolution(len(start), _indices(list(start)), _numbers(list(start.values())))
        if (left := deadline - time.perf_counter()) <= 0:
            return Answer("undecided")
        highs.setOptionValue("time_limit", min(left, 1e9))
        with _stopping_at_ctrl_c(highs):
            highs.run()
        return _answer(highs, mixed)
    finally:
        highs.clear()  # The object is in a cycle, so its memory would wait for the collector.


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


@contextmanager
def _stopping_at_ctrl_c(highs: Any) -> Iterator[None]:
    """Python sees a signal only when HiGHS calls back. HiGHS then stops, and it is raised."""
    previous, pressed = signal.getsignal(signal.SIGINT), list[int]()
    if previous is not signal.default_int_handler or current_thread() is not main_thread():
        yield
        return
    for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
        callback.subscribe(lambda event: event.interrupt(bool(pressed)))
    signal.signal(signal.SIGINT, lambda number, frame: pressed.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if pressed:
        raise KeyboardInterrupt
