"""The decoder."""

from __future__ import annotations

import functools
import math
import warnings
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arguments, _arrays, _native
from ._arguments import count, flag, instance, real_or_none, text
from ._arrays import GROUP
from ._code import Code

Bits = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float32]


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
    risk: float | None = None


class SoftResult(NamedTuple):
    """What ``Decoder.decode_soft`` gives. Its LLRs have the unit and sign of those that went in.

    Attributes:
        messages, crc_ok: as from ``decode_with_status``.
        error_probability: in shape (...), the chance that each message is wrong. It is 1 where the CRC fails.
        soft_output: in shape (..., N), the LLRs of the bits that were sent, given the code.
        extrinsic: the same, each less the LLR that came in.
        soft_message: in shape (..., K), the LLRs of the message bits.
    """

    messages: Bits
    crc_ok: Flags
    error_probability: Floats
    soft_output: Floats
    extrinsic: Floats
    soft_message: Floats


class RntiResult(NamedTuple):
    """What ``Decoder.find_rnti`` gives.

    Attributes:
        messages: in shape (..., A).
        rnti: in shape (...), the most likely RNTI of each frame.
        accepted: whether to trust it: the error probability is at most 0.001, and so are the odds of random bits.
        error_probability: the chance that the message or the RNTI is wrong, if the frame is DCI at all.
    """

    messages: Bits
    rnti: NDArray[np.uint16]
    accepted: Flags
    error_probability: Floats


