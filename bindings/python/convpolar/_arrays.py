"""From whatever the caller has to the arrays that the native part takes."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import instance, wrong_type

GROUP = 64


def array(name: str, values: ArrayLike) -> NDArray[Any]:
    """An array of numbers or booleans."""
    try:
        numbers = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} is no array: {error}") from None
    if numbers.dtype.kind not in "biufc":
        raise wrong_type(name, "an array of numbers", values) if numbers.ndim == 0 else _not_numbers(name, numbers)
    return numbers


def _not_numbers(name: str, values: NDArray[Any]) -> TypeError:
    return TypeError(f"{name} must hold real numbers, not {values.dtype}")


def with_last_axes(name: str, values: ArrayLike, *sizes: int) -> NDArray[Any]:
    numbers = array(name, values)
    if numbers.shape[-len(sizes) :] != sizes:
        raise ValueError(f"{name} must have shape (..., {', '.join(map(str, sizes))}), not {numbers.shape}")
    return numbers


def check_out(out: object, shape: tuple[int, ...], llrs: NDArray[Any]) -> NDArray[np.uint8]:
    checked = instance("out", out, np.ndarray)
    if checked.dtype != np.uint8:
        raise TypeError(f"out must hold uint8, not {checked.dtype}")
    if checked.shape != shape:
        raise ValueError(f"out must have shape {shape}, not {checked.shape}")
    if not checked.flags.writeable or np.may_share_memory(checked, llrs):
        raise ValueError("out is read-only, or shares memory with llrs")
    return checked


def check_llrs(llrs: NDArray[Any], stacklevel: int) -> None:
    """Checks the type of all the LLRs of a call. Bits in a wide integer type are refused."""
    _engine_type(llrs)
    if llrs.dtype.kind == "i" and llrs.dtype.itemsize > 2 and llrs.size and llrs.min() >= 0 and llrs.max() == 1:
        if llrs.min() == 0:
            raise TypeError(f"llrs must be floats or signed integers, not bits: these {llrs.dtype} are all 0 or 1")
        warnings.warn("all LLRs are 1, which is the zero word; bits would need a sign", stacklevel=stacklevel + 1)


def check_unit(llrs: NDArray[Any]) -> None:
    """Refuses whole numbers that would be divided or clipped to fit in 16 bits, where their size counts."""
    if llrs.dtype.kind == "i" and llrs.dtype.itemsize > 2 and llrs.size and (llrs.min() < -32768 or llrs.max() > 32768):
        raise ValueError("soft results need true LLRs, but these integers are beyond 16 bits; give floats")


def _engine_type(llrs: NDArray[Any]) -> np.dtype[Any]:
    """The narrowest type of the engine that holds these LLRs."""
    kind, size = llrs.dtype.kind, llrs.dtype.itemsize
    if kind == "f":
        return np.dtype(np.float32 if size <= 4 else np.float64)
    if kind == "i":
        return np.dtype(np.int8 if size == 1 else np.int16)
    raise TypeError(f"llrs must be floats or signed integers, not {llrs.dtype}")


def _narrow(frames: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers of shape (count, N, lanes), within 16 bits.

    A few that do not fit are clipped. If the typical one is large too, the frame is first divided to make it 1024.
    """
    is_wide = ((frames > 32768) | (frames < -32768)).any(axis=1, keepdims=True)
    if is_wide.any():
        sizes = np.sort(np.abs(frames.astype(np.float64)), axis=1)
        middle = ((sizes == 0).sum(axis=1, keepdims=True) + sizes.shape[1] - 1) // 2
        median = np.take_along_axis(sizes, middle, axis=1)
        frames = np.rint(frames / np.where(is_wide & (median > 2048), median / 1024, 1))
    return np.asarray(np.clip(frames, -32767, 32767))


def flat_llrs(llrs: NDArray[Any], lanes: int = 1, may_divide: bool = False) -> NDArray[Any]:
    """Rows of `lanes` frames each: a view if the layout and type allow it, and otherwise a copy."""
    dtype = _engine_type(llrs)
    if dtype.kind == "i" and llrs.dtype.itemsize > 2:
        llrs = _narrow(llrs.reshape(len(llrs), -1, lanes)) if may_divide else np.clip(llrs, -32767, 32767)
    return np.require(llrs, dtype, ["C", "A"]).reshape(-1)


def flat_bits(name: str, bits: NDArray[Any], checks_bytes: bool = False) -> NDArray[np.uint8]:
    """The native part checks bytes itself, but wider values would wrap round on the way there."""
    if bits.dtype.kind == "c":
        raise _not_numbers(name, bits)
    if (checks_bytes or bits.dtype != np.uint8) and (wrong := np.flatnonzero((bits != 0) & (bits != 1))).size:
        frame, position = divmod(int(wrong[0]), bits.shape[-1])
        raise ValueError(f"the bit at position {position} of frame {frame} is {bits.flat[wrong[0]]}, not 0 or 1")
    return np.ascontiguousarray(bits, np.uint8).reshape(-1)


def flat_bytes(name: str, values: NDArray[Any]) -> NDArray[np.uint8]:
    if values.dtype.kind not in "iu":
        raise TypeError(f"packed {name} must hold integers, not {values.dtype}")
    if values.dtype != np.uint8 and (wrong := values[(values < 0) | (values > 255)]).size:
        raise ValueError(f"packed {name} must be bytes from 0 to 255, but one is {wrong[0]}")
    return np.ascontiguousarray(values, np.uint8).reshape(-1)
