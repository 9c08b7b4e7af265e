"""The names and the indexes of the plant model's variables and rows.

In an index, m is a machine, i an item, g a group, t a period, and n a plain number.
"""

from functools import partial
from typing import Any

import pyomo.environ as pyo

from lotwise.core.errors import InputError, unknown
from lotwise.core.plant.problem import PlantProblem
from lotwise.models.naming import Model, add_families, axis, use_labels

ALL_MACHINES = -1  # In place of a machine, in the index of a sum over them.
NO_ITEM = -1
# The last index of `part`: what is made of an item in a period by
HEAD = 0  # the run that came in,
INSIDE = 1  # whole runs,
TAIL = 2  # and the run that begins and leaves.
PASSED_ON = 3  # All that a run has made so far, if it came in and leaves again.
ENDING = 0  # The last index of `batches`, beside INSIDE: the run that came in and ends.

VARIABLES = {
    "make": ("mit", pyo.NonNegativeReals),
    "stock": ("it", pyo.NonNegativeReals),
    "backlog": ("it", pyo.NonNegativeReals),
    "below_safety": ("it", pyo.NonNegativeReals),
    "overtime": ("mt", pyo.NonNegativeReals),
    "token": ("miit", pyo.NonNegativeReals),  # A flow that rules out separate loops.
    "part": ("mitn", pyo.NonNegativeReals),  # Parts of a quantity, and running sums.
    "share": ("mitn", pyo.NonNegativeReals),  # Of the item's n-th need, that a lot meets.
    "echelon_stock": ("it", pyo.NonNegativeReals),  # All that is made beyond the requirement,
    "echelon_backlog": ("it", pyo.NonNegativeReals),  # and all that is lacking of it.
    "setup": ("mit", pyo.Binary),
    "group_setup": ("mgt", pyo.Binary),
    "runs_down": ("it", pyo.Binary),  # No lot of the component has arrived yet.
    "state": ("mit", pyo.Binary),
    "stays": ("mit", pyo.Binary),  # The machine keeps one item for the whole period.
    "change": ("miit", pyo.NonNegativeIntegers),
    "batches": ("mitn", pyo.NonNegativeIntegers),
}
RULES = {
    "stock_balances": "it",
    "safety_is_priced": "it",
    "within_capacity": "mt",
    "within_warehouse": "t",
    "needs_setup": "mit",
    "minimum_lot": "mit",
    "whole_batches": "mit",
    "needs_group_setup": "mit",
    # With a bill of materials:
    "only_sales_wait": "it",
    "within_max_inventory": "it",
    "stays_fresh": "it",
    "no_lot_while_running_down": "it",
    # With carry-over: the path of changes,
    "state_is_kept": "mit",
    "stays_from_start": "mit",
    "stays_to_end": "mit",
    "new_item_is_entered": "mit",
    "visits_are_limited": "mit",
    "token_needs_change": "miit",
    "no_separate_loop": "mit",
    # the lot rules of whole runs,
    "parts_add_up": "mit",
    "head_needs_state": "mit",
    "inside_needs_runs": "mit",
    "tail_needs_start": "mit",
    "passing_needs_stay": "mit",
    "finish_needs_end": "mit",
    "minimum_run": "mitn",
    "run_in_batches": "mitn",
    # and the path of a machine that makes one batch per period.
    "state_leaves": "mit",
    "state_arrives": "mit",
}
TIGHTENING = {
    "setups_add_up": "it",
    "demand_is_covered": "itt",
    "batches_add_up": "it",
    "batch_is_covered": "itn",
    "shares_are_made": "mit",
    "need_is_met": "in",
    "late_needs_wait": "it",
    "need_is_reached": "minn",
    "hours_are_reached": "mtn",
    "runs_reach_minimum": "min",
    "group_fits": "mgt",
    "echelon_balances": "it",
    "echelon_waits_for_sales": "it",
    "echelon_is_covered": "itt",
}
WITH_CARRY_OVER = ("state", "stays", "change", "token")


def empty_model(problem: PlantProblem, labels: bool) -> Any:
    """Each variable comes into being when a row first uses it."""
    model = Model("Plant")
    for name, (_, domain) in VARIABLES.items():
        model.add_component(name, pyo.Var(pyo.Any, dense=False, domain=domain))
    add_families(model, RULES | TIGHTENING)
    if labels:
        indexes = {name: letters for name, (letters, _) in VARIABLES.items()}
        use_labels(model, _axes(problem), indexes | RULES | TIGHTENING)
    return model


def _axes(problem: PlantProblem) -> dict[str, dict[int, str]]:
    return {
        "m": axis(problem.machines, all=ALL_MACHINES),
        "i": axis(problem.items, none=NO_ITEM),
        "g": {i: problem.groups[i] for i in set(problem.group_of.tolist()) - {-1}},
        "t": axis(problem.periods, end=len(problem.periods)),
    }


def close_variables(model: Any, problem: PlantProblem) -> None:
    """A variable that the user asks for later belongs to no row, so it must not be free."""
    for name in VARIABLES:
        # Pyomo asks this rule for the bounds of each variable that it makes from now on.
        model.component(name)._rule_bounds = partial(_bounds_of_a_latecomer, name, problem)


def _bounds_of_a_latecomer(name: str, problem: PlantProblem, model: Any, index: Any) -> Any:
    """It is 0, like a lot on a machine that cannot make the item. A mistyped index is refused."""
    try:
        _require_meaning(name, problem, hasattr(model, "axes"), index)
    except InputError:
        del model.component(name)._data[index]
        raise
    return (0, 0)


def _require_meaning(name: str, problem: PlantProblem, has_labels: bool, index: Any) -> None:
    if name in ("setup", "group_setup") and problem.keeps_setup.all():
        raise InputError(f"Setups carry over in this plant, so use change and state, not {name}.")
    if name in WITH_CARRY_OVER and not problem.carry_over:
        raise InputError(f"Setups do not carry over in this plant, so use setup, not {name}.")
    words = {"m": "machine", "i": "item", "g": "group", "t": "period", "n": "number"}
    letters = VARIABLES[name][0]
    if not isinstance(index, tuple) or len(index) != len(letters):
        raise InputError(f"{name} is indexed by {', '.join(words[each] for each in letters)}.")
    axes = _axes(problem)
    for letter, part in zip(letters.rstrip("n"), index):
        known = list(axes[letter].values() if has_labels else axes[letter])
        if part not in known:
            hint = "" if has_labels else "number of the "
            raise unknown(f"{hint}{words[letter]} in {name},", str(part), map(repr, known))
