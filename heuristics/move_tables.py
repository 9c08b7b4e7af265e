"""How often a search makes each of its moves."""

from collections.abc import Mapping
from enum import IntEnum
from typing import TypeVar

import numpy as np

from lotwise.core.values import Floats

Move = TypeVar("Move", bound=IntEnum)


def move_table(shares: Mapping[Move, float]) -> Floats:
    """The shares added up, which is how `random_draws.pick` takes them. The last gets the rest."""
    assert list(shares) == list(range(len(shares))), "List every move, in order."
    return np.cumsum(list(shares.values()))
