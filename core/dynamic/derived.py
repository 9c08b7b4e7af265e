"""Columns that follow from others: the demand that a time covers, and whole multiples."""

from fractions import Fraction

import numpy as np

from lotwise.core.tolerances import ROUNDING
from lotwise.core.values import Floats, tidied

FINEST_MULTIPLE = 10_000  # A multiple is taken for a fraction with at most this denominator.


def demand_ahead(demand: Floats, spans: Floats) -> Floats:
    """By item and period: the demand of so many periods after it, which may be a fraction.

    The last period's demand goes on beyond the horizon. An infinite span gives no limit.
    """
    horizon = demand.shape[1]
    is_finite = np.isfinite(spans)[:, None]
    ends = np.arange(1, horizon + 1) + np.where(is_finite, spans[:, None], 0)
    whole = np.minimum(np.floor(ends), horizon).astype(int)
    so_far = np.pad(np.cumsum(demand, axis=1), ((0, 0), (1, 0)))
    following = np.take_along_axis(demand, np.minimum(whole, horizon - 1), axis=1)
    by_the_end = np.take_along_axis(so_far, whole, axis=1) + (ends - whole) * following
    ahead = tidied(np.maximum(by_the_end - so_far[:, 1:], 0), 4 * ROUNDING * by_the_end)
    return np.where(is_finite, ahead, np.inf)


def whole_multiples(multiples: Floats) -> Floats:
    """The least whole number that is a multiple of each: 1 for none, and 5 for 2.5."""
    values, which = np.unique(multiples, return_inverse=True)
    fractions = [Fraction(value).limit_denominator(FINEST_MULTIPLE) for value in values.tolist()]
    whole = np.array([fraction.numerator or 1 for fraction in fractions], float)
    return np.broadcast_to(whole[which].reshape(multiples.shape), multiples.shape)
