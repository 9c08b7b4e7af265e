"""A scenario: a whole problem, or tables whose values override a problem's."""

import math
import warnings
from contextlib import suppress
from typing import Any

from lotwise.core.dynamic.problem import OPTIONAL
from lotwise.core.errors import InputError, InputWarning, LotwiseError
from lotwise.core.plant.problem import BY_MACHINE, BY_ROUTE, CHANGEOVERS, PlantProblem
from lotwise.core.result import Problem
from lotwise.files.reading.settings import Settings
from lotwise.files.sources import read_scenario
from lotwise.inputs.calendars import with_longer_hours_noted
from lotwise.inputs.loading import load, settings_of, with_saved_flags
from lotwise.kinds.table import FORMATS


def load_scenario(problem: Any, source: Any, **reading: Any) -> Any:
    """The problem as the scenario has it. `reading` is as for `load`."""
    if "cyclic" in (problem.kind, source.kind if isinstance(source, Problem) else None):
        raise InputError("Scenarios are for dynamic problems and plants.")
    if isinstance(source, Problem):
        return source
    with suppress(LotwiseError), warnings.catch_warnings(action="ignore", category=InputWarning):
        whole = load(source, **reading)
        if _is_whole_copy(whole, problem):
            return whole
    if reading.get("reading"):
        reading = with_saved_flags({"more": (), **reading}, reading["reading"])
    known = {name: value for name, value in reading.items() if name in Settings.__annotations__}
    return with_longer_hours_noted(read_scenario(source, problem, FORMATS, settings_of(known)))


def _is_whole_copy(copy: Any, problem: Any) -> bool:
    """Then a row that it lacks was taken out on purpose. Otherwise it is part of the data."""
    if copy.kind != problem.kind:
        return False
    bases = [getattr(each, "base", each) for each in (copy, problem)]
    has_all_labels = all(
        set(getattr(copy, key, ())) >= set(getattr(problem, key, ()))
        for key in ("items", "periods", "machines")
    )
    has_all_columns = all(bases[0].uses(column) for column in OPTIONAL if bases[1].uses(column))
    if isinstance(problem, PlantProblem):
        has_all_columns &= all(
            _is_used(getattr(copy, column)) >= _is_used(getattr(problem, column))
            for column in (*BY_ROUTE, *BY_MACHINE, *CHANGEOVERS, "warehouse_capacity")
        )
        rules = (
            "carry_over",
            "allow_final_backlog",
            "whole_units",
            "calendar",
            "initial_item",
            "bill",
            "groups",
        )
        has_all_columns &= all(getattr(copy, each) or not getattr(problem, each) for each in rules)
    return has_all_labels and has_all_columns


def _is_used(values: Any) -> bool:
    return values is not None and bool(((values > 0) & (values < math.inf)).any())
