"""A plant as JSON."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from lotwise.core.plant.problem import PlantProblem
from lotwise.files.dynamic import saved
from lotwise.files.formats import Codec, with_nulls, without_nulls


def _plant_dict(problem: PlantProblem) -> dict[str, Any]:
    found = {"kind": problem.kind, "base": saved.PROBLEM.to_dict(problem.base)}
    for name in [each.name for each in fields(problem)][1:]:
        values = getattr(problem, name)
        if isinstance(values, np.ndarray):
            same = values.ndim > 1 and (values == values[..., :1]).all()
            values = with_nulls(values[..., :1] if same else values)
        if values is not None:
            found[name] = values
    return found


def _plant(data: Mapping[str, Any]) -> PlantProblem:
    own = {key: without_nulls(data[key]) for key in data if key not in ("format", "kind", "base")}
    return PlantProblem(saved.PROBLEM.from_dict(data["base"]), **own)


PROBLEM = Codec(
    type=PlantProblem,
    recognises=lambda data: data.get("kind") == PlantProblem.kind,
    to_dict=_plant_dict,
    from_dict=_plant,
)
