"""What the plots share: colours, axes, labels, and a lane for each item."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PALETTE = (BLUE, GREEN, RED, "#56B4E9", "#CC79A7", ORANGE, "#F0E442")
GREY, PALE = "#555555", "#DDDDDD"
MOST_LANES = 40  # More would not be legible on one page.
WIDTH = 9.0  # Inches: the text width of a printed report.


def axes(ax: Axes | None, height: float, title: str, width: float = WIDTH) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(width, height), layout="constrained")[1]
    ax.set_title(title, loc="left", fontsize=11, fontweight="bold")
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def label(text: str, most: int = 36) -> str:
    """Users' text, cut short and safe from Matplotlib's mathematics."""
    text = "".join(c if c.isprintable() else " " for c in text)
    short = text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"
    return short.replace("$", r"\$")


def lanes_height(items: int) -> float:
    count = min(items, MOST_LANES)
    return 1.5 + max(1.3, count * (0.3 if count <= 15 else 0.2))


def lanes(ax: Axes | None, items: Sequence[str], title: str) -> tuple[Axes, int]:
    """Axes on which item i has the band from -i to 1 - i, and the number of items shown."""
    count = min(len(items), MOST_LANES)
    if count < len(items):
        title += f" (first {count} of {len(items):,} items)"
    ax = axes(ax, lanes_height(count), title)
    ax.set_yticks([0.5 - i for i in range(count)], [label(item) for item in items[:count]])
    ax.tick_params(axis="y", length=0, labelsize=9 if count <= 15 else 8)
    ax.set_ylim(1 - count, 1)
    for i in range(count):
        ax.axhline(-i, color=PALE, linewidth=0.6, zorder=0)
    return ax, count


def lane_note(ax: Axes, i: int, text: str) -> None:
    ax.text(
        1.01, 0.5 - i, text, transform=ax.get_yaxis_transform(), va="center", size=8, color=GREY
    )


def period_axis(ax: Axes, periods: Sequence[str]) -> None:
    longest = min(max(map(len, periods[:1000])), 12)
    ax.xaxis.set_major_locator(MaxNLocator(70 // (longest + 2), integer=True, min_n_ticks=1))
    ax.xaxis.set_major_formatter(
        FuncFormatter(lambda t, _: label(periods[int(t)], 12) if 0 <= t < len(periods) else "")
    )
    ax.set(xlim=(-0.6, len(periods) - 0.4), xlabel="Period")


def time_axis(ax: Axes, cycle: float, unit: str) -> None:
    ax.set(
        xlim=(0, cycle),
        xlabel=f"Time in the cycle ({label(unit)}s)" if unit else "Time in the cycle",
    )


def legend(ax: Axes, **settings: Any) -> None:
    """On the title's line, where it hides no data."""
    settings |= {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0.1}
    ax.legend(ncols=5, frameon=False, fontsize=9, columnspacing=1, handlelength=1.2, **settings)
