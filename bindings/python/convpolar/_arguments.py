"""Checks of single arguments. Each gives the value as the native part takes it, or an error that has its name."""

import operator
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

_PRECISIONS = {"float32": "f32", "int16": "i16", "int8": "i8"}
_CRC_LENGTHS = (6, 11, 16, 24, 32)
# Whole numbers above this are polynomials.
_LONGEST_CRC = 64
# Usual polynomials for lengths that have no name.
_POLYNOMIALS = {1: 0x3, 3: 0xB, 4: 0x13, 5: 0x25, 7: 0x89, 8: 0x19B, 10: 0x633, 12: 0x180F, 15: 0xC599}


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
    if count("crc", value) and value not in _CRC_LENGTHS:
        raise ValueError(_crc_advice(int(value)))
    return str(value) if value else None


def _crc_advice(number: int) -> str:
    lengths = ", ".join(map(str, _CRC_LENGTHS))
    advice = f"crc={number} is taken as a length, but the named CRCs have {lengths} bits; "
    advice += "for another length, give a polynomial with its leading term"
    if number in _POLYNOMIALS:
        return f'{advice}, such as "{_POLYNOMIALS[number]:#x}" for this one'
    # Every polynomial ends in + 1.
    if number % 2 == 1:
        return f'{advice}; if {number} is that polynomial, write "{number:#x}"'
    return f'{advice}, such as "{_POLYNOMIALS[8]:#x}" for 8 bits'


def either(name: str, value: T | None, alias: str, other: T | None) -> T:
    """The value of an argument that has two names."""
    if value is not None and other is not None:
        raise TypeError(f"{alias} is another name for {name}, so give only one of them")
    if value is not None:
        return value
    if other is not None:
        return other
    raise TypeError(f"the argument {name}, or {alias}, is missing")


def precision(value: Any) -> str:
    """Our name for it, or NumPy's type or its name."""
    if isinstance(value, str):
        return _PRECISIONS.get(value, value)
    if not isinstance(value, np.dtype) and not any(value is kind for kind in np.sctypeDict.values()):
        raise wrong_type("precision", 'a name such as "i8", or a type such as np.int8', value)
    if (name := np.dtype(value).name) not in _PRECISIONS:
        raise ValueError(f"precision must be float32, int16 or int8, not {name}; any of them takes LLRs in float64")
    return _PRECISIONS[name]
