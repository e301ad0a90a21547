"""How often a search for the RNTI accepts DCI, a wrong RNTI, noise and random bits. It prints a table in Markdown."""

from collections import Counter

import numpy as np

import convpolar

BITS = 40
RNTI = 0x4601
# Each is E and Eb/N0 in dB.
CASES = ((108, 4), (108, 6), (432, 3), (432, 5))
# The frames are drawn in parts, to save memory.
PARTS = 6
FRAMES_OF_A_PART = 50_000


def sniffer(bits: int, length: int) -> convpolar.Decoder:
    return convpolar.Decoder(convpolar.Code.nr("dci", bits, length), precision="i8", list_size=8)


def count(length: int, point: float, frames: int, seed: int) -> dict[str, int]:
    """What becomes of this many `frames` of each kind."""
    random = np.random.default_rng(seed)
    sent, llrs = convpolar.noisy_frames(convpolar.Code.nr("dci", BITS, length, rnti=RNTI), point, frames, seed=seed)
    variance = length / (2 * BITS * 10 ** (point / 10))
    noise = random.standard_normal(llrs.shape, np.float32) * 2 / variance**0.5
    random_bits = llrs * random.choice(np.array([1, -1], np.float32), llrs.shape)

    decoder = sniffer(BITS, length)
    found = decoder.find_rnti(llrs)
    is_right = (found.rnti == RNTI) & (found.messages == sent).all(axis=1)
    kinds = {
        "Decoded right": is_right,
        "Right, and accepted": is_right & found.accepted,
        "Accepted with a wrong RNTI": (found.rnti != RNTI) & found.accepted,
        "Noise accepted": decoder.find_rnti(noise).accepted,
        "Random bits accepted": decoder.find_rnti(random_bits).accepted,
        f"Accepted as A = {BITS + 4}": sniffer(BITS + 4, length).find_rnti(llrs).accepted,
    }
    return {name: int(flags.sum()) for name, flags in kinds.items()}


def main() -> None:
    for length, point in CASES:
        totals: Counter[str] = Counter()
        for seed in range(PARTS):
            totals.update(count(length, point, FRAMES_OF_A_PART, seed))
        if (length, point) == CASES[0]:
            print("| E | Eb/N0 |", " | ".join(totals), "|\n" + "|---" * (2 + len(totals)) + "|")
        print(f"| {length} | {point} dB |", " | ".join(f"{total:,}" for total in totals.values()), "|", flush=True)


if __name__ == "__main__":
    main()
