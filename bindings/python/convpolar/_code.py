"""Codes: building, storing and encoding."""

from __future__ import annotations

import functools
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _arrays, _conventions, _distance, _files, _matrices, _native
from ._arguments import count, either, flag, real_or_none, text, wrong_type
from ._circuit import Circuit, cone_ends

# What a bare length means. A design is this package's own, but a set or order nearly always comes from a tool for the
# plain polar code.
_DEPTH_OF_A_DESIGN = 2
_DEPTH_OF_A_SET = 1


class Code:
    """A circuit with a frozen set, and optionally a CRC and systematic encoding.

    Most codes come from ``Code.design``, ``Code.nr`` or ``Code.load``. Here the frozen set is given.

    ``circuit`` may be just N, also as ``n``. That is the plain polar code unless ``depth`` says otherwise, since
    nearly all sets from elsewhere are made for it. A set that looks like one for CP(2,2) then gets a ``UserWarning``.

    ``frozen`` holds indices from 0, or is a mask, or a mask in hexadecimal such as "0xFEE8", whose highest bit is the
    first input. ``crc`` is a length such as 16, a name such as "crc24c", or a polynomial such as "0x11021". It takes
    the last non-frozen inputs.

    For a set from another tool: ``information`` takes the inputs that are not frozen instead, such as the rate profile
    of a PAC code, ``one_based`` counts from 1, and ``bit_reversed`` reverses the bits (or base-b digits) of each index.
    A set that fits the circuit far better in another reading gets a ``UserWarning``, as does one that is bad in all.
    ``convolution`` makes a PAC code as ``with_convolution`` does, and has its set judged as one for a list.

    Attributes:
        circuit: its ``Circuit``.
        length: N, the transmitted bits.
        dimension: K, the message bits, without the CRC.
        frozen: the frozen inputs, in rising order. Parity inputs are among them.
        information: the other inputs, which carry the message and the CRC.
        crc: its name or polynomial, or None.
        systematic: whether a codeword shows the message.
        parity: each parity input, followed by the earlier inputs that it is the sum of.
        convolution: the polynomial of a PAC code in octal, or None.
        nr_kind: "uci", "dci" or "bch" for a code of 5G NR, or None. The circuit, inputs and CRC are then those of
            each block.
        rnti: that of a "dci" code, or None.
    """

    circuit: Circuit
    length: int
    dimension: int
    frozen: NDArray[np.int64]
    crc: str | None
    systematic: bool
    parity: tuple[tuple[int, ...], ...]
    convolution: str | None
    nr_kind: str | None
    rnti: int | None

    def __init__(
        self,
        circuit: Circuit | int | None = None,
        frozen: ArrayLike | Iterable[int] | None = None,
        *,
        n: int | None = None,
        depth: int | None = None,
        information: ArrayLike | Iterable[int] | None = None,
        one_based: bool = False,
        bit_reversed: bool = False,
        crc: str | int | None = None,
        systematic: bool = False,
        convolution: str | None = None,
    ) -> None:
        is_bare = not isinstance(circuit, Circuit)
        if is_bare and isinstance(frozen, numbers.Real):
            raise TypeError(f"{wrong_type('frozen', 'a set of inputs', frozen)}; Code.design(N, K) chooses a code")
        circuit = _circuit(circuit, n, None, depth, _DEPTH_OF_A_SET)
        inputs = _conventions.frozen_inputs(circuit, frozen, information, one_based, bit_reversed)
        self._adopt(_native.Code(circuit._native, inputs, _arguments.crc(crc), flag("systematic", systematic)))
        if convolution is not None:
            self._adopt(self.with_convolution(convolution)._native)
        doubts = self._native.warnings()
        if is_bare and depth is None:
            doubts += _conventions.deeper_doubts(circuit, self.frozen)
        _conventions.warn(doubts, information=information is not None, one_based=one_based, bit_reversed=bit_reversed)

    def _adopt(self, native: _native.Code) -> Code:
        self._native = native
        circuit, self.dimension, self.crc, self.systematic = native.parts()
        self.circuit = Circuit(*circuit.parameters())
        self.length, self.convolution = native.length(), native.convolution()
        self.parity = tuple(tuple(entry.tolist()) for entry in native.parity())
        self.nr_kind, self.rnti = native.standard()
        self.frozen = native.frozen().astype(np.int64)
        self.frozen.flags.writeable = False
        return self

    @functools.cached_property
    def information(self) -> NDArray[np.int64]:
        """The inputs that are not frozen, in rising order."""
        inputs = np.delete(np.arange(self.circuit.inputs, dtype=np.int64), self.frozen)
        inputs.flags.writeable = False
        return inputs

    @property
    def n(self) -> int:
        """The same as ``length``."""
        return self.length

    @property
    def k(self) -> int:
        """The same as ``dimension``."""
        return self.dimension

    @property
    def rate(self) -> float:
        """K / N."""
        return self.dimension / self.length

    @classmethod
    def design(
        cls,
        circuit: Circuit | int | None = None,
        dimension: int | None = None,
        *,
        n: int | None = None,
        k: int | None = None,
        breadth: int | None = None,
        depth: int | None = None,
        crc: str | int | None = None,
        systematic: bool = False,
        channel: str = "awgn",
        modulation: str = "bpsk",
        interleave: bool = False,
        point: float | None = None,
        method: str = "monte-carlo",
        for_list: int = 1,
        seed: int = 0,
        frames: int | None = None,
        threads: int = 0,
    ) -> Code:
        """Chooses the frozen set for ``dimension`` message bits; a CRC comes on top.

        ``circuit`` may be just N: ``Code.design(1024, 512)`` is a CP(2,2) code, unless ``breadth`` or ``depth``
        says otherwise. ``depth=1`` gives a plain polar code. N and K may also be given as ``n`` and ``k``.

        ``channel`` is "awgn", "bsc", "bec" or "rayleigh", and ``point`` is Eb/N0 in dB or a probability.
        Without a point, one is picked where the frame error rate will be about 1e-2 to 1e-3.
        The Eb/N0 is that of ``modulation``: "bpsk", "qpsk", "16qam", "64qam" or "256qam". The design allows for the
        unequal bits of a symbol, which the codeword fills in order, or with ``interleave`` in any random order.

        ``method`` is "monte-carlo", which samples ``frames`` frames, "reed-muller", or the paper's "undetected".
        ``for_list`` designs for a list of that size at ``point``, which adds parity inputs.
        ``threads`` is the most threads that it uses; 0 is all cores. The code does not depend on it.
        """
        circuit = _circuit(circuit, n, breadth, depth, _DEPTH_OF_A_DESIGN)
        design = _design(circuit, _dimension(dimension, k), crc, systematic, threads)
        design = design.modulation(text("modulation", modulation), flag("interleave", interleave))
        native = _build(design.for_list(count("for_list", for_list)), channel, point, method, seed, frames)[0]
        _conventions.warn(native.warnings())
        return cls.__new__(cls)._adopt(native)

    @classmethod
    def from_order(
        cls,
        circuit: Circuit | int | None = None,
        dimension: int | None = None,
        order: ArrayLike | Iterable[int] | None = None,
        *,
        n: int | None = None,
        k: int | None = None,
        depth: int | None = None,
        ranks: bool = False,
        least_reliable_first: bool = False,
        one_based: bool = False,
        bit_reversed: bool = False,
        crc: str | int | None = None,
        systematic: bool = False,
    ) -> Code:
        """The code from an order of the inputs, most reliable first. A longer order serves a shorter code.

        3GPP's table needs ``least_reliable_first``. With ``ranks``, entry i is the rank of input i instead: rank 0, or
        1 with ``one_based``, is the most reliable, or the least with ``least_reliable_first``.

        ``k`` is another name for ``dimension``. The other keywords, and the warnings, are those of ``Code``. So a bare
        length is the plain polar code, and an order that was designed for CP(2,2) needs ``depth=2``.
        """
        is_bare = not isinstance(circuit, Circuit)
        circuit = _circuit(circuit, n, None, depth, _DEPTH_OF_A_SET)
        design = _design(circuit, _dimension(dimension, k), crc, systematic)
        if order is None:
            raise TypeError("the argument order is missing")
        inputs = _conventions.best_first(circuit, order, ranks, least_reliable_first, one_based, bit_reversed)
        code = cls.__new__(cls)._adopt(design.build_from_order(inputs))
        doubts = design.order_warnings(inputs)
        if is_bare and depth is None:
            doubts += _conventions.deeper_doubts(circuit, code.frozen)
        _conventions.warn(doubts, ranks=ranks, least_reliable_first=least_reliable_first, bit_reversed=bit_reversed)
        return code

    @classmethod
    def from_parity_check(cls, matrix: Any, circuit: Circuit | None = None, *, depth: int | None = None) -> Code:
        """The code of a parity-check matrix of shape (checks, N), as parity inputs. Rows may depend on each other.

        ``matrix`` may also be a sparse one of SciPy. Without a ``circuit`` or a ``depth``, the depth is 1.
        The circuit and the order of the columns decide the list that the code needs. A poor fit gets a ``UserWarning``.
        """
        entries = _matrices.binary(matrix)
        columns = entries.shape[1]
        circuit = _circuit(columns if circuit is None else circuit, None, None, depth, _DEPTH_OF_A_SET)
        if circuit.length != columns:
            raise ValueError(f"the matrix has {columns} columns, but the circuit has the length {circuit.length}")
        native = _native.Code.from_parity_check(circuit._native, entries.reshape(-1))
        _conventions.warn(native.warnings())
        return cls.__new__(cls)._adopt(native)

    @classmethod
    def nr(
        cls,
        kind: str,
        dimension: int | None = None,
        length: int | None = None,
        *,
        k: int | None = None,
        n: int | None = None,
        rnti: int = 0,
    ) -> Code:
        """A code of 5G NR: the whole chain from ``dimension`` (A) message bits to the ``length`` (E) that are sent.

        ``kind`` is "uci", "dci" or "bch". Only "dci" has an ``rnti``. A and E may also be given as ``k`` and ``n``.
        """
        if count("rnti", rnti) > 0xFFFF:
            raise ValueError(f"rnti must be from 0 to 65535, not {rnti}")
        length = count("length" if n is None else "n", either("length", length, "n", n))
        native = _native.Code.nr(text("kind", kind), _dimension(dimension, k), length, int(rnti))
        return cls.__new__(cls)._adopt(native)

    def with_parity(self, parity: Iterable[Iterable[int]]) -> Code:
        """The code in which some frozen inputs are sums: ``[[9, 3, 5]]`` makes input 9 the XOR of 3 and 5."""
        try:
            entries = [[count("parity", index) for index in entry] for entry in parity]
        except TypeError:
            raise TypeError("parity must be lists of indices, such as [[9, 3, 5]]") from None
        return Code.__new__(Code)._adopt(self._native.with_parity(entries))

    def with_convolution(self, convolution: str) -> Code:
        """The PAC code with this polynomial, in octal digits such as "133"."""
        if not isinstance(convolution, str):
            raise TypeError(f'convolution must be a string of octal digits, such as "133", not {convolution!r}')
        return Code.__new__(Code)._adopt(self._native.with_convolution(convolution))

    @classmethod
    def from_json(cls, text: str) -> Code:
        return cls.__new__(cls)._adopt(_native.Code.from_json(_arguments.text("text", text)))

    def to_json(self) -> str:
        return self._native.to_json()

    @classmethod
    def load(cls, path: _files.PathLike) -> Code:
        """Reads a code file."""
        try:
            code = cls.from_json(_files.read(path))
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        _conventions.warn(code._native.warnings())
        return code

    def save(self, path: _files.PathLike) -> None:
        """Writes the code file."""
        _files.write(path, self.to_json())

    def to_svg(self, cone: range = range(0)) -> str:
        """Like ``Circuit.to_svg``, with the frozen inputs marked."""
        return self._native.to_svg(*cone_ends(cone))

    def generator_matrix(self) -> NDArray[np.uint8]:
        """G of shape (K, N), for the bits that are sent: ``encode(m)`` is ``m @ G % 2``. A "dci" code has none."""
        return self._native.matrix(False).reshape(-1, self.length)

    def parity_check_matrix(self) -> NDArray[np.uint8]:
        """H of shape (N - K, N): ``H @ x % 2`` is 0 for the codewords x, and for no others."""
        return self._native.matrix(True).reshape(-1, self.length)

    def distance(
        self, *, max_seconds: float | None = None, progress: _distance.Watcher | bool | None = None
    ) -> _distance.Distance:
        """The least weight of a codeword, and how many have it. After ``max_seconds`` it gives what it knows.

        ``progress=True`` shows a line. A function gets what is known about ten times a second.
        """
        return _distance.search(self._native, max_seconds, progress)

    def encode(self, messages: ArrayLike | bytes, *, packed: bool = False) -> NDArray[np.uint8]:
        """Encodes bits of shape (..., K) to shape (..., N). ``convpolar.bpsk`` makes symbols of those.

        With ``packed``, the messages are bytes of shape (..., ceil(K / 8)), as ``np.packbits(bits, axis=-1)``
        gives them. One may also be a ``bytes``.
        """
        if packed := flag("packed", packed):
            messages = np.frombuffer(messages, np.uint8) if isinstance(messages, bytes) else messages
        given = _arrays.with_last_axes("messages", messages, self._message_size(packed))
        flat = _arrays.flat_bytes("messages", given) if packed else _arrays.flat_bits("messages", given)
        codewords = np.empty((*given.shape[:-1], self.length), np.uint8)
        self._native.encode(flat, codewords.reshape(-1), packed)
        return codewords

    def _message_size(self, packed: bool) -> int:
        return (self.dimension + 7) // 8 if packed else self.dimension

    def encode_lanes(self, messages: NDArray[np.uint64]) -> NDArray[np.uint64]:
        """Encodes words of shape (..., K) to shape (..., N). Bit f of a word belongs to frame f of 64."""
        words = _arrays.with_last_axes("messages", messages, self.dimension)
        if words.dtype != np.uint64:
            raise TypeError(f"lane-major messages must be uint64, not {words.dtype}")
        codewords = np.empty((*words.shape[:-1], self.length), np.uint64)
        self._native.encode_lanes(np.require(words, np.uint64, ["C", "A"]).reshape(-1), codewords.reshape(-1))
        return codewords

    def audit(self, llrs: ArrayLike, message: ArrayLike, *, metric: str = "max-log", width: int = 1) -> float:
        """Audits a successive-cancellation decoder's message for one frame with the tensor-network reference.

        Returns the most by which a decision fell short of the best, in ln of likelihood: 0 if all were right.
        """
        frame = _arrays.flat_llrs(_arrays.with_last_axes("llrs", llrs, self.length))
        bits = _arrays.flat_bits("message", _arrays.with_last_axes("message", message, self.dimension))
        return self._native.audit(text("metric", metric), count("width", width), frame.tolist(), bits.tolist())

    def _identity(self) -> tuple[Any, ...]:
        standard = self.nr_kind, self.dimension, self.length, self.rnti
        return self.circuit, self.frozen.tobytes(), self.crc, self.systematic, self.parity, self.convolution, standard

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __reduce__(self) -> tuple[Any, ...]:
        return Code.from_json, (self.to_json(),)

    def __repr__(self) -> str:
        return f"<Code {self._native}>"


