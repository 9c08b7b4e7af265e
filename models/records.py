"""Typed records for compiled code. numba works on numpy's record arrays, which these describe."""

from inspect import get_annotations
from typing import Annotated, Any, ClassVar, Protocol, Self, TypeVar, cast, overload

import numpy as np

Small = Annotated[int, np.int32]  # For whole numbers in records that are copied very often.


class Record:
    """A subclass lists its fields, each a `float`, an `int` or a `Small`. It has no instances."""

    _stored: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        fields = get_annotations(cls, eval_str=True).items()
        # Where a field's type is annotated, the annotation says how numpy stores it.
        stored = [(name, *getattr(kind, "__metadata__", [kind])) for name, kind in fields]
        cls._stored = np.dtype(stored)

    @classmethod
    def zeros(cls, shape: int | tuple[int, ...]) -> "Records[Self]":
        return cast("Records[Self]", np.zeros(shape, cls._stored))


R = TypeVar("R", bound=Record, covariant=True)


class Records(Protocol[R]):
    """An array of records. A position gives one record, and a field's name gives its column."""

    shape: tuple[int, ...]
    size: int

    @overload
    def __getitem__(self, field: str) -> np.ndarray: ...
    @overload
    def __getitem__(self, position: int | tuple[int, ...]) -> R: ...
    @overload
    def __getitem__(self, part: slice | np.ndarray) -> "Records[R]": ...
    def __setitem__(self, where: Any, value: Any) -> None: ...
    def __len__(self) -> int: ...
    def copy(self) -> Self: ...
