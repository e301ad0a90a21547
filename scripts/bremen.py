"""The part of compare.py that times one frame beside `pcsim`, the simulator of ant-uni-bremen/polar-codes.

Its time for a frame starts at float LLRs, so ours does too. A time is the best of the rounds, and
for `pcsim` also the best of its precisions and of its systematic and other decoders.
"""

import argparse
import csv
import subprocess
import sys
from pathlib import Path

from programs import output_of
from versions import microseconds

KEYS = {"single"}
POINT = 3
# It always sweeps from a low Eb/N0. Eight is the least count of points that reaches the highest.
PEER = f"single -n 1024 -r 0.5 -l 1 -e none -d 0 --snr-max {POINT} --snr-count 8 -w 10000000"
VARIANTS = {
    "8 bits": "-p 8 --non-systematic",
    "8 bits, systematic": "-p 8",
    "floats": "-p 32 --non-systematic",
    "floats, systematic": "-p 32",
}
ROWS = [(depth, precision, backend) for depth in (1, 2) for precision in ("i8", "f32") for backend in ("auto", "avx2")]


def is_pcsim(program: Path) -> bool:
    """Whether its help has that program's flag. AFF3CT answers `--help` with a failure."""
    return b"--pathlimit" in subprocess.run([program.absolute(), "--help"], capture_output=True, check=False).stdout


def peer_time(program: Path, flags: str, folder: Path) -> tuple[float, float]:
    """The mean µs of a frame, and the frame error rate."""
    output_of(program, f"{PEER} {flags} -o", str(folder / "peer"))
    with (folder / "peer_single.csv").open() as table:
        last = list(csv.DictReader(table))[-1]
    if float(last["Eb/N0"]) != POINT or int(last["K"]) != 512:
        sys.exit(f"error: {program} did not simulate (1024,512) at {POINT} dB")
    return 1e6 * float(last["Time"]) / int(last["Runs"]), float(last["BLER"])


def compare(options: argparse.Namespace, folder: Path) -> None:
    """Prints the table."""
    for depth in (1, 2):
        output_of(options.convpolar, f"construct -d {depth} --design {POINT} -o", str(folder / f"{depth}.json"))
    theirs: dict[str, list[tuple[float, float]]] = {name: [] for name in VARIANTS}
    ours: dict[tuple[int, str, str], list[float]] = {row: [] for row in ROWS}
    for _ in range(options.rounds):
        for name, flags in VARIANTS.items():
            theirs[name].append(peer_time(options.other, flags, folder))
        for (depth, precision, backend), times in ours.items():
            decoder = f"--precision {precision} --backend {backend} --batch 1 --input f32 --points {POINT}"
            times.append(microseconds(options.convpolar, folder / f"{depth}.json", decoder, options.seconds or 0.15))
    print("| Decoder | µs a frame | Ratio to the best of pcsim |\n" + "|---" * 3 + "|")
    for name, runs in theirs.items():
        time, fer = min(runs)
        print(f"| pcsim, {name}, FER {fer:.1e} | {time:.3g} | |")
    best = min(min(runs)[0] for runs in theirs.values())
    for (depth, precision, backend), times in ours.items():
        print(f"| CP(2,{depth}) in {precision} on {backend} | {min(times):.3g} | **{best / min(times):.2g}** |")
