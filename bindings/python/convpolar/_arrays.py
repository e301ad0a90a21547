"""From whatever the caller has to the arrays and numbers that the native part takes."""

import operator
from collections.abc import Iterable
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

GROUP = 64


def count(name: str, value: SupportsIndex) -> int:
    """A whole number that is not negative."""
    number = int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    if number < 0:
        raise ValueError(f"{name} cannot be negative, but is {number}")
    if number >= 2**64:
        raise ValueError(f"{name} is {number}, far above the limit")
    return number


def with_last_axes(name: str, values: ArrayLike, *sizes: int) -> NDArray[Any]:
    array = np.asarray(values)
    if array.shape[-len(sizes) :] != sizes:
        raise ValueError(f"{name} must have shape (..., {', '.join(map(str, sizes))}), not {array.shape}")
    return array


def llr_type(llrs: NDArray[Any]) -> np.dtype[Any]:
    """The engine's type for all the LLRs of a call. Bits in a wide integer type are refused."""
    if llrs.dtype.kind == "i" and llrs.dtype.itemsize > 2 and llrs.size and llrs.min() >= 0 and llrs.max() == 1:
        raise TypeError(f"LLRs must be floats or signed integers, not bits: these {llrs.dtype} are all 0 or 1")
    return _engine_type(llrs)


def _engine_type(llrs: NDArray[Any]) -> np.dtype[Any]:
    """The narrowest type of the engine that holds these LLRs."""
    kind, size = llrs.dtype.kind, llrs.dtype.itemsize
    if kind == "f":
        return np.dtype(np.float32 if size <= 4 else np.float64)
    if kind == "i":
        return np.dtype(np.int8 if size == 1 else np.int16)
    raise TypeError(f"LLRs must be floats or signed integers, not {llrs.dtype}")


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


def flat_bits(bits: NDArray[Any]) -> NDArray[np.uint8]:
    if bits.dtype.kind not in "biuf":
        raise TypeError(f"bits must be booleans or numbers, not {bits.dtype}")
    # The native part checks bytes, but wider values would wrap round on the way there.
    if bits.dtype != np.uint8 and (wrong := np.flatnonzero((bits != 0) & (bits != 1))).size:
        frame, position = divmod(int(wrong[0]), bits.shape[-1])
        raise ValueError(f"the bit at position {position} of frame {frame} is {bits.flat[wrong[0]]}, not 0 or 1")
    return np.ascontiguousarray(bits, np.uint8).reshape(-1)


def indices(
    name: str, values: ArrayLike | Iterable[int], mask_size: int | None = None, one_based: bool = False
) -> list[int]:
    """Whole numbers from any sequence or set; or, given a size, the true places of a boolean mask."""
    is_lazy = isinstance(values, Iterable) and not hasattr(values, "__getitem__")
    array = np.atleast_1d(np.squeeze(np.asarray(list(values) if is_lazy else values)))  # type: ignore[arg-type]
    if array.ndim != 1:
        raise ValueError(f"{name} must be one list, not of shape {array.shape}")
    if array.dtype == np.bool_ and mask_size is not None:
        if array.size != mask_size:
            raise ValueError(f"{name} is a mask of {array.size} flags, but there are {mask_size} inputs")
        return [int(index) for index in np.flatnonzero(array)]
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold whole numbers, not {array.dtype}")
    if (wrong := array[(array < 0) | (array >= 2**63) | (array != np.floor(array))]).size:
        raise ValueError(f"{name}: {wrong[0]} is not an index")
    if one_based and (array == 0).any():
        raise ValueError(f"{name} has an index 0, but one_based counts from 1")
    return [int(index) - int(one_based) for index in array]
