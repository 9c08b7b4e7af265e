"""Moon, Cha and Bae's tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.cyclic.schedule import CyclicSchedule
from lotwise.core.search import Search
from lotwise.core.tolerances import SLACK
from lotwise.core.values import Floats
from lotwise.experiments.trials import solve_many
from lotwise.heuristics.cyclic.groups.frequency_searches import kuo_inman_trials, moon_rounds
from lotwise.heuristics.cyclic.groups.group_cycle import GroupCycle
from lotwise.inputs.loading import load
from lotwise.instances.generators import random_grouped
from lotwise.planning.solving import solve
from lotwise.reproducing.rows import Omitted, Printed, Row, Rows

# Random problems, as in the paper.
PER_ROW = 30
FOR_RATES = 10
METHODS = ("common-cycle", "kuo-inman", "moon", "moon-genetic")
PAIRS = [(better, worse) for better in (2, 3) for worse in (0, 1)]
WHY = "Equation 6 as printed leaves stock on hand when some runs start."


def rows(printed: Printed, full: bool) -> Rows:
    if full:
        yield from _rates(printed)
    yield from _steps(printed)
    yield from _results(printed)
    if full:
        yield from _savings(printed)
    else:
        yield Omitted("Tables 1 and 8", "These experiments take several minutes. Add --full.")
    yield Omitted("Tables 2, 6 and 7", "They hold data, bundled as ham and as random_grouped.")
    yield Omitted("Table 8, largest saving by row", "Our copy of those columns cannot be read.")
    yield Omitted("Figures 1 to 3", "They illustrate the method, with no results.")


def _listed(frequencies: Sequence[int]) -> str:
    return ",".join(map(str, frequencies))


def _steps(printed: Printed) -> Rows:
    searches = (
        ("table_3", "Table 3: Kuo and Inman's steps", False, kuo_inman_trials),
        ("table_4", "Table 4: the steps of the paper's heuristic", True, moon_rounds),
    )
    for key, table, modified, search in searches:
        cycle = GroupCycle(load("ham"), modified, printed=True)
        for (_, cost, length), trial in zip(printed[key], search(cycle, Search())):
            timing = cycle.timing(trial)
            yield Row(table, f"{_listed(trial)}, cost", cost, timing.cost, 2)
            yield Row(table, f"{_listed(trial)}, cycle", length, timing.cycle_length, 2)


def _results(printed: Printed) -> Rows:
    table = "Table 5: results for Ham's problem"
    for method, (frequencies, theirs, length) in printed["table_5"].items():
        # The table quotes Kuo and Inman's own figure, which they found with aligned runs.
        own = method != "kuo-inman"
        if own:
            found = solve("ham", method, equation="printed")
            case = _listed(found.details["frequencies"])
            formula = found.details["printed_cost"]
            yield Row(table, f"{method}, as printed, {case}", theirs, formula, 2, True)
            assert isinstance(found.schedule, CyclicSchedule)
            yield Row(table, f"{method}, its cycle", length, found.schedule.cycle_length, 2)
            yield Row(table, f"{method}, its replay", theirs, found.cost, 2, reason=WHY)
        aligned = solve("ham", method, frequencies=frequencies).cost
        yield Row(table, f"{method}, aligned", theirs, aligned, 2, reason=WHY * own)
        retimed = solve("ham", method, frequencies=frequencies, idle="best").cost
        yield Row(table, f"{method}, idle=best", theirs, retimed, 2, True)


def _printed_costs(problems: list[CyclicProblem], methods: Sequence[str], **options: Any) -> Floats:
    """By problem and method: the cost by the paper's own formula, as its tables give it."""
    options |= {"equation": "printed", "iterations": 1000}
    results = [trial.result for trial in solve_many(problems, methods, options=options)]
    costs = [result.details.get("printed_cost", result.cost) for result in results if result]
    return np.reshape(costs, (len(problems), len(methods)))


def _rates(printed: Printed) -> Rows:
    """The paper gives neither the problems' size nor what the error is measured from."""
    table = "Table 1: mean percent above the best of the nine settings, on 15 items"
    problems = [random_grouped(15, seed=seed) for seed in range(FOR_RATES)]
    costs = np.hstack(
        [
            _printed_costs(problems, ["moon-genetic"], mutation_rate=mutate, crossover_rate=cross)
            for mutate, cross, _ in printed["table_1"]
        ]
    )
    errors = 100 * (costs / costs.min(axis=1, keepdims=True) - 1).mean(axis=0)
    for (mutate, cross, theirs), ours in zip(printed["table_1"], errors.tolist()):
        yield Row(table, f"mutation {mutate}, crossover {cross}", theirs, ours, 2, sampled=True)


def _savings(printed: Printed) -> Rows:
    table = f"Table 8: percent saved, on {PER_ROW} random problems a row"
    everything = []
    names = [f"{METHODS[better]} on {METHODS[worse]}" for better, worse in PAIRS]

    def compared(case: str, published: Any, ours: Floats) -> Rows:
        for name, theirs, value in zip(names, published, ours.tolist()):
            yield Row(table, f"{case}, {name}", theirs, value, 2, sampled=True)

    def saved(costs: Floats) -> Floats:
        return 100 * np.array([1 - costs[:, better] / costs[:, worse] for better, worse in PAIRS])

    for items, level, published in printed["table_8"]:
        problems = [random_grouped(items, level, seed=seed) for seed in range(PER_ROW)]
        everything.append(_printed_costs(problems, METHODS))
        yield from compared(f"{items} {level}", published, saved(everything[-1]).mean(axis=1))
    costs = np.vstack(everything)
    yield from compared("mean", printed["table_8_mean_savings"].values(), saved(costs).mean(axis=1))
    yield from compared("most", printed["table_8_largest_savings"], saved(costs).max(axis=1))
    wins = PER_ROW * float((costs[:, 3] <= costs.min(axis=1) * (1 + SLACK)).mean())
    theirs = printed["table_8_genetic_best"]
    yield Row(table, "times that moon-genetic is best, a row", theirs, wins, 2, sampled=True)