class Decoder:
    """A planned decoder for one code. Threads may share it; it releases the GIL while it decodes.

    precision: "f32", "i16" or "i8", or np.float32, np.int16 or np.int8. The narrower, the faster.
    metric: "max-log", which is also called "min-sum", or "exact" in "f32".
    width: how many inputs are decided together.
    list_size: how many paths are kept, from 1 to 4096.
    adaptive: use lists only on the frames that fail the CRC without them, or whose risk is too high.
    risk: an adaptive list grows while the chance that it lacks the sent word is above this. Without it, that is 0.01
        for a code without a CRC, and there is no limit for one with a CRC. Giving it makes the list adaptive.
    scale: what float LLRs are multiplied by for "i16" and "i8". Without it they get 256 and 6, and a frame of
        floats or integers that is far from the range of the precision is brought into it.
    backend: "auto", "avx512", "avx2", "portable" or "reference".
    threads: the most threads that one call uses; 0 is all cores.

    Attributes:
        code: the code that it decodes.
        backend: the back end that runs.
        scale: the scale that was set, or the default of the precision.
        risk: the risk that applies, if any.
        operations: the vector operations for one frame or path.
        memory: about the bytes of scratch memory of each decoding thread.
    """

    code: Code
    backend: str
    scale: float | None
    risk: float | None
    operations: int
    memory: int

    def __init__(
        self,
        code: Code,
        *,
        precision: DTypeLike = "f32",
        metric: str = "max-log",
        width: int = 1,
        list_size: int = 1,
        adaptive: bool = False,
        risk: float | None = None,
        scale: float | None = None,
        backend: str = "auto",
        threads: int = 0,
    ) -> None:
        self._options = _Options(
            _arguments.precision(precision),
            text("metric", metric),
            count("width", width),
            count("list_size", list_size),
            flag("adaptive", adaptive),
            real_or_none("scale", scale),
            text("backend", backend),
            count("threads", threads),
            real_or_none("risk", risk),
        )
        self._native = _native.Decoder(instance("code", code, Code)._native, self._options)
        self.code = code
        self.backend, self.scale, self.risk, self.operations, self.memory = self._native.facts()

    @overload
    def decode(
        self, llrs: ArrayLike, *, out: Bits | None = None, packed: bool = False, return_codeword: Literal[False] = False
    ) -> Bits: ...
    @overload
    def decode(
        self, llrs: ArrayLike, *, out: Bits | None = None, packed: bool = False, return_codeword: Literal[True]
    ) -> tuple[Bits, Bits]: ...
    def decode(
        self, llrs: ArrayLike, *, out: Bits | None = None, packed: bool = False, return_codeword: bool = False
    ) -> Any:
        """Decodes LLRs of shape (..., N) to message bits of shape (..., K).

        Arrays in C order of float32, float64, int16 or int8 are not copied. LLRs that are all 0 or 1, like bits,
        get a warning, or in a wider integer type a TypeError.

        out: an array of uint8 to write the messages to. It is also returned.
        packed: give bytes of shape (..., ceil(K / 8)), as ``np.packbits(bits, axis=-1)`` would.
        return_codeword: also return the codewords of the messages, in shape (..., N).
        """
        result = self._native.decode_directly(llrs, out, packed, False, return_codeword)
        return self._decode_in_parts(llrs, out, packed, False, return_codeword) if result is None else result

    @overload
    def decode_with_status(
        self, llrs: ArrayLike, *, out: Bits | None = None, packed: bool = False, return_codeword: Literal[False] = False
    ) -> tuple[Bits, Flags]: ...
    @overload
    def decode_with_status(
        self, llrs: ArrayLike, *, out: Bits | None = None, packed: bool = False, return_codeword: Literal[True]
    ) -> tuple[Bits, Flags, Bits]: ...
    def decode_with_status(
        self, llrs: ArrayLike, *, out: Bits | None = None, packed: bool = False, return_codeword: bool = False
    ) -> Any:
        """Like ``decode``, and after the messages it tells, in shape (...), which pass the CRC. Without one all do.

        A frame with fewer LLRs other than 0 than message and CRC bits fails the CRC, as it cannot tell them all.
        """
        result = self._native.decode_directly(llrs, out, packed, True, return_codeword)
        return self._decode_in_parts(llrs, out, packed, True, return_codeword) if result is None else result

    def decode_with_error_probability(self, llrs: ArrayLike) -> tuple[Bits, Floats]:
        """Like ``decode``, and after the messages it tells, in shape (...), the chance that each is wrong.

        That is 1 where the CRC fails. It needs true LLRs: integers count as true LLRs times the decoder's ``scale``.
        """
        messages, _, error_probability = self._decode_soft(llrs, [()])
        return messages, error_probability

    def decode_soft(self, llrs: ArrayLike) -> SoftResult:
        """Like ``decode_with_error_probability``, and also gives the LLRs of the sent bits and of the message."""
        length, dimension = self.code.length, self.code.dimension
        return SoftResult(*self._decode_soft(llrs, [(), (length,), (length,), (dimension,)]))

    def _decode_soft(self, llrs: ArrayLike, shapes: list[tuple[int, ...]]) -> list[Any]:
        """The messages, the CRC status, and the first soft results, which have these shapes for each frame."""
        frames = _arrays.with_last_axes("llrs", llrs, self.code.length)
        _arrays.check_unit(frames)
        leading = frames.shape[:-1]
        total = math.prod(leading)
        messages = np.empty((total, self.code.dimension), np.uint8)
        crc_ok = np.zeros(total, np.bool_)
        soft = [np.empty((total, *shape), np.float32) for shape in shapes]
        for part, flat in self._parts(frames, 1, stacklevel=4):
            self._native.decode_soft(part.start, flat, (messages[part], crc_ok[part], None), [r[part] for r in soft])
        results: list[NDArray[Any]] = [messages, crc_ok, *soft]
        return [result.reshape(leading + result.shape[1:]) for result in results]

    def find_rnti(self, llrs: ArrayLike) -> RntiResult:
        """Decodes DCI to any user, and tells each frame's RNTI. That of the code is ignored. It needs true LLRs."""
        if self.code.rnti is None:
            raise ValueError(f"only a dci code of 5G NR has an RNTI to find, not {self.code._native}")
        frames = _arrays.with_last_axes("llrs", llrs, self.code.length)
        _arrays.check_unit(frames)
        leading = frames.shape[:-1]
        total = math.prod(leading)
        messages = np.empty((total, self.code.dimension), np.uint8)
        rnti = np.empty(total, np.uint16)
        accepted = np.zeros(total, np.bool_)
        errors = np.empty(total, np.float32)
        for part, flat in self._parts(frames, 1, stacklevel=3):
            self._native.find_rnti(part.start, flat, (messages[part], accepted[part], None), rnti[part], errors[part])
        results: list[NDArray[Any]] = [messages, rnti, accepted, errors]
        return RntiResult(*(result.reshape(leading + result.shape[1:]) for result in results))

    def decode_lanes(self, llrs: ArrayLike) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
        """Decodes groups of 64 frames, of shape (..., N, 64), without transposing them.

        Returns the messages in shape (..., K) and the CRC status in shape (...), with frame f in bit f.
        """
        groups = _arrays.with_last_axes("lane-major llrs", llrs, self.code.length, GROUP)
        leading, dimension = groups.shape[:-2], self.code.dimension
        messages, crc_ok = np.empty((math.prod(leading), dimension), np.uint64), np.zeros(math.prod(leading), np.uint64)
        for part, flat in self._parts(groups, GROUP, stacklevel=3):
            self._native.decode_lanes(part.start * GROUP, flat, messages[part].reshape(-1), crc_ok[part])
        return messages.reshape(*leading, dimension), crc_ok.reshape(leading)

    def _decode_in_parts(self, llrs: ArrayLike, out: Bits | None, packed: bool, status: bool, codewords: bool) -> Any:
        """Any call that the native part does not take directly: a long one, one to convert, or a wrong one."""
        frames, packed = _arrays.with_last_axes("llrs", llrs, self.code.length), flag("packed", packed)
        leading, size = frames.shape[:-1], self.code._message_size(packed)
        total, shape = math.prod(leading), (*leading, size)
        messages = np.empty(shape, np.uint8) if out is None else _arrays.check_out(out, shape, frames)
        filled = np.asarray(messages) if messages.flags.c_contiguous else np.empty(shape, np.uint8)
        results = (
            filled.reshape(total, size),
            np.zeros(total, np.bool_) if status else None,
            np.empty((total, self.code.length), np.uint8) if flag("return_codeword", codewords) else None,
        )
        for part, flat in self._parts(frames, 1, stacklevel=4):
            self._native.decode(part.start, flat, tuple(None if r is None else r[part] for r in results), packed)
        if not messages.flags.c_contiguous:
            messages[...] = filled
        further = [result.reshape(leading + result.shape[1:]) for result in results[1:] if result is not None]
        return (messages, *further) if further else messages

    def _parts(self, llrs: NDArray[Any], frames_each: int, stacklevel: int) -> Iterator[tuple[slice, NDArray[Any]]]:
        """Cuts rows of that many frames into parts, between which Python can answer Ctrl-C, and converts each."""
        _arrays.check_llrs(llrs, stacklevel)
        rows = llrs.reshape(-1, self.code.length * frames_each)
        step = max(1, self._native.frames_in_a_call // frames_each)
        finds_scale = self._options.scale is None and self._native.is_max_log()
        for start in range(0, len(rows), step):
            flat = _arrays.flat_llrs(rows[start : start + step], frames_each, finds_scale)
            if start == 0 and (warning := self._native.warning(flat)):
                warnings.warn(warning, stacklevel=stacklevel)
            yield slice(start, start + step), flat

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Decoder, **self._options._asdict()), (self.code,)

    def __repr__(self) -> str:
        options = ", ".join(f"{name}={value!r}" for name, value in self._options._asdict().items())
        return f"Decoder({self.code!r}, {options})"
