"""JSON for problems, schedules, results and verdicts. docs/files.md describes format 1."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from lotwise.core.errors import InputError, LotwiseError
from lotwise.core.result import Problem, Result
from lotwise.core.rollout.result import Rollout
from lotwise.core.rollout.run_list import in_pallets
from lotwise.core.scenarios import Scenario, WhatIf
from lotwise.core.search import Progress
from lotwise.core.verdict import Schedule, Verdict
from lotwise.files.formats import Format
from lotwise.files.rollout.saved import RUN_LIST

FORMAT = 1

Saved = Problem | Schedule | Result | Verdict | WhatIf

_NEEDED = ("method", "status", "cost", "lower_bound", "seconds")
_VERDICT = ("verdict", "cost", "details", "ignored", "assumed")
_AT_THE_TOP = ("shortages", "closing_stock")  # Of a rollout.
_RESULT = (*_NEEDED, "among", "class_bound", "details", "ignored", "assumed")


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid JSON: {error}.") from None


class SavedFiles:
    """Writes and reads results and verdicts, and the problems and schedules of these formats."""

    def __init__(self, formats: Sequence[Format]) -> None:
        self._codecs = [RUN_LIST, *(c for each in formats for c in (each.schedule, each.problem))]

    def to_dict(self, value: Saved) -> dict[str, Any]:
        return {"format": FORMAT, **self._body(value)}

    def _body(self, value: Any) -> dict[str, Any]:
        if isinstance(value, Result):
            return {key: getattr(value, key) for key in _RESULT} | {
                "gap": value.gap,
                "notes": list(value.notes),
                "progress": [list(point) for point in value.progress],
                "schedule": self._body(value.schedule),
                "problem": None if value.problem is None else self._body(value.problem),
            }
        if isinstance(value, WhatIf):
            rows = [
                vars(each) | {"result": each.result and self._body(each.result)} for each in value
            ]
            return {"scenarios": rows}
        if isinstance(value, Rollout):
            details = dict(value.details)
            found = {key: details.pop(key) for key in _AT_THE_TOP}
            rest = {key: getattr(value, key) for key in (*_VERDICT, "reasons", "notes")}
            return (
                self._body(value.schedule)
                | found
                | rest
                | {"details": details, "problem": self._body(value.problem)}
            )
        if isinstance(value, Verdict):
            schedule = None if value.schedule is None else self._body(value.schedule)
            return vars(value) | {"schedule": schedule}
        for codec in self._codecs:
            if isinstance(value, codec.type):
                return codec.to_dict(value)
        raise InputError(f"lotwise has no JSON for a {type(value).__name__}.")

    def is_saved(self, data: object) -> bool:
        """Whether this is one of lotwise's own JSON objects rather than a table."""
        if not isinstance(data, Mapping):
            return False
        return (
            "schedule" in data
            or "scenarios" in data
            or any(codec.recognises(data) for codec in self._codecs)
        )

    def unpack(self, source: Any) -> tuple[bool, Any]:
        """Whether some JSON text or data is a saved object; and that object, or else the data."""
        data = parse_json(source) if isinstance(source, str) else source
        return (True, self.from_dict(data)) if self.is_saved(data) else (False, data)

    def from_dict(self, data: Any) -> Saved:
        if isinstance(data, Mapping) and data.get("format", FORMAT) != FORMAT:
            raise InputError(
                f"The file has format {data['format']!r}, and this lotwise reads format {FORMAT}. "
                "A newer lotwise may read it."
            )
        if not self.is_saved(data):
            raise InputError("This JSON holds no lotwise problem, schedule, result or verdict.")
        try:
            return self._build(data)
        except LotwiseError:
            raise
        except KeyError as error:
            raise InputError(f"The JSON lacks the key {error}.") from None
        except (TypeError, ValueError, AttributeError) as error:
            raise InputError(f"The JSON does not have the expected shape: {error}.") from None

    def _build(self, data: Mapping[str, Any]) -> Any:
        if "scenarios" in data:
            return WhatIf(tuple(map(self._scenario, data["scenarios"])))
        if RUN_LIST.recognises(data) and "problem" in data:
            return self._rollout(data)
        for codec in self._codecs:
            if codec.recognises(data):
                return codec.from_dict(data)
        schedule = None if data["schedule"] is None else self.from_dict(data["schedule"])
        shared: dict[str, Any] = {"schedule": schedule, "notes": tuple(data.get("notes", ()))}
        if "verdict" in data:
            return Verdict(
                **{key: data[key] for key in _VERDICT if key in data},
                reasons=tuple(data.get("reasons", ())),
                clashes=tuple((a, b) for a, b in data.get("clashes", ())),
                **shared,
            )
        if not set(_NEEDED) <= set(data):
            return self.from_dict(data["schedule"])
        return Result(
            **{key: data[key] for key in _RESULT if key in data},
            progress=tuple(Progress(*point) for point in data.get("progress", ())),
            problem=self._build(data["problem"]) if data.get("problem") else None,
            **shared,
        )

    def _scenario(self, data: Mapping[str, Any]) -> Scenario:
        own = {key: data[key] for key in Scenario.__annotations__ if key in data}
        own["result"] = data.get("result") and self._build(data["result"])
        return Scenario(**own)

    def _rollout(self, data: Mapping[str, Any]) -> Rollout:
        problem = self._build(data["problem"])
        plan = RUN_LIST.from_dict(data)
        pallets = dict(zip(problem.items, problem.lot_multiple.tolist()))
        runs = [
            replace(run, pallets=in_pallets(run.quantity, pallets.get(run.item, 0)))
            for run in plan.runs
        ]
        details = {**data["details"], **{key: data[key] for key in _AT_THE_TOP}}
        return Rollout(
            **{key: data[key] for key in _VERDICT if key != "details"},
            details=details,
            reasons=tuple(data["reasons"]),
            notes=tuple(data["notes"]),
            schedule=replace(plan, runs=tuple(runs)),
            problem=problem,
        )
