"""Runs the programs that are compared."""

import subprocess
import sys
from pathlib import Path


def output_of(program: Path, arguments: str, *more: str) -> str:
    try:
        done = subprocess.run([program.absolute(), *arguments.split(), *more], capture_output=True, text=True)
    except OSError as error:
        sys.exit(f"error: cannot run {program}: {error.strerror}")
    if done.returncode != 0:
        sys.exit(f"error: {program} {arguments} failed: {' '.join(done.stderr.split())[:300]}")
    return done.stdout
