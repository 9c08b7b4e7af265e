"""`rollout` beside a planner's rule of thumb."""

import warnings
from typing import Any

import numpy as np
from harness import table, timed
from wheels import FOLDER

import lotwise
from lotwise.core.cyclic.limits import most_stock
from lotwise.core.cyclic.setups import setups
from lotwise.core.rollout.replay import replay
from lotwise.core.rollout.run_list import PlannedRun, RunList
from lotwise.core.rollout.unavoidable import least_lots
from lotwise.instances import random_line

HORIZON = 120
SAMPLE = 12


def run_out_first(problem: lotwise.CyclicProblem, horizon: float, lead: float) -> Any:
    """Runs the item that will run out first, in its economic lot, once it has `lead` days left."""
    costs = problem.changeover_cost.sum(axis=0) / (len(problem) - 1)
    demand, kept = problem.demand_rate, 1 - problem.load
    lots = demand * np.sqrt(2 * (problem.setup_cost + costs) / problem.holding_factor)
    lots = np.minimum(lots, (most_stock(problem) - problem.safety_stock) / kept)
    lots = np.maximum(
        np.floor(lots / problem.lot_multiple + 0.5 * np.isinf(most_stock(problem)))
        * problem.lot_multiple,
        least_lots(problem),
    )
    stock, clock, before, runs = np.array(problem.initial_inventory), 0.0, None, []
    while True:
        lasts = (stock - problem.safety_stock) / demand
        i = int(lasts.argmin())
        setup = problem.setup_time[i] if before is None else float(setups(problem, before, i)[0])
        room = (stock[i] + lots[i] * kept[i] - most_stock(problem)[i]) / demand[i]
        if (start := max(clock + setup, lasts[i] - lead, room)) - setup >= horizon:
            return replay(problem, RunList(tuple(runs), horizon))
        runs.append(
            PlannedRun(problem.items[i], start, lots[i] / problem.production_rate[i], lots[i])
        )
        stock[i], clock, before = stock[i] + lots[i], start + runs[-1].duration, i


def _short(verdict: Any) -> float:
    return float(sum(each["quantity"] for each in verdict.details["shortages"]))


def _with_stocks(problem: lotwise.CyclicProblem, days: float, seed: int) -> lotwise.CyclicProblem:
    stocks = problem.demand_rate * np.random.default_rng(seed).uniform(0, 2 * days, len(problem))
    pallets = 60 * np.ceil(problem.demand_rate / 100)
    return problem.replace(
        initial_inventory=np.round(problem.safety_stock + stocks), lot_multiple=pallets
    )


def _against_the_rule(items: int, limits: bool, rounds: float) -> list[Any]:
    found = []
    for seed in range(SAMPLE):
        line = random_line(items, 0.6 + 0.025 * seed, limits=limits, seed=seed)
        wheel = lotwise.solve(line, within=0.01, iterations=300)
        days = rounds * wheel.schedule.cycle_length * items / len(wheel.schedule.runs)
        ours = lotwise.rollout(problem := _with_stocks(line, days, seed), wheel, horizon=HORIZON)
        rules = (run_out_first(problem, HORIZON, lead) for lead in (0, 1, 2, 3, 5, 8, 13, 21))
        rule = min(rules, key=lambda each: (_short(each), each.cost / each.schedule.horizon))
        saving = 1 - ours.cost / ours.horizon / (rule.cost / rule.schedule.horizon)
        found.append((_short(ours), _short(rule), saving, ours.verdict == "infeasible"))
    ours, rule, saving, proven = np.array(found).T
    clean = saving[(ours == 0) & (rule == 0)]
    savings = f"{clean.min():.0%} to {clean.max():.0%}" if len(clean) else ""
    counts = [
        (ours > 0).sum(),
        int(proven.sum()),
        (rule > 0).sum(),
        (ours > rule * (1 + 1e-9)).sum(),
    ]
    return [items, "yes" * limits, rounds, *counts, savings]


def run_lists() -> str:
    """Run lists

    `rollout` is compared with a simple rule: run the item that will run out first, in its economic
    lot. The rule starts that run when the stock is down to a set number of days; eight such numbers
    are tried for each line, and the best counts. Each row has twelve generated lines at 60% to 88%
    utilization, with whole pallets, over 120 days, and counts lines. "Limits" says whether lots and
    stock are limited. "Stock" is the mean of the random opening stocks, where 1 lasts for one round
    of the wheel. The saving is against the rule, on the lines where neither runs short.
    """
    warnings.simplefilter("ignore", lotwise.InputWarning)
    cases = [(6, False, 0.5), (6, False, 1.5), (12, False, 0.5), (12, False, 1.5), (12, True, 0.7)]
    header = (
        "Items | Limits | Stock | `rollout` runs short | Proven unavoidable | The rule runs short"
        " | More shortage than the rule | Saving"
    )
    twelve = lotwise.load(FOLDER / "twelve", FOLDER / "twelve-today.csv")
    wheel = lotwise.solve(twelve)
    half, whole = (
        lotwise.rollout(twelve, wheel, horizon=days, running="C6") for days in (120, 240)
    )
    late = (whole.cost - half.cost) / (whole.horizon - half.horizon) / wheel.cost - 1
    large = _with_stocks(random_line(30), 15, 0)
    saved = lotwise.solve(large)
    seconds = timed(lambda: lotwise.rollout(large, saved, horizon=365))
    return (
        f"{table(header, [_against_the_rule(*case) for case in cases])}\n\nThe line `twelve` has "
        f"{len(whole.shortages)} shortages from its stock of today, and from day 120 to day 240 it "
        f"costs {late:.1%} more than its wheel.\nGiven the wheel, 30 items over 365 days take "
        f"{seconds:.1f} s."
    )
