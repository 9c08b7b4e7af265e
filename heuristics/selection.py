"""Choosing parents from a population. In every function, a lower cost is better."""

import numpy as np

from lotwise.core.tolerances import ARITHMETIC
from lotwise.core.values import Floats, Ints


def squared_rank(rng: np.random.Generator, size: int) -> int:
    """A rank in a sorted population, biased to the front as in Tunasar and Rajgopal."""
    return int(size * rng.random() ** 2)


def linear_ranking(costs: Floats, pressure: float = 2.0) -> Floats:
    """Selection probabilities by rank: the best has `pressure` times the average."""
    weights = np.empty(len(costs))
    weights[np.argsort(costs, kind="stable")] = np.linspace(pressure, 2 - pressure, len(costs))
    return weights / weights.sum()


def best_quarter(members: Ints, costs: Floats) -> Ints:
    """The cheapest members, one for each cost."""
    return members[np.unique(costs, return_index=True)[1][: max(1, len(members) // 4)]]


def roulette_wheel(rng: np.random.Generator, probabilities: Floats, count: int) -> Ints:
    return rng.choice(len(probabilities), count, p=probabilities)


def stochastic_remainder(rng: np.random.Generator, chances: Floats, count: int) -> Ints:
    """A shuffled pool: each member's whole expected copies, then draws without replacement."""
    whole, remainder = np.divmod(chances * count, 1)
    sure = np.repeat(np.arange(len(chances)), whole.astype(int))
    lucky = np.argsort(rng.exponential(size=len(chances)) / (remainder + ARITHMETIC))
    return rng.permutation(np.concatenate([sure, lucky[: count - len(sure)]]))
