"""Types for methods' options, and the check of users' values against them."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from lotwise.core.errors import InputError, unknown
from lotwise.core.tolerances import LARGEST

Count = Annotated[int, (1, 10**9)]
Seed = Annotated[int, (0, 2**63)]
Size = Annotated[int, (2, 10**4)]
Fraction = Annotated[float, (0, 1)]
Positive = Annotated[float, (1e-30, 1e30)]
Amount = Annotated[float, (0, 1e30)]
Policy = Literal["integer", "power-of-two"]
Start = Literal["cold", "tcl", "exact"]

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


def options_of(function: Callable[..., Any]) -> dict[str, tuple[Any, Any]]:
    """A method's options are its keyword-only parameters: name -> (type, default)."""
    hints = get_type_hints(function, include_extras=True)
    return {
        name: (_without_none(hints[name]), parameter.default)
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY
    }


def checked_options(
    method: str, function: Callable[..., Any], given: Mapping[str, object]
) -> dict[str, Any]:
    known = options_of(function)
    options = {}
    for spelling, value in given.items():
        name = spelling.replace("-", "_")
        if name not in known:
            raise unknown(f"option of {method},", spelling, known)
        if value is not None:
            options[name] = checked(name, value, known[name][0])
    for name, (kind, default) in known.items():
        if default is inspect.Parameter.empty and name not in options:
            raise InputError(f"{method} needs the option {name} (-o {name}=...): {describe(kind)}.")
    return options


def checked(name: str, value: Any, kind: Any) -> Any:
    """`value` as `kind`. Text is parsed, so the command line and Python agree."""
    try:
        return _convert(value, kind)
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be {describe(kind)}, not {value!r}.") from None


def describe(kind: Any) -> str:
    origin = get_origin(kind)
    arguments = get_args(kind)
    if origin is Literal:
        return " or ".join(arguments)
    if origin is Sequence:
        return "a comma-separated list of " + ("items" if arguments[0] is str else "whole numbers")
    if origin is Annotated:
        low, high = arguments[1]
        if arguments[0] is int:
            return f"a whole number from {low} " + ("up" if high >= 10**9 else f"to {high:,}")
        if low:
            return f"a positive number up to {high}" if high < LARGEST else "a positive number"
        return f"a number from {low} " + (f"to {high}" if high < LARGEST else "up")
    return "true or false"


def _without_none(kind: Any) -> Any:
    if get_origin(kind) in (Union, UnionType):
        return next(each for each in get_args(kind) if each is not NoneType)
    return kind


def _convert(value: Any, kind: Any) -> Any:
    origin = get_origin(kind)
    arguments = get_args(kind)
    if origin is Literal:
        return arguments[arguments.index(value)]
    if origin is Sequence:
        parts: Iterable[Any] = map(str.strip, value.split(",")) if isinstance(value, str) else value
        return tuple(_convert(part, arguments[0]) for part in parts)
    if origin is Annotated:
        number = _convert(value, arguments[0])
        if not arguments[1][0] <= number <= arguments[1][1]:
            raise ValueError
        return number
    if kind is bool:
        return _TRUTH[str(value).lower()]
    if kind is str:
        return str(value)
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise TypeError
    number = float(value)
    if not math.isfinite(number) or (kind is int and not number.is_integer()):
        raise ValueError
    return int(value) if kind is int and isinstance(value, int) else kind(number)
