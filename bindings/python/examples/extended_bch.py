"""The extended BCH (128,64) code from its parity-check matrix, with its columns in three orders.

It prints the frame error rate at 3 dB for each order and list size, as a table in Markdown.
"""

import warnings
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

import convpolar

# The field of 128 elements is taken modulo x^7 + x + 1.
MODULUS = 0b10000011
LISTS = (1, 16, 256, 4096)


def powers(modulus: int) -> list[int]:
    """The elements 1, x, x^2 and so on of a field, each as the number whose bits are its coefficients."""
    found = [1]
    while (following := min(2 * found[-1], 2 * found[-1] ^ modulus)) != 1:
        found.append(following)
    return found


def parity_check(modulus: int, distance: int, elements: Iterable[int]) -> NDArray[np.int64]:
    """A column for each of the field's `elements`, with the bits of its powers 0 to `distance` - 2."""
    cycle = powers(modulus)
    exponents = range(1, distance - 1)
    columns = [[1] + [cycle[cycle.index(it) * j % len(cycle)] if it else 0 for j in exponents] for it in elements]
    return np.vstack([np.transpose(columns) >> bit & 1 for bit in range(modulus.bit_length() - 1)])


def main() -> None:
    orders = {
        "As binary numbers": list(range(128)),
        "Cyclic": [*powers(MODULUS), 0],
        "Random": np.random.default_rng(1).permutation(128).tolist(),
    }
    print("| Order |", " | ".join(f"List of {size}" for size in LISTS), "|\n" + "|---" * (1 + len(LISTS)) + "|")
    for name, elements in orders.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            code = convpolar.Code.from_parity_check(parity_check(MODULUS, 22, elements))
        decoders = [convpolar.Decoder(code, precision="i8", list_size=size, adaptive=size > 1) for size in LISTS]
        points = [convpolar.simulate(decoder, 3, max_frames=2_000_000).points[0] for decoder in decoders]
        print(f"| {name} |", " | ".join(f"{point.fer:.1e}" for point in points), "|", flush=True)


if __name__ == "__main__":
    main()
