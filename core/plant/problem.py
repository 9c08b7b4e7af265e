"""The data of a plant."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lotwise.core.dynamic.derived import whole_multiples
from lotwise.core.dynamic.problem import OPTIONAL, DynamicProblem, stock_floor
from lotwise.core.errors import InputError, raise_faults, unknown
from lotwise.core.plant.calendar import PlantCalendar
from lotwise.core.tolerances import SLACK
from lotwise.core.values import Floats, labels, number_fault, numbers, same_fields

BY_ROUTE = ("unit_time", "unit_cost", "setup_time", "setup_cost", "min_lot", "lot_multiple")
BY_MACHINE = ("capacity", "max_overtime", "overtime_cost")
CHANGEOVERS = ("changeover_time", "changeover_cost")
ONLY_MACHINE = "machine"
# Machines times items times periods, and machines times pairs of items: 100 MB for each worker.
MOST_CELLS = 1_000_000
MOST_PAIRS = 2_000_000


@dataclass(frozen=True, init=False, eq=False, repr=False)
class PlantProblem:
    """A dynamic problem on several machines, or with changeovers, overtime or a shared warehouse.

    A column by route may be one number, a table with a row for each machine and a column for each
    item, or such a table for each period along a third axis. A column by machine may be one number,
    a column `[[a], [b]]`, or a table with a column for each period.

    Args:
        base: The items, periods, demand and all that concerns stock. Its other columns serve for
            each route or machine that is given none here.
        machines: The machines' names.
        routes: For each machine and item, whether it can make it. By default each makes all.
        unit_time: By route: the machine's time for each unit.
        unit_cost: By route: the cost of each unit.
        setup_time: By route: the time of the item's own setup.
        setup_cost: By route: the cost of that setup.
        min_lot: By route: the least quantity of a lot, or with carry-over of a whole run.
        lot_multiple: By route: that quantity is a whole multiple of this, unless it is 0.
        capacity: By machine: its time in each period.
        max_overtime: By machine: the most time that it may work beyond that.
        overtime_cost: By machine: the cost of each unit of such time.
        changeover_time: For each machine, a square table of times that are added to a setup, with a
            row for the item before. One table may serve all the machines. It implies `carry_over`.
        changeover_cost: The same for costs. An infinite time or cost forbids that change.
        initial_item: For each machine that has one, the item that it is set up for at the start.
        warehouse_capacity: For each period, the most space that all the closing stock may take.
        unit_space: For each item, the space that one unit takes.
        carry_over: Whether a machine keeps its setup across periods and idle time.
        allow_final_backlog: Whether demand with a backorder cost may still be waiting at the end.
        whole_units: Whether every lot is a whole number, also within a run. Every `lot_multiple`
            then becomes a whole number of at least 1.
        made_so_far: For each machine whose initial item is a run under way, what that run has
            made. It counts toward the run's minimum and its multiple.
        calendar: The dates of the periods and the shifts. `load` makes it from `shifts`.
    """

    kind: ClassVar[str] = "plant"
    base: DynamicProblem
    machines: tuple[str, ...]
    routes: NDArray[np.bool_]
    unit_time: Floats
    unit_cost: Floats
    setup_time: Floats
    setup_cost: Floats
    min_lot: Floats
    lot_multiple: Floats
    capacity: Floats
    max_overtime: Floats
    overtime_cost: Floats
    changeover_time: Floats | None
    changeover_cost: Floats | None
    initial_item: Mapping[str, str]
    warehouse_capacity: Floats
    unit_space: Floats
    carry_over: bool
    allow_final_backlog: bool
    whole_units: bool
    made_so_far: Mapping[str, float]
    calendar: PlantCalendar | None

    def __init__(
        self,
        base: DynamicProblem,
        machines: Iterable[object] = (ONLY_MACHINE,),
        *,
        routes: ArrayLike = True,
        unit_time: ArrayLike | None = None,
        unit_cost: ArrayLike | None = None,
        setup_time: ArrayLike | None = None,
        setup_cost: ArrayLike | None = None,
        min_lot: ArrayLike | None = None,
        lot_multiple: ArrayLike | None = None,
        capacity: ArrayLike | None = None,
        max_overtime: ArrayLike = 0.0,
        overtime_cost: ArrayLike = 0.0,
        changeover_time: ArrayLike | None = None,
        changeover_cost: ArrayLike | None = None,
        initial_item: Mapping[str, str] | None = None,
        warehouse_capacity: ArrayLike = math.inf,
        unit_space: ArrayLike = 1.0,
        carry_over: bool = False,
        allow_final_backlog: bool = False,
        whole_units: bool = False,
        made_so_far: Mapping[str, float] | None = None,
        calendar: PlantCalendar | None = None,
    ) -> None:
        given = dict(locals())
        names = labels(machines, "machine")
        faults = list[str]()
        if not isinstance(base, DynamicProblem):
            raise InputError("A plant's base must be a DynamicProblem.")
        changes = changeover_time is not None or changeover_cost is not None
        check_size(len(names), *base.shape, changes)
        off = {name: OPTIONAL.get(name, 0.0) for name in (*BY_ROUTE, "capacity")}
        vars(self).update(
            base=base.replace(**off), machines=names, initial_item=dict(initial_item or {})
        )
        vars(self).update(carry_over=bool(carry_over or changes or self.initial_item))
        vars(self).update(allow_final_backlog=bool(allow_final_backlog))
        vars(self).update(whole_units=bool(whole_units), calendar=calendar)
        vars(self).update(made_so_far=dict(made_so_far or {}))
        for column, axes in _AXES.items():
            values = getattr(base, column, 0.0) if given[column] is None else given[column]
            if column in BY_ROUTE and given[column] is not None and np.ndim(values) in (1, 2):
                values = np.asarray(values)[..., None]
            vars(self)[column] = self._checked(column, values, axes, faults)
        raise_faults(faults)
        vars(self).update(routes=np.broadcast_to(self.routes > 0, self.routes.shape))
        vars(self).update(zip(CHANGEOVERS, self._changeovers() if changes else (None, None)))
        if whole_units:
            vars(self).update(lot_multiple=whole_multiples(self.lot_multiple))
        self._check_names_and_runs()

    def _checked(
        self, column: str, values: Any, axes: tuple[str, ...], faults: list[str]
    ) -> Floats:
        keys = [getattr(self, f"{axis}s") for axis in axes]

        def place(*index: int) -> str:
            return ", ".join(f"{axis} {key[n]!r}" for axis, key, n in zip(axes, keys, index))

        unlimited = "capacity" in column or column in ("max_overtime", *CHANGEOVERS)
        return numbers(values, tuple(map(len, keys)), column, place, faults, unlimited)

    def _changeovers(self) -> tuple[Floats, Floats]:
        """A forbidden one has an infinite cost and no time. An item never changes to itself."""
        time, cost = (np.array(getattr(self, name)) for name in CHANGEOVERS)
        barred = np.isinf(time + cost)
        time[barred] = 0
        cost[barred] = np.inf
        every = np.arange(len(self.items))
        time[:, every, every] = cost[:, every, every] = 0
        return np.broadcast_to(time, time.shape), np.broadcast_to(cost, cost.shape)

    def _check_names_and_runs(self) -> None:
        for machine, item in self.initial_item.items():
            if machine not in self.machines:
                raise unknown("machine with an initial_item,", machine, self.machines)
            if item not in self.items:
                raise unknown(f"initial_item of machine {machine!r},", item, self.items)
        for machine, quantity in self.made_so_far.items():
            fault = (
                number_fault(quantity) if machine in self.initial_item else "has no initial_item"
            )
            if fault:
                raise InputError(f"machine {machine!r}, made_so_far: {quantity:g} {fault}")
        if self.calendar and len(self.calendar.begins) != len(self.periods) + 1:
            raise InputError("The plant's calendar is for other periods. Give calendar=None.")
        raise_faults(
            [
                f"item {self.items[i]!r}, {column}: with carry-over it applies to a whole run, so "
                "it must be the same in all periods"
                for column in ("min_lot", "lot_multiple") * self.carry_over
                for i in np.flatnonzero(
                    (np.ptp(getattr(self, column), axis=2) * self.routes).any(axis=0)
                )
            ]
        )

    @property
    def items(self) -> tuple[str, ...]:
        """The items' names."""
        return self.base.items

    @property
    def periods(self) -> tuple[str, ...]:
        """The periods' labels."""
        return self.base.periods

    @property
    def name(self) -> str:
        """A name for headings."""
        return self.base.name

    @property
    def ignored(self) -> tuple[str, ...]:
        """The columns and sheets that were not used when it was read."""
        return self.base.ignored

    @property
    def assumed(self) -> tuple[str, ...]:
        """Each reading that could have gone another way."""
        return self.base.assumed

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some columns changed.

        Args:
            **changes: Any of the constructor's arguments, or else of its base's.
        """
        own = {each.name: changes.pop(each.name, getattr(self, each.name)) for each in fields(self)}
        return type(self)(**own | {"base": own["base"].replace(**changes)})

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other)

    def __hash__(self) -> int:
        return hash((self.machines, self.base))

    def __repr__(self) -> str:
        sizes = (
            f"{len(self.machines)} machines, {len(self.items)} items, {len(self.periods)} periods"
        )
        return f"<PlantProblem {self.name!r}: {sizes}>"


_AXES = {
    "routes": ("machine", "item"),
    **dict.fromkeys(BY_ROUTE, ("machine", "item", "period")),
    **dict.fromkeys(BY_MACHINE, ("machine", "period")),
    **dict.fromkeys(CHANGEOVERS, ("machine", "item", "item")),
    "warehouse_capacity": ("period",),
    "unit_space": ("item",),
}


def check_size(machines: int, items: int, periods: int, changeovers: bool) -> None:
    if machines * items * periods > MOST_CELLS or machines * items**2 * changeovers > MOST_PAIRS:
        raise InputError(
            f"A plant may have {MOST_CELLS:,} machines times items times periods, and with "
            f"changeovers {MOST_PAIRS:,} machines times pairs of items. This has {machines:,} "
            f"machines, {items:,} items and {periods:,} periods. Plan a part of it at a time."
        )


def least_stock(problem: PlantProblem) -> Floats:
    """By item and period; minus infinity where demand may wait."""
    base = problem.base
    floor = np.array(stock_floor(problem.base))
    if problem.allow_final_backlog:
        floor[np.isfinite(base.backorder_cost[:, -1]) & (floor[:, -1] == 0), -1] = -np.inf
    return floor


def first_items(problem: PlantProblem) -> list[int]:
    """For each machine, the position of its initial item, or -1."""
    names = (problem.initial_item.get(machine) for machine in problem.machines)
    return [-1 if name is None else problem.items.index(name) for name in names]


def still_to_make(problem: PlantProblem) -> Floats:
    """By machine: the least that the run under way must make before it may end."""
    owed = np.zeros(len(problem.machines))
    for m, i in enumerate(first_items(problem)):
        so_far = problem.made_so_far.get(problem.machines[m])
        if so_far is not None and problem.routes[m, i]:
            total = max(so_far, problem.min_lot[m, i, 0])
            step = problem.lot_multiple[m, i, 0]
            total = math.ceil(total / step - SLACK) * step if step else total
            owed[m] = total - so_far if total - so_far > SLACK * total else 0
    return owed


def changeover(problem: PlantProblem, m: Any, before: Any, after: Any) -> tuple[Any, Any]:
    """Its time and its cost. There is none after the item -1."""
    if problem.changeover_time is None or problem.changeover_cost is None:
        none = np.zeros(np.broadcast(m, before, after).shape)
        return none, none
    time = problem.changeover_time[m, before, after]
    cost = problem.changeover_cost[m, before, after]
    return np.where(before < 0, 0, time), np.where(before < 0, 0, cost)
