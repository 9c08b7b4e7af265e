"""A cyclic problem and its schedule as JSON."""

from collections.abc import Mapping
from typing import Any

from lotwise.core.cyclic.problem import CHANGEOVERS, COLUMNS, GROUP_COLUMNS, OPTIONAL, CyclicProblem
from lotwise.core.cyclic.schedule import CyclicSchedule, Run
from lotwise.files.formats import Codec, reading_notes, with_nulls, without_nulls


def _problem_dict(problem: CyclicProblem) -> dict[str, Any]:
    optional = [*filter(problem.uses, OPTIONAL), *CHANGEOVERS * problem.has_changeovers]
    return {
        "kind": problem.kind,
        "name": problem.name,
        "items": list(problem.items),
        "time_unit": problem.time_unit,
        "groups": problem.groups,
        **{c: with_nulls(getattr(problem, c)) for c in (*COLUMNS, *GROUP_COLUMNS, *optional)},
        **({"calendar": problem.calendar} if problem.calendar else {}),
        **reading_notes(problem),
    }


def _problem(data: Mapping[str, Any]) -> CyclicProblem:
    fields = {key: data[key] for key in data if key not in ("format", "kind")}
    for column in {"max_inventory", "shelf_life", *CHANGEOVERS} & set(fields):
        fields[column] = without_nulls(fields[column])
    return CyclicProblem(**fields)


def _schedule_dict(schedule: CyclicSchedule) -> dict[str, Any]:
    runs = [{key: getattr(run, key) for key in Run.__slots__} for run in schedule.runs]
    return {"cycle_length": schedule.cycle_length, "runs": runs}


def _schedule(data: Mapping[str, Any]) -> CyclicSchedule:
    runs = [Run(*(run[key] for key in Run.__slots__)) for run in data["runs"]]
    return CyclicSchedule(data["cycle_length"], runs)


PROBLEM = Codec(
    type=CyclicProblem,
    recognises=lambda data: data.get("kind") == CyclicProblem.kind,
    to_dict=_problem_dict,
    from_dict=_problem,
)
SCHEDULE = Codec(
    type=CyclicSchedule,
    recognises=lambda data: "runs" in data,
    to_dict=_schedule_dict,
    from_dict=_schedule,
)
