"""The table of kinds. A new kind of problem is one folder beside this file and one row here."""

from typing import Any

from lotwise.core.errors import InputError
from lotwise.core.rollout.run_list import RunList
from lotwise.kinds.cyclic.kind import CYCLIC
from lotwise.kinds.dynamic.kind import DYNAMIC
from lotwise.kinds.kind import Kind
from lotwise.kinds.plant.kind import PLANT
from lotwise.kinds.rollout.kind import ROLLOUT

# Tables go to the kind for which there is evidence, and else to the last.
KINDS = {kind.name: kind for kind in (CYCLIC, PLANT, DYNAMIC)}
FORMATS = [kind.files for kind in KINDS.values()]


def kind_of(problem: Any, schedule: Any = None) -> Kind:
    """A run list is for a cyclic problem, but is checked and shown in a way of its own."""
    return ROLLOUT if isinstance(schedule, RunList) else KINDS[problem.kind]


def require_kind(problem: Any, name: str, refusal: str) -> Any:
    """The problem, for a feature that only one kind has."""
    if problem.kind != name:
        raise InputError(refusal)
    return problem
