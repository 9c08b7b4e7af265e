"""The problems that ship with lotwise, with their sources and units."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

DATA = Path(__file__).parent / "data"


@dataclass(frozen=True)
class Instance:
    file: str
    units: str
    source: str
    time_unit: str = ""
    demand_factor: float = 1.0

    @property
    def path(self) -> Path:
        return DATA / f"{self.file}.csv"

    def finished(self, problem: Any, name: str) -> Any:
        """The file's problem, with what the file leaves unsaid."""
        if not self.time_unit:
            return problem.replace(name=name)
        demand = problem.demand_rate * self.demand_factor
        return problem.replace(name=name, demand_rate=demand, time_unit=self.time_unit)


_BOMBERGER = "Bomberger, A Dynamic Programming Approach to a Lot Size Scheduling Problem"
_ZENON = "Zenon, Ahmad and Ali, A Genetic Algorithm for Solving Single Level Lot-Sizing Problems"
_DAYS = "dollars and working days; a year has 240"

INSTANCES = {
    "bomberger": Instance("bomberger", _DAYS, f"{_BOMBERGER} (Bom4: 88.24% utilization)", "day"),
    **{
        f"bom{n}": Instance("bomberger", _DAYS, f"bomberger with {n}/4 of its demand", "day", n / 4)
        for n in (1, 2, 3, 4)
    },
    "ham": Instance(
        "ham",
        "dollars and days",
        "Ham, Hitomi and Yoshida, Group Technology, as printed by Moon, Cha and Bae, Hybrid "
        "Genetic Algorithm for Group Technology Economic Lot Scheduling Problem",
        "day",
    ),
    "chang": Instance(
        "chang",
        "not stated",
        "Chang, Chen and Wong, Using the Simple Fixed Rate Approach to Solve Economic Lot "
        "Scheduling Problem under the Basic Period Approach (three demands inferred from Table VI)",
    ),
    "zenon-1": Instance("zenon-1", "periods; money not stated", f"{_ZENON}, dataset 1"),
    "zenon-2": Instance("zenon-2", "periods; money not stated", f"{_ZENON}, dataset 2"),
    "zenon-3a": Instance("zenon-3a", "periods and ringgit", f"{_ZENON}, dataset 3, setup 2.6"),
    "zenon-3b": Instance("zenon-3b", "periods and ringgit", f"{_ZENON}, dataset 3, setup 300"),
    "wagner-whitin-1958": Instance(
        "wagner-whitin-1958",
        "months; money not stated",
        "Wagner and Whitin, Dynamic Version of the Economic Lot Size Model",
    ),
}


def published(paper: str) -> dict[str, Any]:
    """A paper's printed results. They are for comparison; no method reads them."""
    return dict(json.loads((DATA / "published.json").read_text(encoding="utf-8"))[paper])
