"""Error rate against time: our adaptive lists and AFF3CT's, for (1024,512) on one thread."""

import argparse
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import aff3ct
from programs import output_of

POINTS = (1.5, 2.0)
PEER = "AFF3CT, CRC16"
PEER_FLAGS = f"-N 1024 -K 528 {aff3ct.LIST} --crc-type 16-CCITT --dec-type ASCL"
PEER_SIZES = (8, 32, 256, 1024)
# The flags of each of our codes, and its list sizes.
OURS = {
    "CP(2,1), CRC16": ("-d 1 --crc crc16", (8, 32, 1024)),
    "CP(2,1), risk": ("-d 1 --for-list 1024", (16, 64, 1024)),
    "CP(2,2), risk": ("-d 2 --for-list 1024", (4, 16, 64, 1024)),
}
COLOURS = dict(zip([PEER, *OURS], ("#000000", "#e69f00", "#d55e00", "#0072b2"), strict=True))


@dataclass
class Entry:
    """One decoder at one point."""

    family: str
    size: int
    point: float
    frames: int = 0
    errors: int = 0
    # A few hard frames take much of the time, so all rounds make one mean.
    timed_frames: int = 0
    seconds: float = 0.0
    # For our decoders: the mean and the 99th percentile of a call on one frame, in µs.
    alone: tuple[float, float] | None = None

    def add_time(self, frames: int, rate: float) -> None:
        self.timed_frames += frames
        self.seconds += frames / rate

    @property
    def microseconds(self) -> float:
        return 1e6 * self.seconds / self.timed_frames


def measure(options: argparse.Namespace, point: float, folder: Path) -> list[Entry]:
    def ours(command: str, entry: Entry, flags: str) -> Any:
        decoder = f"--precision i8 --list {entry.size} --adaptive --points {point}"
        text = output_of(options.convpolar, f"{command} {decoder} {flags} --json - --code", str(folder / entry.family))
        return json.loads(text)["points"][0]

    peers = [Entry(PEER, size, point) for size in PEER_SIZES]
    own = [Entry(family, size, point) for family, (_, sizes) in OURS.items() for size in sizes]
    for family, (flags, _) in OURS.items():
        output_of(options.convpolar, f"construct {flags} --design {point} -o", str(folder / family))
    for entry in own:
        counts = ours("simulate", entry, f"--seed 1 --max-seconds {options.rounds * options.seconds}")
        entry.frames, entry.errors = counts["frames"], counts["frame_errors"]
        speed = ours("bench", entry, "--batch 1 --seconds 1")
        entry.alone = 1e6 * speed["mean_call_seconds"], 1e6 * speed["p99_call_seconds"]
    for seed in range(options.rounds):
        for entry in peers:
            run = aff3ct.run(options.other, f"{PEER_FLAGS} -L {entry.size}", point, options.seconds, seed)
            entry.frames += run.frames
            entry.errors += run.frame_errors
            entry.add_time(run.frames, run.decoder_rate)
        for entry in own:
            speed = ours("bench", entry, f"--batch 16384 --seconds 0 --seed {seed}")
            entry.add_time(speed["batch_frames"], speed["codewords_per_second"])
    return peers + own


def table_row(entry: Entry) -> str:
    times = [f"{float(f'{time:.3g}'):,g}" for time in (entry.microseconds, *(entry.alone or ()))]
    cells = [f"{entry.point:g} dB", entry.family, str(entry.size), aff3ct.error_rate(entry.errors, entry.frames)]
    return f"| {' | '.join([*cells, *times, '', ''][:7])} |"


def panel(entries: list[Entry], left: int) -> list[str]:
    """The entries of one point. One without errors has no mark."""

    def across(rate: float) -> float:
        return left + 100 * math.log10(rate / 300)

    def down(fer: float) -> float:
        return 40 - 50 * math.log10(fer / 0.2)

    right, bottom = across(2e6), down(2e-7)
    parts = [f'<text x="{(left + right) / 2:.0f}" y="28" text-anchor="middle">{entries[0].point:g} dB</text>']
    for power in range(3, 7):
        parts.append(f'<path d="M{across(10**power):.0f} 40V{bottom:.0f}" stroke="#ccc"/>')
        parts.append(f'<text x="{across(10**power):.0f}" y="{bottom + 16:.0f}" text-anchor="middle">1e{power}</text>')
    for power in range(-6, 0):
        parts.append(f'<path d="M{left} {down(10**power):.0f}H{right:.0f}" stroke="#ccc"/>')
        parts.append(f'<text x="{left - 4}" y="{down(10**power) + 4:.0f}" text-anchor="end">1e{power}</text>')
    parts.append(
        f'<text x="{(left + right) / 2:.0f}" y="{bottom + 34:.0f}" text-anchor="middle">codewords per second</text>'
    )
    for family, colour in COLOURS.items():
        marks = [entry for entry in entries if entry.family == family and entry.errors]
        places = [(across(1e6 / entry.microseconds), down(entry.errors / entry.frames)) for entry in marks]
        line = " ".join(f"{x:.0f},{y:.0f}" for x, y in places)
        parts.append(f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="1.5"/>')
        for entry, (x, y) in zip(marks, places, strict=True):
            parts.append(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="3.5" fill="{colour}"/>')
            parts.append(f'<text x="{x + 6:.0f}" y="{y + 11:.0f}" font-size="10" fill="{colour}">{entry.size}</text>')
    return parts


def plot(measured: list[list[Entry]]) -> str:
    parts = ['<path d="M0 0H940V410H0z" fill="#fff"/>']
    parts.append('<text transform="translate(16 190) rotate(-90)" text-anchor="middle">frame error rate</text>')
    for number, entries in enumerate(measured):
        parts += panel(entries, 70 + 450 * number)
    for number, (family, colour) in enumerate(COLOURS.items()):
        parts.append(f'<text x="{150 + 180 * number}" y="400" fill="{colour}">● {family}</text>')
    start = '<svg xmlns="http://www.w3.org/2000/svg" width="940" height="410" font-family="sans-serif" font-size="12">'
    return "\n".join([start, *parts, "</svg>\n"])


def compare(options: argparse.Namespace, folder: Path) -> None:
    print("| Eb/N0 | Decoder | List | FER (errors) | µs a frame | One frame a call | Its 99th percentile |")
    print("|---" * 7 + "|")
    measured = []
    for point in POINTS:
        measured.append(measure(options, point, folder))
        print("\n".join(map(table_row, measured[-1])), flush=True)
    if options.plot:
        options.plot.write_text(plot(measured), encoding="utf-8")
