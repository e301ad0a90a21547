import contextlib
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pytest
from numpy.typing import NDArray

import convpolar

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="session")
def code():
    return convpolar.Code.design(convpolar.Circuit(2, 2, 64), 24, crc="crc6", frames=1024)


@pytest.fixture(scope="session")
def plain_order() -> NDArray[np.int64]:
    return convpolar.reliability_order(convpolar.Circuit(2, 1, 256), 128, frames=1024)


@pytest.fixture
def run_script(tmp_path):
    def run(source):
        (tmp_path / "script.py").write_text(source)
        done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture
def run_page(run_script):
    def run(name):
        blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / name).read_text(), re.DOTALL)
        assert blocks
        for block in blocks:
            run_script(block)

    return run


@contextlib.contextmanager
def warns_among_others(pattern: str) -> Iterator[None]:
    """Unlike ``pytest.warns``, this lets other doubts about the same list pass."""
    with pytest.warns(UserWarning) as caught:
        yield
    messages = [str(warning.message) for warning in caught]
    assert any(re.search(pattern, message) for message in messages), messages


def counts(report):
    return [(p.point, p.frames, p.frame_errors, p.bit_errors, p.undetected_errors, p.stop) for p in report.points]
