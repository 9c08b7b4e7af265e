"""The plots that go into a picture file or a report, drawn without a window."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from functools import partial

import matplotlib
from matplotlib.figure import Figure

from lotwise.core.result import Problem, Result
from lotwise.core.verdict import Verdict
from lotwise.plots.canvas import WIDTH, label
from lotwise.plots.charts import Panel
from lotwise.plots.progress import convergence
from lotwise.plots.table import charts_of


def panels(problem: Problem, subject: Result | Verdict) -> list[Panel]:
    """The first two make the picture file; a report has them all."""
    if subject.schedule is None:
        return []
    found = charts_of(problem, subject.schedule).panels(problem, subject)
    if isinstance(subject, Result) and len(subject.progress) > 2:
        found.append(Panel("Convergence", 2.8, partial(convergence, subject)))
    return found


def picture(
    chosen: list[Panel], file_type: str, title: str = "", notes: Sequence[str] = ()
) -> bytes:
    heights = [panel.height for panel in chosen]
    title_height = 0.4 if title else 0
    figure = Figure((WIDTH, sum(heights) + title_height), layout="constrained")
    grid = figure.subplots(len(chosen), squeeze=False, height_ratios=heights)
    for panel, ax in zip(chosen, grid[:, 0]):
        panel.draw(ax=ax)
    if title:
        figure.suptitle(label(title, 100), fontsize=11)
    if notes:
        lines = (line for note in notes for line in textwrap.wrap(label(note, 1000), 150))
        figure.supxlabel("\n".join(lines), x=0.01, ha="left", fontsize=8)
    file = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        if file_type == "svg":  # Its text stays text, and the viewer finds the glyphs.
            warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(file, format=file_type, dpi=130)
    return file.getvalue()
