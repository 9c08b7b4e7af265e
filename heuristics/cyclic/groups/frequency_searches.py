"""Choosing production frequencies for groups: the three searches in Moon, Cha and Bae."""

from collections.abc import Sequence

import numpy as np

from lotwise.core.cyclic.problem import CyclicProblem
from lotwise.core.options import Count, Fraction, Size
from lotwise.core.search import Outcome, Search
from lotwise.core.tolerances import LEAST_GAIN
from lotwise.heuristics.crossover import breed
from lotwise.heuristics.cyclic.groups.group_cycle import Equation, Frequencies, GroupCycle, Idle
from lotwise.heuristics.selection import best_quarter

STALLED = 1e-4  # A hundred generations that gain less than this share end the search.
PENALTY = 0.01  # For a run beyond the practicality rule: about what one run gains on Ham's data.
# Frequencies. Without caps, a nearly free setup never stops.
HIGHEST_START = 20
HIGHEST = 30


def kuo_inman(
    problem: CyclicProblem,
    search: Search,
    *,
    frequencies: Sequence[int] | None = None,
    idle: Idle = "equal",
    equation: Equation = "aligned",
) -> Outcome:
    """Kuo and Inman's heuristic, as Moon, Cha and Bae give it. Each run starts at zero stock.

    From the rounded economic frequencies, add 1 to all while that pays, then lower the largest
    one by one. Our choices: a tie lowers the earlier item; no frequency starts above 20 or
    rises above 30; and an item alone in its group runs once.


    `equation=printed` times the runs with the paper's equation 6 as it stands, which gives its
    figures but leaves stock on hand when some runs start. `idle=best` places the idle time exactly.
    """
    cycle = GroupCycle(problem, modified=False, printed=equation == "printed")
    return cycle.outcome(frequencies or min(kuo_inman_trials(cycle, search), key=cycle.cost), idle)


def moon(
    problem: CyclicProblem,
    search: Search,
    *,
    frequencies: Sequence[int] | None = None,
    idle: Idle = "equal",
    equation: Equation = "aligned",
) -> Outcome:
    """Moon, Cha and Bae's heuristic with the modified cycle. Each run starts at zero stock.

    Step 8 is read as in their Table 4: each item whose extra run would pay on its own gets one,
    all in the same round and within the practicality rule.

    `equation` and `idle` are as for `kuo-inman`.
    """
    cycle = GroupCycle(problem, modified=True, printed=equation == "printed")
    return cycle.outcome(frequencies or moon_rounds(cycle, search)[-1], idle)


def moon_genetic(
    problem: CyclicProblem,
    search: Search,
    *,
    frequencies: Sequence[int] | None = None,
    idle: Idle = "equal",
    equation: Equation = "aligned",
    population: Size = 100,
    iterations: Count = 1000,
    patience: Count = 50,
    crossover_rate: Fraction = 0.6,
    mutation_rate: Fraction = 0.4,
) -> Outcome:
    """Moon, Cha and Bae's hybrid genetic algorithm, each run starting at zero stock.

    It begins from Kuo and Inman's trials, with rank selection, uniform crossover at 0.6 and
    mutation at 0.4 a gene. Choices where the paper is silent: a mutation adds or takes 1; each
    run beyond the practicality rule adds 1% to the cost; and the best quarter survives.

    `equation` and `idle` are as for `kuo-inman`.
    """
    cycle = GroupCycle(problem, modified=True, printed=equation == "printed")
    rates = crossover_rate, mutation_rate
    found = frequencies or evolved(cycle, search, population, iterations, patience, rates)
    return cycle.outcome(found, idle)


def _record(cycle: GroupCycle, search: Search, frequencies: Frequencies) -> bool:
    cost = cycle.cost(frequencies)
    return search.record(cost, lambda: cycle.timing(frequencies).schedule(cycle.problem))


def kuo_inman_trials(cycle: GroupCycle, search: Search) -> list[Frequencies]:
    ratios = np.sqrt(cycle.urgency / cycle.urgency.min())
    trials = [cycle.practical(np.minimum(np.round(ratios), HIGHEST_START).astype(int).tolist())]
    while search.remaining and max(trials[-1]) < HIGHEST:
        trials.append(cycle.practical([each + 1 for each in trials[-1]]))
        if not cycle.cost(trials[-1]) < cycle.cost(trials[-2]) * (1 - LEAST_GAIN):
            break
    while max(trials[-1]) > 1 and search.remaining:
        last = trials[-1]
        i = last.index(max(last))
        trials.append(cycle.practical([*last[:i], last[i] - 1, *last[i + 1 :]]))
        cycle.cost(trials[-1])
    if max(trials[-1]) > 1:
        trials.append((1,) * len(ratios))
    for trial in trials:
        search.iteration += 1
        _record(cycle, search, trial)
    return trials


def moon_rounds(cycle: GroupCycle, search: Search) -> list[Frequencies]:
    def pays(i: int, current: Frequencies) -> bool:
        raised = (*current[:i], current[i] + 1, *current[i + 1 :])
        return bool(search.remaining) and cycle.cost(raised) < cycle.cost(current) * (
            1 - LEAST_GAIN
        )

    rounds = [(1,) * len(cycle.problem)]
    _record(cycle, search, rounds[0])
    for _ in search.steps():
        changed = cycle.practical([m + pays(i, rounds[-1]) for i, m in enumerate(rounds[-1])])
        if not _record(cycle, search, changed):
            break
        rounds.append(changed)
    return rounds


def evolved(
    cycle: GroupCycle,
    search: Search,
    population: int,
    iterations: int,
    patience: int,
    rates: tuple[float, float],
) -> Frequencies:
    trials = sorted(kuo_inman_trials(cycle, search.share(0.5)), key=cycle.cost)
    best = trials[0]
    _record(cycle, search, best)

    def fitness(member: Frequencies) -> float:
        nonlocal best
        if not search.remaining:
            return np.inf
        excess = sum(member) - sum(cycle.practical(member))
        if not excess and _record(cycle, search, member):
            best = member
        return cycle.cost(member) * (1 + PENALTY * excess)

    rng = search.rng
    history = []
    crossover_rate, mutation_rate = rates
    members = np.resize(trials, (population, len(best)))
    for _ in search.steps(iterations, patience):
        costs = np.array([fitness(tuple(member)) for member in members.tolist()])
        history.append(search.best)
        if len(history) > 100 and history[-1] > history[-101] * (1 - STALLED):
            break
        elite = best_quarter(members, costs)
        members = breed(rng, members, costs, crossover_rate, "uniform")
        mutates = rng.random(members.shape) < mutation_rate
        changes = np.where(mutates, rng.choice([-1, 1], members.shape), 0)
        members = np.maximum(members + changes, 1)
        members[: len(elite)] = elite
    return best
