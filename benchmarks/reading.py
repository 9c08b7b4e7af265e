"""Large files in, and a plan out."""

import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from harness import in_parallel, peak_megabytes, table, timed

import lotwise
from lotwise.instances import random_catalogue


def _write_catalogue(path: Path) -> None:
    problem = random_catalogue(100_000, 52)
    numbers = np.hstack([problem.setup_cost[:, :1], problem.holding_cost[:, :1], problem.demand])
    with path.open("w") as file:
        print(
            "item,setup_cost,holding_cost", *(f"W{t}" for t in problem.periods), sep=",", file=file
        )
        for item, row in zip(problem.items, numbers.tolist()):
            print(item, *(f"{x:g}" for x in row), sep=",", file=file)


def _catalogue(folder: Path) -> list[Any]:
    def whole() -> None:
        lotwise.save(lotwise.solve(lotwise.load(folder / "in.csv")), folder / "out.csv")

    seconds = timed(whole, 3)
    megabytes, problem = peak_megabytes(), lotwise.load(folder / "in.csv")
    alone = timed(partial(lotwise.solve, problem), 3)
    ratio = f"{seconds / alone:.1f} times the solve alone"
    return ["100,000 items by 52 weeks, CSV to CSV", f"{seconds:.2f}", f"{megabytes:.0f}", ratio]


def _order_lines(case: tuple[Path, int, str]) -> tuple[float, float]:
    (folder, count, stray), rng = case, np.random.default_rng(0)
    days = (np.datetime64("2027-01-04") + rng.integers(364, size=count)).astype(str).tolist()
    days[count // 2] = stray or days[0]
    lines = zip(rng.integers(5000, size=count).tolist(), days, rng.integers(1, 99, count).tolist())
    text = "".join(f"SO{n},P{item},{day},{qty}\n" for n, (item, day, qty) in enumerate(lines))
    (folder / "lines.csv").write_text(f"Order,SKU,Due date,Qty\n{text}")

    def read() -> None:
        costs = {"setup_cost": 100, "holding_cost": 1}
        try:
            lotwise.load(folder / "lines.csv", bucket="week", values=costs)
        except lotwise.InputError:
            assert stray

    warnings.simplefilter("ignore", lotwise.InputWarning)
    return timed(read, 2), peak_megabytes()


def reading() -> str:
    """Reading and writing

    Each time is the least of two or three. The order lines are for 5,000 items over a year, and are
    added up by week.
    """
    with tempfile.TemporaryDirectory() as name:
        _write_catalogue((folder := Path(name)) / "in.csv")
        rows = in_parallel(_catalogue, [folder], alone=True)
        cases = [(folder, 10**5, ""), (folder, 10**6, ""), (folder, 10**6, "9999-12-31")]
        small, large, stray = in_parallel(_order_lines, cases, alone=True)
    for title, (seconds, megabytes), remark in (
        ("100,000 order lines", small, ""),
        ("1,000,000 order lines", large, f"{large[0] / small[0]:.1f} times the row above"),
        ("The same with one date in the year 9999", stray, "refused"),
    ):
        rows.append([title, f"{seconds:.2f}", f"{megabytes:.0f}", remark])
    return table("Task | Seconds | Peak MB | Remark", rows)