def reliability_order(
    circuit: Circuit | int | None = None,
    dimension: int | None = None,
    *,
    n: int | None = None,
    k: int | None = None,
    depth: int | None = None,
    crc: str | int | None = None,
    channel: str = "awgn",
    modulation: str = "bpsk",
    interleave: bool = False,
    point: float | None = None,
    method: str = "monte-carlo",
    seed: int = 0,
    frames: int | None = None,
    threads: int = 0,
) -> NDArray[np.int64]:
    """The order behind ``Code.design``: all inputs, most reliable first.

    The arguments are those of ``Code.design``: a bare length is CP(2,2).
    """
    circuit = _circuit(circuit, n, None, depth, _DEPTH_OF_A_DESIGN)
    design = _design(circuit, _dimension(dimension, k), crc, False, threads)
    design = design.modulation(text("modulation", modulation), flag("interleave", interleave))
    return _build(design, channel, point, method, seed, frames)[1].astype(np.int64)


def _circuit(
    circuit: Circuit | int | None, n: int | None, breadth: int | None, depth: int | None, default_depth: int
) -> Circuit:
    """The circuit itself, or the one of that length."""
    given = either("circuit", circuit, "n", None if n is None else count("n", n))
    if isinstance(given, Circuit):
        if breadth is not None or depth is not None:
            raise TypeError("breadth and depth go with a length, not with a Circuit")
        return given
    try:
        length = count("the length", given)
    except TypeError:
        raise wrong_type("circuit", "a Circuit or a length", given) from None
    return Circuit(2 if breadth is None else breadth, default_depth if depth is None else depth, length)


def _dimension(dimension: int | None, k: int | None) -> int:
    return count("dimension" if k is None else "k", either("dimension", dimension, "k", k))


def _design(
    circuit: Circuit, dimension: int, crc: str | int | None, systematic: bool, threads: int = 0
) -> _native.Design:
    return _native.Design(
        circuit._native,
        dimension,
        _arguments.crc(crc),
        flag("systematic", systematic),
        count("threads", threads),
    )


def _build(
    design: _native.Design, channel: str, point: float | None, method: str, seed: int, frames: int | None
) -> tuple[_native.Code, NDArray[np.uintp]]:
    where = text("channel", channel), real_or_none("point", point)
    sample = count("seed", seed), None if frames is None else count("frames", frames)
    return design.build(*where, text("method", method), *sample)
