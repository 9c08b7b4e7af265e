"""The public plots of a schedule. They unpack their arguments; each kind draws its own."""

from typing import Any

from matplotlib.axes import Axes

from lotwise.core.errors import InputError
from lotwise.core.result import Result, problem_of
from lotwise.core.rollout.result import Rollout
from lotwise.core.rollout.run_list import RunList
from lotwise.core.verdict import Verdict
from lotwise.inputs.loading import load, load_schedule
from lotwise.kinds.table import kind_of, require_kind
from lotwise.plots import cyclic_charts as cyclic
from lotwise.plots import dynamic_charts as dynamic
from lotwise.plots import plant_charts
from lotwise.plots.load_chart import load_chart
from lotwise.plots.stock_chart import stock_chart
from lotwise.plots.table import charts_of


def gantt(subject: Any, schedule: Any = None, *, ax: Axes | None = None) -> Axes:
    """Setups and runs by item over a cycle or a rollout, or by machine in a plant.

    Args:
        subject: A result of a cyclic problem or of a plant, a rollout, or the problem itself.
        schedule: With a problem: the schedule to draw, or a verdict on it. Clashes are marked.
        ax: The axes to draw on. By default a new figure is made.
    """
    problem, timeline = _unpack(subject, schedule)
    own = charts_of(problem, timeline).gantt
    if own:
        drawn: Axes = own(problem, timeline, ax)
        return drawn
    require_kind(problem, "cyclic", "This plot is for cyclic problems and for plants.")
    if not isinstance(schedule, Verdict):
        schedule = kind_of(problem).replay(problem, timeline)
    return cyclic.gantt(problem, timeline, schedule.clashes, ax)


def product_wheel(subject: Any, schedule: Any = None, *, ax: Axes | None = None) -> Axes:
    """The cycle as a ring, clockwise from the top, with a key that names up to 30 items.

    Args:
        subject: A result of a cyclic problem, or the problem itself.
        schedule: With a problem: the schedule to draw, or a verdict on it.
        ax: The axes to draw on. By default a new figure is made.
    """
    problem, timeline = _unpack(subject, schedule, "cyclic")
    if isinstance(timeline, RunList):
        raise InputError("A run list does not repeat, so it cannot be drawn as a ring.")
    return cyclic.product_wheel(problem, timeline, ax)


def lots(subject: Any, schedule: Any = None, *, ax: Axes | None = None) -> Axes:
    """Lots as bars over each period's demand. Many items get a lane and a scale each.

    Args:
        subject: A result of a dynamic problem, or the problem itself.
        schedule: With a problem: the plan to draw, or a verdict on it.
        ax: The axes to draw on. By default a new figure is made.
    """
    problem, plan = _unpack(subject, schedule)
    if problem.kind == "plant":
        return plant_charts.lots(problem, plan, ax)
    return dynamic.lots(_problem(problem, "dynamic"), plan, ax)


def network(subject: Any, item: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Every lot that one item could make, as an arc, with the cheapest path of arcs marked.

    Args:
        subject: A dynamic problem of up to 60 periods, or a result of one.
        item: The label of the item to draw. By default it is the first.
        ax: The axes to draw on. By default a new figure is made.
    """
    return dynamic.network(_problem(subject, "dynamic"), item, ax)


def stock_curves(subject: Any, schedule: Any = None, *, ax: Axes | None = None) -> Axes:
    """Each item's stock on a scale of its own, with its peak at the right. Shortage is hatched.

    Args:
        subject: A result, or a problem of any kind.
        schedule: With a problem: the schedule to draw, or a verdict on it.
        ax: The axes to draw on. By default a new figure is made.
    """
    problem, found = _unpack(subject, schedule)
    return stock_chart(charts_of(problem, found), problem, found, ax)


def period_loads(subject: Any, schedule: Any = None, *, ax: Axes | None = None) -> Axes:
    """Production and setup time against the capacity, or against the basic period.

    A cycle without a basic period is cut into as many periods as its most frequent item has runs.

    Args:
        subject: A result, or a problem of any kind.
        schedule: With a problem: the schedule to draw, or a verdict on it.
        ax: The axes to draw on. By default a new figure is made.
    """
    problem, found = _unpack(subject, schedule)
    details = getattr(subject if schedule is None else schedule, "details", {})
    return load_chart(charts_of(problem, found).loads(problem, found, details), ax)


def _problem(subject: Any, kind: str | None) -> Any:
    subject = subject.problem if isinstance(subject, Rollout) else subject
    problem = problem_of(subject) if isinstance(subject, Result) else load(subject)
    return require_kind(problem, kind, f"This plot is for {kind} problems.") if kind else problem


def _unpack(subject: Any, schedule: Any, kind: str | None = None) -> tuple[Any, Any]:
    """The problem and its schedule, which need not be feasible."""
    problem = _problem(subject, kind)
    if schedule is None and not isinstance(subject, Result | Rollout):
        raise InputError("Give a result, or a problem and a schedule.")
    return problem, load_schedule(subject if schedule is None else schedule, problem)
