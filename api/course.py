"""Checks for the course's exercises. They compare fingerprints, so they give no answer away."""

import hashlib
import itertools
from numbers import Real
from typing import Any

__all__ = ["check", "fingerprint"]


def fingerprint(exercise: str, answer: Any, decimals: int = 0) -> str:
    """The code with which `check` recognises this answer. Use it to set exercises of your own.

    Args:
        exercise: The exercise's name, such as "1.2".
        answer: The right answer: a number, a word, True or False, or a list of these.
        decimals: The decimals to which numbers are compared.
    """
    return _digest(exercise, [_plain(value, decimals) for value in _values(answer)])


def check(exercise: str, answer: Any, expected: str, decimals: int = 0) -> None:
    """Print whether an answer is right.

    Args:
        exercise: The exercise's name.
        answer: Your answer, or None if you have none yet.
        expected: The right answer's `fingerprint`.
        decimals: The decimals to which numbers are compared. With one or more, the last may be
            off by one, to allow for rounding along the way.
    """
    if answer is None:
        print(f"Exercise {exercise}: not answered yet.")
        return
    values = [_plain(value, decimals) for value in _values(answer)]
    steps = (0, -1, 1) if decimals and len(values) <= 8 else (0,)
    near: list[list[int | str]] = [
        [v + step for step in steps] if isinstance(v, int) else [v] for v in values
    ]
    right = any(_digest(exercise, list(each)) == expected for each in itertools.product(*near))
    print(f"Exercise {exercise}: {'right.' if right else 'not yet. Look at it once more.'}")


def _values(answer: Any) -> list[Any]:
    answer = answer.tolist() if hasattr(answer, "tolist") else answer
    return list(answer) if isinstance(answer, list | tuple) else [answer]


def _plain(value: Any, decimals: int) -> int | str:
    if isinstance(value, Real) and not isinstance(value, bool) and abs(float(value)) < 1e300:
        return round(float(value) * 10**decimals)
    return str(value).strip().lower()


def _digest(exercise: str, values: list[int | str]) -> str:
    return hashlib.sha256(repr((exercise, values)).encode()).hexdigest()[:10]
