"""Times a call on one frame. `convpolar bench -N 16 -d 1 --precision i8 --input f32 --batch 1` is the same in Rust."""

import timeit

import numpy as np

import convpolar

CALLS = 20_000

if __name__ == "__main__":
    for length, depth in [(16, 1), (1024, 1), (1024, 2)]:
        code = convpolar.Code.design(length, length // 2, depth=depth)
        names = {
            "decoder": convpolar.Decoder(code, precision="i8"),
            "frames": list(convpolar.noisy_frames(code, 3.0, CALLS)[1]),
            "out": np.empty(code.k, np.uint8),
        }
        for call in ("decode(llrs)", "decode(llrs, out=out)", "decode_with_status(llrs)"):
            seconds = min(timeit.repeat(f"for llrs in frames: decoder.{call}", globals=names, number=1, repeat=9))
            print(f"{code!r} {call}: {1e6 * seconds / CALLS:.2f} µs")
