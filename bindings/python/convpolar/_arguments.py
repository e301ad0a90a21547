"""Checks of single arguments. Each gives the value as the native part takes it, or an error that has its name."""

import operator
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

_PRECISIONS = {"float32": "f32", "int16": "i16", "int8": "i8"}
_CRC_LENGTHS = (6, 11, 16, 24, 32)
# Whole numbers above this are polynomials.
_LONGEST_CRC = 64


def wrong_type(name: str, wanted: str, value: object) -> TypeError:
    shown = repr(value) if isinstance(value, str | float | int | type | None) else type(value).__name__
    return TypeError(f"{name} must be {wanted}, not {shown:.60}")


def count(name: str, value: Any) -> int:
    """A whole number that is not negative."""
    try:
        number = int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    except TypeError:
        raise wrong_type(name, "a whole number", value) from None
    if number < 0:
        raise ValueError(f"{name} cannot be negative, but is {number}")
    if number >= 2**64:
        raise ValueError(f"{name} is {number}, far above the limit")
    return number


def real(name: str, value: Any) -> float:
    if not isinstance(value, str | bytes | complex):
        try:
            return float(value)
        except (TypeError, ValueError):
            pass
    raise wrong_type(name, "a number", value)


def real_or_none(name: str, value: object) -> float | None:
    return None if value is None else real(name, value)


def flag(name: str, value: object) -> bool:
    """True or False, also as 1 or 0."""
    if isinstance(value, int | np.integer | np.bool_) and value in (0, 1):
        return bool(value)
    raise wrong_type(name, "True or False", value)


def text(name: str, value: object) -> str:
    return instance(name, value, str)


def instance(name: str, value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise wrong_type(name, "a string" if kind is str else f"of type {kind.__name__}", value)
    return value


def crc(value: Any) -> str | None:
    """A name, a length such as 16, or a polynomial."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise wrong_type("crc", 'a length such as 16, a name such as "crc24c", or a polynomial', value)
    if value > _LONGEST_CRC:
        return hex(value)
    if value and value not in _CRC_LENGTHS:
        raise ValueError(f'crc={value} is taken as a length, and none has it; give a polynomial as "{hex(value)}"')
    return str(value) if value else None


def precision(value: Any) -> str:
    """Our name for it, or NumPy's type or its name."""
    if isinstance(value, str):
        return _PRECISIONS.get(value, value)
    if not isinstance(value, np.dtype) and not any(value is kind for kind in np.sctypeDict.values()):
        raise wrong_type("precision", 'a name such as "i8", or a type such as np.int8', value)
    if (name := np.dtype(value).name) not in _PRECISIONS:
        raise ValueError(f"precision must be float32, int16 or int8, not {name}; any of them takes LLRs in float64")
    return _PRECISIONS[name]
