"""The part of compare.py that times convpolar beside an older convpolar.

Both decode the same code. A time is the best of the rounds, which repeats far better than a median.
"""

import argparse
import json
from pathlib import Path

from programs import output_of

I8 = "--precision i8"
AVX2 = f"{I8} --backend avx2"
HALF = "-N 1024 -K 512"
WITH_CRC = f"{HALF} --crc crc11"

# The group that --only names, the row's name, the code and the decoder. Each runs at depths 1 and 2.
BOTH_DEPTHS = [
    ("sc", "SC", HALF, I8),
    ("sc", "SC on AVX2", HALF, AVX2),
    ("f32", "SC in f32", HALF, ""),
    ("lists", "List of 8", WITH_CRC, f"{I8} --list 8"),
    ("lists", "List of 8 on AVX2", WITH_CRC, f"{AVX2} --list 8"),
    ("lists", "List of 32", WITH_CRC, f"{I8} --list 32"),
    ("short", "(32,16)", "-N 32 -K 16", I8),
    ("long", "(65536,32768)", "-N 65536 -K 32768 --design-frames 256", I8),
    ("floats", "SC from f32", HALF, f"{I8} --input f32"),
    ("floats", "SC from f64", HALF, f"{I8} --input f64"),
    ("single", "One frame", HALF, f"{I8} --batch 1"),
    ("single", "One frame from f32", HALF, f"{I8} --batch 1 --input f32"),
    ("single", "One frame on AVX2", HALF, f"{AVX2} --batch 1"),
    ("single", "One frame in f32", HALF, "--batch 1"),
    ("single", "One frame, list of 8", WITH_CRC, f"{I8} --list 8 --batch 1"),
]
ROWS = [(key, name, 2, depth, code, decoder) for key, name, code, decoder in BOTH_DEPTHS for depth in (1, 2)]
ROWS += [
    ("codes", "SC", breadth, depth, "-N 729 -K 364" if breadth == 3 else HALF, I8)
    for breadth in (2, 3, 4)
    for depth in (1, 2, 3, 4)
    if breadth > 2 or depth > 2
]
KEYS = {row[0] for row in ROWS}


def microseconds(program: Path, code: Path, decoder: str, seconds: float) -> float:
    text = output_of(program, f"bench {decoder} --seconds {seconds} --json - --code", str(code))
    return 1e6 / float(json.loads(text)["codewords_per_second"])


def compare(options: argparse.Namespace, folder: Path) -> None:
    """Prints the table. A version that cannot be given another input type gets the decoder's own."""
    takes_input, code = "--input" in output_of(options.other, "bench --help"), folder / "code.json"
    print("| Decoder | Code | µs a frame | Older | Ratio |\n" + "|---" * 5 + "|")
    for key, name, breadth, depth, sizes, decoder in ROWS:
        if key not in (options.only or KEYS):
            continue
        # The older version is sure to read a file of its own.
        output_of(options.other, f"construct -b {breadth} -d {depth} {sizes} --design 3 -o", str(code))
        older = decoder if takes_input else decoder.split(" --input")[0]
        sides = [(options.convpolar, decoder), (options.other, older)]
        seconds = options.seconds or 0.15
        rounds = [[microseconds(side, code, flags, seconds) for side, flags in sides] for _ in range(options.rounds)]
        ours, theirs = (min(times) for times in zip(*rounds, strict=True))
        remark = "" if older == decoder else " from i8"
        cells = [name, f"CP({breadth},{depth})", f"{ours:.3g}", f"{theirs:.3g}{remark}", f"**{theirs / ours:.2f}**"]
        print(f"| {' | '.join(cells)} |", flush=True)
