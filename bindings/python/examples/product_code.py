"""Decodes the product of two (64,57) Reed-Muller codes with soft output, by rows and columns in turn."""

import argparse

import numpy as np
from numpy.typing import NDArray

import convpolar

# The frame error rates of Chase-Pyndiah decoding by Eb/N0, from the AFF3CT project's error_rate_references.
CHASE_PYNDIAH = {2.5: 0.50, 2.75: 7.0e-2, 3.0: 1.3e-3}
ITERATIONS = 20
DAMPING = 0.5
FRAMES_AT_ONCE = 200

code = convpolar.Code(64, frozen=[0, 1, 2, 4, 8, 16, 32], systematic=True)
decoder = convpolar.Decoder(code, list_size=4)


def encode(messages: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """From shape (frames, 57, 57) to (frames, 64, 64)."""
    return code.encode(code.encode(messages).swapaxes(1, 2)).swapaxes(1, 2)


def decode(llrs: NDArray[np.float32]) -> NDArray[np.uint8]:
    """The reverse, from LLRs. A frame stops as soon as its rows and columns are all codewords."""
    messages = np.empty((len(llrs), code.k, code.k), np.uint8)
    unfinished = np.arange(len(llrs))
    prior = np.zeros_like(llrs)
    for half in range(2 * ITERATIONS):
        soft = decoder.decode_soft(llrs + prior)
        bits = (soft.soft_output < 0).astype(np.uint8)
        decided = bits[:, code.information][:, :, code.information]
        messages[unfinished] = decided.swapaxes(1, 2) if half % 2 else decided
        goes_on = (encode(decided) != bits).any(axis=(1, 2))
        if not goes_on.any():
            break
        # What were columns are the next rows.
        unfinished = unfinished[goes_on]
        llrs = llrs[goes_on].swapaxes(1, 2)
        prior = DAMPING * soft.extrinsic[goes_on].swapaxes(1, 2)
    return messages


def count_errors(eb_n0: float, frames: int, random: np.random.Generator) -> int:
    variance = 1 / (2 * code.rate**2 * 10 ** (eb_n0 / 10))
    messages = random.integers(0, 2, (frames, code.k, code.k), np.uint8)
    noise = random.standard_normal((frames, code.n, code.n), np.float32)
    received = convpolar.bpsk(encode(messages)) + variance**0.5 * noise
    return int((decode((2 * received / variance).astype(np.float32)) != messages).any(axis=(1, 2)).sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--errors", type=int, default=10, help="as many frames as give Chase-Pyndiah this many errors")
    errors_of_theirs = parser.parse_args().errors
    random = np.random.default_rng(1)
    print("Eb/N0   frames  errors       FER  Chase-Pyndiah")
    for eb_n0, theirs in CHASE_PYNDIAH.items():
        rounds = max(1, round(errors_of_theirs / theirs / FRAMES_AT_ONCE))
        errors = sum(count_errors(eb_n0, FRAMES_AT_ONCE, random) for _ in range(rounds))
        frames = rounds * FRAMES_AT_ONCE
        print(f"{eb_n0:5} {frames:8} {errors:7} {errors / frames:9.1e} {theirs:14.1e}", flush=True)


if __name__ == "__main__":
    main()
