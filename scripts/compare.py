#!/usr/bin/env python3
"""Times convpolar beside an installed AFF3CT, pcsim or older convpolar, in alternation, and prints the ratios.

Each round runs AFF3CT and then each of our decoders that is compared with it. A ratio is the median
over the rounds of our rate divided by AFF3CT's in the same round. Run nothing else meanwhile.
"""

import argparse
import json
import math
import re
import statistics
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import aff3ct
import bremen
import frontier
import versions
from programs import output_of

PEER_SC = "--dec-type SC --dec-simd INTER"
PEER_I8 = f"{PEER_SC} -p 8 --qnt-implem FAST"
PEER_CRC11 = f"{aff3ct.LIST} --crc-type 0x621 --crc-size 11 --dec-type SCL"


@dataclass
class Row:
    name: str
    code: str
    decoder: str = "--precision i8"
    rates: list[float] = field(default_factory=list)
    fer: str = ""


@dataclass
class Contest:
    """One setting of AFF3CT, and the decoders of ours that are measured against it."""

    key: str
    name: str
    peer: str
    rows: list[Row]
    point: float = 3.0
    is_chain: bool = False
    rates: list[float] = field(default_factory=list)
    frames: int = 0
    frame_errors: int = 0


def contests() -> list[Contest]:
    def code(breadth: int, depth: int) -> str:
        return f"-b {breadth} -d {depth} " + ("-N 729 -K 364" if breadth == 3 else "-N 1024 -K 512")

    def both(suffix: str, decoder: str, extra: str = "") -> list[Row]:
        return [Row(f"CP(2,{depth}){suffix}", f"{code(2, depth)} {extra}", decoder) for depth in (1, 2)]

    def on_both_back_ends(decoder: str, extra: str = "") -> list[Row]:
        """AFF3CT runs on AVX2, so the second pair has its instructions."""
        return both("", decoder, extra) + both(" on AVX2", f"{decoder} --backend avx2", extra)

    def long(length: int, dimension: int, point: float) -> Contest:
        sizes = f"-N {length} -K {dimension}"
        return Contest(
            "long", f"SC i8 ({length},{dimension})", f"{sizes} {PEER_I8}", [Row("CP(2,1)", f"-d 1 {sizes}")], point
        )

    def fixed_list(size: int) -> Contest:
        rows = on_both_back_ends(f"--precision i8 --list {size}", "--crc crc11")
        return Contest("lists", f"list {size}, CRC11", f"-N 1024 -K 523 {PEER_CRC11} -L {size}", rows, 2.0)

    twelve = [Row(f"CP({b},{d})", code(b, d)) for b in (2, 3, 4) for d in (1, 2, 3, 4)]
    others = both(" on AVX2", "--precision i8 --backend avx2") + both(" portable", "--precision i8 --backend portable")
    others += [Row("CP(2,2) f32", code(2, 2), ""), Row("CP(2,2) exact", code(2, 2), "--metric exact")]
    adaptive = on_both_back_ends("--precision i8 --list 32 --adaptive", "--crc crc16")
    plain = f"-N 1024 -K 512 {PEER_I8}"
    return [
        # Short contests keep each of our runs close in time to AFF3CT's.
        *(Contest("sc", "SC i8", plain, rows) for rows in [twelve[:4], twelve[4:8], twelve[8:], others]),
        Contest("f32", "SC f32", f"-N 1024 -K 512 {PEER_SC} -p 32", [Row("CP(2,1) f32", code(2, 1), "")]),
        Contest("floats", "SC i8", plain, both(" from f32", "--precision i8 --input f32")),
        Contest(
            "single",
            "SC i8, one frame",
            "-N 1024 -K 512 --dec-type SC --dec-simd INTRA -p 8 --qnt-implem FAST",
            on_both_back_ends("--precision i8 --batch 1") + both(" from f32", "--precision i8 --batch 1 --input f32"),
        ),
        long(4096, 2048, 2.5),
        long(32768, 27307, 3.75),
        Contest("chain", "whole chain", plain, both("", "--precision i8"), is_chain=True),
        fixed_list(8),
        fixed_list(32),
        Contest(
            "lists",
            "adaptive list 32, CRC16",
            f"-N 1024 -K 528 {aff3ct.LIST} --crc-type 16-CCITT --dec-type ASCL -L 32",
            adaptive,
            2.0,
        ),
    ]


def run_peer(program: Path, contest: Contest, seconds: int, seed: int) -> None:
    run = aff3ct.run(program, contest.peer, contest.point, seconds, seed)
    contest.rates.append(run.chain_rate if contest.is_chain else run.decoder_rate)
    contest.frames += run.frames
    contest.frame_errors += run.frame_errors


def measure(options: argparse.Namespace, contest: Contest, folder: Path) -> None:
    def ours(command: str, number: int, row: Row, flags: str) -> Any:
        # These two flags come last, and are for `bench` alone.
        decoder = row.decoder if command == "bench" else re.split(" --batch| --input", row.decoder)[0]
        arguments = f"{command} {decoder} --points {contest.point} {flags} --json - --code"
        return json.loads(output_of(options.convpolar, arguments, str(folder / f"{number}.json")))

    for number, row in enumerate(contest.rows):
        output_of(
            options.convpolar, f"construct {row.code} --design {contest.point} -o", str(folder / f"{number}.json")
        )
        point = ours("simulate", number, row, f"--max-seconds {2 * options.seconds}")["points"][0]
        row.fer = aff3ct.error_rate(point["frame_errors"], point["frames"])
    for seed in range(options.rounds):
        run_peer(options.other, contest, options.seconds, seed)
        for number, row in enumerate(contest.rows):
            if contest.is_chain:
                flags = f"--threads 1 --frame-errors 0 --max-seconds {options.seconds / 2}"
                point = ours("simulate", number, row, flags)["points"][0]
                row.rates.append(point["frames"] / point["seconds"])
            else:
                speed = ours("bench", number, row, f"--threads 1 --seconds {options.seconds / 2}")
                row.rates.append(speed["codewords_per_second"])


