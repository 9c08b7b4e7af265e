"""What `what_if` returns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, overload

from lotwise.core.result import Result


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """How one scenario turns out.

    Attributes:
        name: Its name.
        status: "optimal" or "feasible" as in a result, or else "infeasible" or "undecided".
        cost: That of its best plan, if it has one.
        lower_bound: No plan of the scenario costs less than this.
        difference: Its cost, less that of the problem itself.
        is_estimate: Whether that difference is smaller than the two gaps, so that even its sign is
            not sure.
        changes: The lots that differ from the problem's own plan, as `replan` lists them.
        late: The units of demand that wait, counted once for each period.
        overtime: All the overtime, in the unit of the capacity.
        edits: How its data differ from the problem's, in a few words.
        reason: Why it has no plan.
        result: Its plan, with all the details.
    """

    name: str
    status: Literal["optimal", "feasible", "infeasible", "undecided"]
    cost: float | None = None
    lower_bound: float | None = None
    difference: float | None = None
    is_estimate: bool = False
    changes: list[dict[str, Any]] = field(default_factory=list, repr=False)
    late: float | None = None
    overtime: float | None = None
    edits: list[str] = field(default_factory=list)
    reason: str = ""
    result: Result | None = field(default=None, repr=False)


@dataclass(frozen=True)
class WhatIf(Sequence[Scenario]):
    """Several scenarios side by side. It can be used as a list of them.

    Attributes:
        scenarios: The problem itself, and then each scenario.
    """

    scenarios: tuple[Scenario, ...]

    @overload
    def __getitem__(self, position: int) -> Scenario: ...
    @overload
    def __getitem__(self, position: slice) -> Sequence[Scenario]: ...
    def __getitem__(self, position: int | slice) -> Scenario | Sequence[Scenario]:
        return self.scenarios[position]

    def __iter__(self) -> Iterator[Scenario]:
        return iter(self.scenarios)

    def __len__(self) -> int:
        return len(self.scenarios)
