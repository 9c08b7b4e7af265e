"""How a search's best cost fell."""

from collections.abc import Iterable, Mapping
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from lotwise.core.result import Result
from lotwise.plots import canvas

EARLIEST = 1e-4  # Seconds. A logarithmic axis has no 0.


def convergence(
    results: Result | Iterable[Result] | Mapping[str, Result], *, ax: Axes | None = None
) -> Axes:
    """How the best cost fell while a search ran, above the lower bound.

    Args:
        results: One result, several, or a dict from a line's name to its result.
        ax: The axes to draw on. By default a new figure is made.
    """
    if isinstance(results, Mapping):
        named = list(results.items())
    else:
        named = [(r.method, r) for r in ([results] if isinstance(results, Result) else results)]
    ax = canvas.axes(ax, 3.2, "Convergence")
    styles = zip(named, cycle(canvas.PALETTE[:6]), cycle("osD^vP"))
    for (name, result), colour, marker in styles:
        seconds = [max(point.seconds, EARLIEST) for point in result.progress]
        costs = [point.cost for point in result.progress]
        ends = ([*seconds, max(result.seconds, *seconds, EARLIEST)], [*costs, result.cost])
        ax.step(
            *ends,
            where="post",
            color=colour,
            marker=marker,
            markersize=3.5,
            label=canvas.label(name),
        )
    bound = min((result.lower_bound for _, result in named), default=0)
    ax.axhline(bound, color="black", linestyle="--", linewidth=1, label="lower bound")
    ax.set(xlabel="Seconds", ylabel="Cost", xscale="log")
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
    found = sorted(point.cost for _, result in named for point in result.progress)
    if len(found) > 4:
        # A poor start would flatten all that follows it.
        top = max(found[len(found) * 3 // 4], *(result.cost for _, result in named))
        ceiling = 2 * top - bound
        if bound < top and ceiling < found[-1]:
            ax.set_ylim(bound - 0.1 * (top - bound), ceiling)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.legend(loc="best", fontsize=9, framealpha=0.9, edgecolor="none")
    return ax
