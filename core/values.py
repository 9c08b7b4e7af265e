"""Turning users' labels and numbers into checked, read-only values."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lotwise.core.errors import InputError
from lotwise.core.tolerances import LARGEST, PROOF_GAP, SMALLEST

# Outside these, a number is written with an exponent.
SMALLEST_PLAIN = 1e-4
LARGEST_PLAIN = 1e15
Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]


def labels(values: Iterable[object], what: str) -> tuple[str, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"The {what}s must be a list of labels, not {values!r}.")
    names = tuple(map(str, values))
    if not names:
        raise InputError(f"The problem has no {what}s.")
    if len(set(names)) < len(names):
        twice = [repr(name) for name, count in Counter(names).items() if count > 1]
        raise InputError(f"Duplicate {what} {', '.join(twice[:20])}: each may appear only once.")
    return names


def number_fault(value: float, unlimited: bool = False) -> str | None:
    """Why `value` is no quantity, time or cost; None if it is one."""
    if value < 0:
        return "is negative"
    if not math.isfinite(value):
        return None if unlimited and value == math.inf else "is not a finite number"
    if value and not SMALLEST <= value <= LARGEST:
        return f"is outside the range {SMALLEST:g} to {LARGEST:g}"
    return None


def valid_numbers(values: Floats, unlimited: bool = False) -> NDArray[np.bool_]:
    """`number_fault` for a whole array."""
    valid = (values == 0) | ((values >= SMALLEST) & (values <= LARGEST))
    return valid | (values == np.inf) if unlimited else valid


def numbers(
    values: Any,
    shape: tuple[int, ...],
    column: str,
    place: Callable[..., str],
    faults: list[str],
    unlimited: bool = False,
    signed: bool = False,
    unknown: bool = False,
) -> Floats:
    """A read-only copy, broadcast to `shape`. Bad entries are added to `faults`.

    `unlimited`, `signed` and `unknown` allow infinity, negative numbers and NaN.
    """
    try:
        given = np.array(values, dtype=float)
        array = np.broadcast_to(given, shape)
    except (TypeError, ValueError, OverflowError) as error:
        size = " by ".join(map(str, shape))
        raise InputError(f"{column} must be one number or {size} numbers: {error}") from None
    sizes = np.abs(given) if signed else given
    sizes = np.where(np.isnan(sizes), 0, sizes) if unknown else sizes
    if not valid_numbers(sizes, unlimited).all():
        for index in np.argwhere(~valid_numbers(np.broadcast_to(sizes, shape), unlimited))[:1000]:
            value = np.broadcast_to(sizes, shape)[tuple(index)]
            faults.append(f"{place(*index)}, {column}: {value:g} {number_fault(value, unlimited)}")
    return array


def positive(value: Any, name: str) -> float:
    real = isinstance(value, int | float | np.number) and not isinstance(value, bool)
    if not real or not SMALLEST <= float(value) <= LARGEST:
        raise InputError(f"{name} must be a positive, finite number, not {value!r}.")
    return float(value)


def same_fields(left: Any, right: Any) -> bool:
    """Equality for dataclasses that hold arrays."""
    if type(left) is not type(right):
        return False
    names = [field.name for field in fields(type(left)) if field.compare]
    pairs = ((getattr(left, name), getattr(right, name)) for name in names)
    return all(_same(a, b) for a, b in pairs)


def _same(one: Any, other: Any) -> bool:
    arrays = sum(isinstance(each, np.ndarray) for each in (one, other))
    return (
        np.array_equal(one, other, equal_nan=True) if arrays == 2 else not arrays and one == other
    )


def tidied(values: Floats, error: Floats | float) -> Floats:
    """Each value as the short decimal that lies within its `error`, if there is one.

    So 49.999999992 becomes 50, and a third stays a third.
    """
    # On a grid a thousand errors wide, a value is seldom near a point by chance.
    decimals = np.floor(-np.log10(1000 * np.maximum(error, SMALLEST)))
    up = 10.0 ** np.maximum(decimals, 0)
    down = 10.0 ** np.maximum(-decimals, 0)
    short = np.round(values * up / down) * down / up + 0.0
    whole = np.round(values) + 0.0
    values = np.where((np.abs(whole - values) <= error) & (error < 0.1), whole, values)
    return np.where(np.abs(short - values) <= error, short, values)


def figure(value: Any) -> str:
    """A number for people: five significant digits, and no exponent at everyday sizes."""
    if value == 0 or not SMALLEST_PLAIN <= abs(value) < LARGEST_PLAIN:
        return f"{value + 0.0:.5g}"
    decimals = max(0, 4 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def money(value: float) -> str:
    return f"{value:,.2f}" if abs(value) >= 1000 else figure(value)


def rounded_up(value: float) -> str:
    """A least value for people: it is still enough when typed back in."""
    step = 10.0 ** (math.floor(math.log10(value)) - 4)
    return f"{math.ceil(value / step - PROOF_GAP) * step:.10g}"


def rounded_down(value: float) -> str:
    """The same for a greatest value."""
    step = 10.0 ** (math.floor(math.log10(value)) - 4)
    return f"{math.floor(value / step + PROOF_GAP) * step:.10g}"
