"""A run list as JSON."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from lotwise.core.cyclic.schedule import Run
from lotwise.core.rollout.calendar import Calendar
from lotwise.core.rollout.run_list import PlannedRun, RunList
from lotwise.core.rollout.shifts import local_time
from lotwise.files.formats import Codec

DATES = ("setup_begins", "begins", "ends")


def _run_list_dict(plan: RunList) -> dict[str, Any]:
    runs = [
        {key: getattr(run, key) for key in Run.__slots__}
        | {key: getattr(run, key).isoformat() for key in DATES if getattr(run, key)}
        for run in plan.runs
    ]
    days = plan.calendar
    calendar = days and {
        "start": days.start.isoformat(),
        "shifts": days.shifts,
        "closed": days.closed,
        "hours": days.hours,
        "time_zone": days.time_zone,
    }
    return {"horizon": plan.horizon, "runs": runs, "running": plan.running, "calendar": calendar}


def _run_list(data: Mapping[str, Any]) -> RunList:
    runs = []
    for given in data["runs"]:
        run = Run(*(given[key] for key in Run.__slots__))
        dates: list[Any] = [given.get(key) and local_time(given[key], key) for key in DATES]
        runs.append(PlannedRun(run.item, run.start, run.duration, run.quantity, *dates))
    days = data.get("calendar")
    calendar = days and Calendar(
        datetime.fromisoformat(days["start"]),
        tuple(days["shifts"]),
        tuple(days["closed"]),
        float(days["hours"]),
        days.get("time_zone"),
    )
    return RunList(tuple(runs), float(data["horizon"]), data.get("running"), calendar)


RUN_LIST = Codec(
    type=RunList,
    recognises=lambda data: "runs" in data and "horizon" in data and "cycle_length" not in data,
    to_dict=_run_list_dict,
    from_dict=_run_list,
)
