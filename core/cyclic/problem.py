"""The data of an economic lot scheduling problem."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from lotwise.core.errors import InfeasibleError, InputError, raise_faults
from lotwise.core.values import (
    ROUNDING,
    Floats,
    Ints,
    figure,
    labels,
    numbers,
    positive,
    same_fields,
)

COLUMNS = ("demand_rate", "production_rate", "setup_time", "setup_cost", "holding_cost")
GROUP_COLUMNS = ("group_setup_time", "group_setup_cost")
SAME_UNIT = "Check that both rates are per the same unit of time, or name the units in the headers."


@dataclass(frozen=True, init=False, eq=False, repr=False)
class CyclicProblem:
    """Items with steady demand that share one machine. It cannot be changed once it is built.

    Each column is one number for all the items, or a list with one for each. All use one unit of
    time.

    Args:
        items: The items' names.
        demand_rate: Units used per unit of time. An item with 0 is never made.
        production_rate: Units made per unit of time while the item runs.
        setup_time: The machine's time before each run.
        setup_cost: The cost of each run.
        holding_cost: The cost of keeping one unit in stock for one unit of time.
        groups: The name of each item's group, if a change of group needs a setup of its own.
        group_setup_time: That setup's time. The items of a group all repeat it.
        group_setup_cost: That setup's cost, likewise.
        name: A name for headings.
        time_unit: The name of the unit of time, such as "day", for headings and conversions.
        ignored: The columns and sheets that were not used when it was read.
        assumed: Each reading that could have gone another way.
    """

    kind: ClassVar[str] = "cyclic"
    items: tuple[str, ...]
    demand_rate: Floats
    production_rate: Floats
    setup_time: Floats
    setup_cost: Floats
    holding_cost: Floats
    groups: tuple[str, ...] | None
    group_setup_time: Floats
    group_setup_cost: Floats
    name: str = field(compare=False)
    time_unit: str = field(compare=False)
    ignored: tuple[str, ...] = field(compare=False)
    assumed: tuple[str, ...] = field(compare=False)

    def __init__(
        self,
        items: Iterable[object],
        *,
        demand_rate: ArrayLike,
        production_rate: ArrayLike,
        setup_time: ArrayLike,
        setup_cost: ArrayLike,
        holding_cost: ArrayLike,
        groups: Iterable[object] | None = None,
        group_setup_time: ArrayLike = 0.0,
        group_setup_cost: ArrayLike = 0.0,
        name: str = "",
        time_unit: str = "",
        ignored: Iterable[str] = (),
        assumed: Iterable[str] = (),
    ) -> None:
        names = labels(items, "item")
        given = (demand_rate, production_rate, setup_time, setup_cost, holding_cost)
        faults: list[str] = []
        columns = {
            column: numbers(values, (len(names),), column, lambda i: f"item {names[i]!r}", faults)
            for column, values in zip(
                COLUMNS + GROUP_COLUMNS, (*given, group_setup_time, group_setup_cost)
            )
        }
        raise_faults(faults)
        vars(self).update(columns, items=names, name=name, time_unit=time_unit)
        vars(self).update(ignored=tuple(ignored), assumed=tuple(assumed))
        vars(self).update(groups=None if groups is None else tuple(map(str, groups)))
        raise_faults(self._rate_faults() + self._group_faults())
        self._check_load()

    def _rate_faults(self) -> list[str]:
        return [
            f"item {item!r}, production_rate: {p:g} is not above its demand_rate {d:g}. {SAME_UNIT}"
            for item, d, p in zip(self.items, self.demand_rate, self.production_rate)
            if d > 0 and p <= d
        ]

    def _group_faults(self) -> list[str]:
        if self.groups is None:
            used = [column for column in GROUP_COLUMNS if getattr(self, column).any()]
            return [f"{column} is given, but no item has a group" for column in used]
        if len(self.groups) != len(self.items):
            return [f"{len(self.groups)} groups are given for {len(self.items)} items"]
        faults = []
        for column in GROUP_COLUMNS:
            first: dict[str, float] = {}
            for item, group, value in zip(self.items, self.groups, getattr(self, column)):
                if first.setdefault(group, value) != value:
                    faults.append(
                        f"item {item!r}, {column}: {value:g} differs from the {first[group]:g} "
                        f"given earlier for group {group!r}"
                    )
        return faults

    def _check_load(self) -> None:
        if not self.demand_rate.any():
            raise InputError("Every demand_rate is 0, so there is nothing to schedule.")
        if self.utilization >= 1 - 1e-12:
            heaviest = int(self.load.argmax())
            full = self.utilization >= 1 - ROUNDING
            # Exactly full and free of setup times is outside the model, but not infeasible.
            proven = self.utilization > 1 + 1e-12 or (full and self.setup_time[self.load > 0].any())
            raise (InfeasibleError if proven else InputError)(
                f"Utilization is {figure(100 * self.utilization)}% (the sum of demand_rate / "
                "production_rate); it must be below 100% to leave time for setups. "
                f"Item {self.items[heaviest]!r} takes the most, {self.load[heaviest]:.1%}. "
                + SAME_UNIT
            )

    @cached_property
    def load(self) -> Floats:
        """b = d / p: the share of time that each item is in production."""
        rate = np.where(self.demand_rate > 0, self.production_rate, 1.0)
        return np.broadcast_to(self.demand_rate / rate, len(self))

    @cached_property
    def holding_factor(self) -> Floats:
        """H = h d (1 - b): making an item every T costs H T / 2 in holding per unit time."""
        return np.broadcast_to(self.holding_cost * self.demand_rate * (1 - self.load), len(self))

    @cached_property
    def utilization(self) -> float:
        """The share of the machine's time that production takes, without setups."""
        return float(self.load.sum())

    @cached_property
    def group_index(self) -> Ints:
        """Each item's group, numbered in order of appearance; all 0 without groups."""
        seen: dict[str, int] = {}
        index = [seen.setdefault(group, len(seen)) for group in self.groups or [""] * len(self)]
        return np.broadcast_to(np.array(index), len(self))

    @cached_property
    def has_group_setups(self) -> bool:
        """Whether a change of group can occur and costs time or money."""
        costly = self.group_setup_time.any() or self.group_setup_cost.any()
        return bool(costly and self.group_index.any())

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some columns changed.

        Args:
            **changes: Any of the constructor's arguments.
        """
        kept = (each.name for each in fields(self))
        return type(self)(**{**{name: getattr(self, name) for name in kept}, **changes})

    def subset(self, positions: Sequence[int]) -> Self:
        """The problem of some of the items alone.

        Args:
            positions: The positions of those items, counted from 0.
        """
        chosen = list(positions)
        return self.replace(
            items=[self.items[i] for i in chosen],
            groups=self.groups and [self.groups[i] for i in chosen],
            **{column: getattr(self, column)[chosen] for column in COLUMNS + GROUP_COLUMNS},
        )

    def in_demand(self) -> Self:
        """The problem without its items of zero demand, which are never made."""
        wanted = np.flatnonzero(self.demand_rate).tolist()
        return self if len(wanted) == len(self) else self.subset(wanted)

    def at_utilization(self, utilization: float) -> Self:
        """A copy with all the demands scaled by one factor.

        Args:
            utilization: The share of the machine's time that production is to take, such as 0.95.
        """
        if positive(utilization, "utilization") >= 1:
            raise InputError(
                f"A utilization of {utilization:g} is 100% or more, which leaves no time for "
                "setups. Give a fraction below 1, such as 0.95."
            )
        return self.replace(demand_rate=self.demand_rate * (utilization / self.utilization))

    def __len__(self) -> int:
        return len(self.items)

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other)

    def __hash__(self) -> int:
        return hash(self.items)

    def __repr__(self) -> str:
        return f"<CyclicProblem {self.name!r}: {len(self)} items, {self.utilization:.2%} load>"


def solvable(problem: CyclicProblem) -> CyclicProblem:
    """The items in demand, once it is sure that a cheapest lot size exists for each."""
    problem = problem.in_demand()
    faults = []
    for i, item in enumerate(problem.items):
        if problem.holding_cost[i] == 0:
            faults.append(
                f"item {item!r}, holding_cost: 0 leaves no finite optimum, because a larger lot "
                "never costs more. Give it a small holding cost."
            )
        elif problem.setup_cost[i] == problem.setup_time[i] == 0:
            faults.append(
                f"item {item!r}, setup_cost and setup_time: both 0 leaves no finite optimum, "
                "because ever smaller lots keep costing less. Give it a small setup time or cost."
            )
    raise_faults(faults)
    return problem