def ratios(contest: Contest, row: Row) -> list[float]:
    return sorted(ours / theirs for ours, theirs in zip(row.rates, contest.rates, strict=True))


def table_row(contest: Contest, row: Row) -> str:
    def rate(rates: list[float]) -> str:
        return f"{float(f'{statistics.median(rates):.3g}'):,.0f}"

    each = ratios(contest, row)
    cells = [
        f"{contest.name}, {contest.point:g} dB",
        rate(contest.rates),
        aff3ct.error_rate(contest.frame_errors, contest.frames),
    ]
    cells += [
        row.name,
        rate(row.rates),
        row.fer,
        f"**{statistics.median(each):.3g}**",
        f"{each[0]:.2g} to {each[-1]:.2g}",
    ]
    return f"| {' | '.join(cells)} |"


def plot(measured: list[Contest]) -> str:
    """The ratios as SVG bars from 1 on a log axis."""

    def across(ratio: float) -> float:
        return 560 + 120 * math.log10(ratio)

    bars = [(contest, row, statistics.median(ratios(contest, row))) for contest in measured for row in contest.rows]
    bottom = 40 + 18 * len(bars)
    parts = [f'<path d="M0 0H820V{bottom + 30}H0z" fill="#fff"/>']
    parts.append('<text x="410" y="20" text-anchor="middle" font-size="14">Speed as a multiple of AFF3CT\'s</text>')
    for tick in (0.01, 0.1, 1, 10, 100):
        parts.append(f'<path d="M{across(tick):.0f} 32V{bottom}" stroke="#ccc"/>')
        parts.append(f'<text x="{across(tick):.0f}" y="{bottom + 16}" text-anchor="middle">{tick}</text>')
    for number, (contest, row, ratio) in enumerate(bars):
        y, colour = 38 + 18 * number, "#0072b2" if ratio >= 1 else "#d55e00"
        parts.append(f'<text x="8" y="{y + 11}">{row.name} against {contest.name}</text>')
        parts.append(f'<path d="M{across(1):.0f} {y}H{across(ratio):.0f}v13H{across(1):.0f}z" fill="{colour}"/>')
        parts.append(f'<text x="{across(max(ratio, 1)) + 5:.0f}" y="{y + 11}">{ratio:.3g}</text>')
    font = 'font-family="sans-serif" font-size="12"'
    start = f'<svg xmlns="http://www.w3.org/2000/svg" width="820" height="{bottom + 30}" {font}>'
    return "\n".join([start, *parts, "</svg>\n"])


def main() -> None:
    keys = {contest.key for contest in contests()}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="aff3ct for AVX2, pcsim of ant-uni-bremen, or an older convpolar")
    parser.add_argument("--convpolar", type=Path, default=Path(__file__).parents[1] / "target/release/convpolar")
    parser.add_argument("--only", choices=sorted(keys | versions.KEYS), action="append")
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--seconds", type=float, help="of each run of the other [default: 1, or 0.15 for convpolar]")
    parser.add_argument("--plot", type=Path, help="also draw the ratios against AFF3CT, as SVG")
    parser.add_argument("--equal-terms", action="store_true", help="only the rows on AVX2, which AFF3CT runs on")
    parser.add_argument("--equal-errors", action="store_true", help="instead, error rate against time of lists")
    options = parser.parse_args()
    if options.rounds < 1 or (options.seconds is not None and not 0 < options.seconds < 1e6):
        parser.error("--rounds and --seconds must be above 0")
    if not output_of(options.convpolar, "--version").startswith("convpolar "):
        parser.error(f"{options.convpolar} is not convpolar")
    is_older = output_of(options.other, "--version").startswith("convpolar ")
    module = versions if is_older else bremen if bremen.is_pcsim(options.other) else None
    if unknown := set(options.only or []) - (module.KEYS if module else keys):
        parser.error(f"there are no rows for {', '.join(sorted(unknown))} against {options.other}")
    if module:
        if options.plot or options.equal_terms or options.equal_errors:
            parser.error("--plot, --equal-terms and --equal-errors are for AFF3CT alone")
        with tempfile.TemporaryDirectory() as folder:
            module.compare(options, Path(folder))
        return
    # AFF3CT takes only whole seconds.
    options.seconds = math.ceil(options.seconds or 1)
    output_of(options.other, f"{aff3ct.CHAIN} -N 64 -K 32 -m 0 -M 0 --sim-max-fra 1")
    if options.equal_errors:
        with tempfile.TemporaryDirectory() as folder:
            frontier.compare(options, Path(folder))
        return

    chosen = [contest for contest in contests() if contest.key in (options.only or [contest.key])]
    if options.equal_terms:
        for contest in chosen:
            contest.rows = [row for row in contest.rows if row.name.endswith("on AVX2")]
        chosen = [contest for contest in chosen if contest.rows]
    print("| AFF3CT | cw/s | FER (errors) | convpolar | cw/s | FER (errors) | Ratio | Range |\n" + "|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for contest in chosen:
            measure(options, contest, Path(folder))
            print("\n".join(table_row(contest, row) for row in contest.rows), flush=True)
    if options.plot:
        options.plot.write_text(plot(chosen))


if __name__ == "__main__":
    main()
