"""How a model's parts are named: by the user's labels or by numbers, and in lists of rows."""

from collections import OrderedDict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pyomo.environ as pyo

Axis = Mapping[int, str] | None  # The label of each number; None where an index stays as it is.


class Model(pyo.ConcreteModel):
    """Pyomo would count a row twice if `list_together` shows it again."""

    def compute_statistics(self, active: bool = True) -> None:
        super().compute_statistics(active)
        rows = self.component_data_objects(pyo.Constraint, active=active)
        self.statistics.number_of_constraints = sum(1 for _ in rows)


def axis(labels: Sequence[str], **more: int) -> dict[int, str]:
    """`more` names further numbers, such as `end` for the moment after the last period."""
    found = dict(enumerate(labels))
    for name, number in more.items():
        while name in labels:
            name += "*"
        found[number] = name
    return found


def use_labels(model: Any, axes: Mapping[str, Axis], indexes: Mapping[str, str]) -> None:
    """`indexes` has a letter for each index of a component, and `axes` says what a letter is."""
    model.axes = {name: [axes.get(each) for each in letters] for name, letters in indexes.items()}


def by_number(model: Any) -> Any:
    """The model as its builder sees it: indexed by numbers, even if it has labels."""
    return _ByNumber(model) if hasattr(model, "axes") else model


class _ByNumber:
    def __init__(self, model: Any) -> None:
        self._model = model

    def __getattr__(self, name: str) -> Any:
        part = getattr(self._model, name)
        if name in self._model.axes:
            part = vars(self)[name] = _Family(part, self._model.axes[name])
        return part


class _Family:
    """A set, variable or constraint with labels, which takes and gives numbers."""

    def __init__(self, component: Any, axes: Sequence[Axis]) -> None:
        self._component = component
        self._axes = axes

    def labelled(self, index: Any) -> Any:
        return _translated(index, self._axes)

    def __getitem__(self, index: Any) -> Any:
        return self._component[self.labelled(index)]

    def __setitem__(self, index: Any, row: Any) -> None:
        self._component[self.labelled(index)] = row

    def __contains__(self, index: Any) -> bool:
        return self.labelled(index) in self._component

    def add(self, index: Any) -> None:
        self._component.add(self.labelled(index))

    def items(self) -> Iterator[tuple[Any, Any]]:
        back = [{label: n for n, label in (each or {}).items()} for each in self._axes]
        return ((_translated(index, back), part) for index, part in self._component.items())


def _translated(index: Any, axes: Sequence[Mapping[Any, Any] | None]) -> Any:
    parts = index if isinstance(index, tuple) else (index,)
    new = tuple(each.get(part, part) if each else part for part, each in zip(parts, axes))
    return new if isinstance(index, tuple) else new[0]


def add_families(model: Any, names: Iterable[str]) -> None:
    """Empty families of constraints, which take a row for any index."""
    for name in names:
        model.add_component(name, pyo.Constraint(pyo.Any))


def list_together(model: Any, name: str, families: Iterable[str]) -> None:
    """One `ConstraintList` that shows these families' rows again, and takes the user's own."""
    rows = [row for family in families for row in model.component(family).values()]
    together = pyo.ConstraintList()
    model.add_component(name, together)
    # Pyomo takes any mapping but a plain dict for a list of references, and visits each row once.
    together._data = OrderedDict(enumerate(rows, 1))
    together.index_set().update(together._data)
