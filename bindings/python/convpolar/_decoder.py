"""The decoder."""

from __future__ import annotations

import functools
import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._arrays import GROUP, count
from ._code import Code

_OPERATIONS_BETWEEN_INTERRUPTS = 4e9


def available_backends() -> list[str]:
    """The SIMD back ends that this CPU has, widest first."""
    return list(_native.BACKENDS)


class _Options(NamedTuple):
    precision: str
    metric: str
    width: int
    list_size: int
    adaptive: bool
    scale: float | None
    backend: str
    threads: int


class Decoder:
    """A planned decoder for one code. Threads may share it; it releases the GIL while it decodes.

    precision: "f32", "i16" or "i8". The narrower, the faster.
    metric: "max-log", or "exact" in "f32".
    width: how many inputs are decided together.
    list_size: how many paths are kept, from 1 to 64.
    adaptive: use lists only on the frames that fail the CRC without them.
    scale: what float LLRs are multiplied by for "i16" and "i8". Without it they get 256 and 6, and a frame of
        floats or integers that is far from the range of the precision is brought into it.
    backend: "auto", "avx512", "avx2", "portable" or "reference".
    threads: the most threads that one call uses; 0 is all cores.
    """

    code: Code
    backend: str
    """The back end that runs."""
    scale: float | None
    operations: int
    """The vector operations for one frame or path."""
    memory: int
    """About the bytes of scratch memory of each decoding thread."""

    def __init__(
        self,
        code: Code,
        *,
        precision: str = "f32",
        metric: str = "max-log",
        width: int = 1,
        list_size: int = 1,
        adaptive: bool = False,
        scale: float | None = None,
        backend: str = "auto",
        threads: int = 0,
    ) -> None:
        width, list_size, threads = count("width", width), count("list_size", list_size), count("threads", threads)
        self._options = _Options(precision, metric, width, list_size, adaptive, scale, backend, threads)
        self._native = _native.Decoder(code._native, self._options)
        self.code = code
        self.backend, self.scale, self.operations, self.memory = self._native.facts()

    def decode(self, llrs: ArrayLike) -> NDArray[np.uint8]:
        """Decodes LLRs of shape (..., N) to message bits of shape (..., K).

        Arrays in C order of float32, float64, int16 or int8 are not copied.
        """
        frames = _arrays.with_last_axes("llrs", llrs, self.code.length)
        return self._run(self._native.decode, frames, frames.shape[:-1], 1, np.uint8, np.bool_)[0]

    def decode_with_status(self, llrs: ArrayLike) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
        """Also tells, in shape (...), which frames pass the CRC. Without a CRC all do."""
        frames = _arrays.with_last_axes("llrs", llrs, self.code.length)
        return self._run(self._native.decode, frames, frames.shape[:-1], 1, np.uint8, np.bool_)

    def decode_lanes(self, llrs: ArrayLike) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
        """Decodes groups of 64 frames, of shape (..., N, 64), without transposing them.

        Returns the messages in shape (..., K) and the CRC status in shape (...), with frame f in bit f.
        """
        groups = _arrays.with_last_axes("lane-major llrs", llrs, self.code.length, GROUP)
        return self._run(self._native.decode_lanes, groups, groups.shape[:-2], GROUP, np.uint64, np.uint64)

    def _run(
        self,
        decode: Callable[[int, NDArray[Any], NDArray[Any], NDArray[Any]], None],
        llrs: NDArray[Any],
        leading: tuple[int, ...],
        frames_each: int,
        bit_type: type[np.generic],
        flag_type: type[np.generic],
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        """Decodes in parts, between which Python can answer Ctrl-C."""
        _arrays.llr_type(llrs)
        items, dimension = math.prod(leading), self.code.dimension
        rows = llrs.reshape(items, self.code.length * frames_each)
        messages, crc_ok = np.empty((items, dimension), bit_type), np.zeros(items, flag_type)
        step = max(1, self._frames_between_interrupts() // frames_each)
        finds_scale = self._options.scale is None and self._options.metric == "max-log"
        for start in range(0, items, step):
            part = slice(start, start + step)
            flat = _arrays.flat_llrs(rows[part], frames_each, finds_scale)
            if start == 0 and self._options.scale is not None and (warning := self._native.warning(flat)):
                warnings.warn(warning, stacklevel=3)
            decode(start * frames_each, flat, messages[part].reshape(-1), crc_ok[part])
        return messages.reshape(*leading, dimension), crc_ok.reshape(leading)

    def _frames_between_interrupts(self) -> int:
        if self.backend == "reference":
            return 1
        return GROUP * max(2, int(_OPERATIONS_BETWEEN_INTERRUPTS / self._native.cost() / GROUP))

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Decoder, **self._options._asdict()), (self.code,)

    def __repr__(self) -> str:
        options = ", ".join(f"{name}={value!r}" for name, value in self._options._asdict().items())
        return f"Decoder({self.code!r}, {options})"
