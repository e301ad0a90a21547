#!/usr/bin/env python3
"""Times convpolar at the 24 points of the ISTC 2025 latency contest, and measures its error rates there.

Each call takes one frame of floats. The decoder is the plain polar code's adaptive list in 8 bits, and
each code is designed for its point. It prints a table in Markdown. Run nothing else meanwhile.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any, NamedTuple


class Point(NamedTuple):
    length: int
    dimension: int
    decibels: float
    crc: str
    list_size: int


# The contest's Eb/N0 for a frame error rate of 1e-3, and then for 1e-5.
POINTS = [
    Point(256, 64, 2.15, "0x313", 64),
    Point(512, 128, 1.60, "0x409", 64),
    Point(1024, 256, 1.25, "crc11", 64),
    Point(2048, 512, 1.10, "crc11", 32),
    Point(128, 64, 3.15, "0x313", 32),
    Point(256, 128, 2.55, "0x409", 64),
    Point(512, 256, 2.15, "crc11", 64),
    Point(1024, 512, 1.90, "crc11", 32),
    Point(80, 64, 5.05, "0x313", 64),
    Point(160, 128, 4.40, "0x633", 64),
    Point(320, 256, 4.10, "crc11", 32),
    Point(640, 512, 3.75, "crc11", 16),
    Point(256, 64, 3.35, "0x6e57", 64),
    Point(512, 128, 2.60, "crc16", 64),
    Point(1024, 256, 2.25, "crc16", 64),
    Point(2048, 512, 1.85, "crc16", 64),
    Point(128, 64, 4.60, "0x313", 64),
    Point(256, 128, 3.45, "crc11", 64),
    Point(512, 256, 3.10, "crc11", 64),
    Point(1024, 512, 2.70, "crc16", 64),
    Point(80, 64, 6.45, "0x313", 64),
    Point(160, 128, 5.35, "crc11", 64),
    Point(320, 256, 5.00, "crc11", 64),
    Point(640, 512, 4.55, "crc11", 64),
]


def construct(program: str, point: Point, path: Path) -> None:
    flags = f"-d 1 -N {point.length} -K {point.dimension} --crc {point.crc} --design {point.decibels}"
    subprocess.run([program, "construct", *flags.split(), "-o", path], check=True, capture_output=True)


def measure(program: str, command: str, point: Point, code: Path) -> dict[str, Any]:
    """The figures of one run of `bench` or `simulate`."""
    # With the scale set, both commands round the LLRs alike.
    decoder = f"--precision i8 --scale 6 --list {point.list_size} --adaptive"
    flags = f"{command} {decoder} --points {point.decibels} --json -"
    output = subprocess.run([program, *flags.split(), "--code", code], check=True, stdout=subprocess.PIPE).stdout
    figures: dict[str, Any] = json.loads(output)["points"][0]
    return figures


def time_calls(program: str, point: Point, code: Path) -> dict[str, Any]:
    return measure(program, "bench --batch 1 --input f32 --seconds 0.15", point, code)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--convpolar", default=str(Path(__file__).parents[1] / "target/release/convpolar"))
    parser.add_argument("--rounds", type=int, default=9, help="the best of so many runs is taken")
    parser.add_argument("--frames", type=int, default=10_000_000, help="the most frames for an error rate")
    arguments = parser.parse_args()
    if arguments.rounds < 1 or arguments.frames < 1:
        parser.error("--rounds and --frames must be at least 1")

    print("| (N,K) | Eb/N0 | CRC | List | Mean µs | 99th percentile | FER (errors) |\n" + "|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        program, code = arguments.convpolar, Path(folder, "code.json")
        for point in POINTS:
            construct(program, point, code)
            runs = [time_calls(program, point, code) for _ in range(arguments.rounds)]
            best = min(runs, key=lambda run: run["mean_call_seconds"])
            simulate = f"simulate --seed 7 --frame-errors 1000 --max-frames {arguments.frames}"
            errors = measure(program, simulate, point, code)
            print(
                f"| ({point.length},{point.dimension}) | {point.decibels:.2f} | `{point.crc}` | {point.list_size} "
                f"| {1e6 * best['mean_call_seconds']:.3g} | {1e6 * best['p99_call_seconds']:.3g} "
                f"| {errors['fer']:.1e} ({errors['frame_errors']}) |",
                flush=True,
            )


if __name__ == "__main__":
    try:
        main()
    except (OSError, subprocess.CalledProcessError) as error:
        raise SystemExit(f"error: {error}") from error
