"""Runs AFF3CT's simulator on one thread, and reads its tables."""

import re
import sys
from pathlib import Path
from typing import NamedTuple

from programs import output_of

CHAIN = "-C POLAR -t 1 -e 1000000000 --ter-freq 0 --sim-stats --no-colors --dec-implem FAST"
CHAIN += " --src-implem FAST --mdm-implem FAST --chn-implem FAST"
# Of its precisions and SIMD strategies, these give the fastest lists. By default it takes parity nodes of any size at
# one go, which costs a long list errors, and an adaptive one time.
LIST = "-p 32 --dec-simd INTRA --crc-implem FAST --dec-polar-nodes {R0,R0L,R1,REP,REPL,SPC_4}"


class Run(NamedTuple):
    frames: int
    frame_errors: int
    # Frames a second: of the decoder alone, and of the whole chain.
    decoder_rate: float
    chain_rate: float


def run(program: Path, flags: str, point: float, seconds: int, seed: int) -> Run:
    text = output_of(program, f"{CHAIN} {flags} -m {point} -M {point} --sim-stop-time {seconds} --sim-seed {seed}")
    rows = [[cell.strip() for cell in re.split(r"\|+", line)] for line in text.splitlines()]
    totals = next((row for row in reversed(rows) if len(row) == 9 and row[2].isdigit()), None)
    task = next((row for row in rows if len(row) > 6 and row[1] == "decode_siho"), None)
    decoded_bits, message_bits = (re.search(rf"Info\. bits \({name}\) *= (\d+)", text) for name in ("K", "K_info"))
    if not (totals and task and decoded_bits and message_bits):
        sys.exit(f"error: {program} did not print the tables of AFF3CT 3.0")
    decoder_rate = 1e6 * float(task[6]) / int(decoded_bits[1])
    chain_rate = 1e6 * float(totals[7]) / int(message_bits[1])
    return Run(int(totals[2]), int(totals[4]), decoder_rate, chain_rate)


def error_rate(errors: int, frames: int) -> str:
    return f"{errors / frames:.1e} ({errors})" if errors else f"none in {frames:.0e}"
