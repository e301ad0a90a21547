"""A result that does not fit in memory raises MemoryError, and neither panics nor ends the process."""

import sys
from collections.abc import Callable

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")

# Each cap is tried in a child of its own, so that none finds memory that another has freed.
SCRIPT = """
import os, resource, signal, warnings
import numpy as np
from convpolar import Circuit, Code, Decoder, Report, noisy_frames, simulate

warnings.simplefilter("ignore")
{setup}

for megabytes in (0.25, 0.5, 1, 2, 4, 8, 16, 32, 64, 512):
    if os.fork() == 0:
        signal.alarm(60)  # A panic without memory can hang.
        cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + int(megabytes * 2**20)
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
        try:
            {call}
        except MemoryError:
            os._exit(10)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.wait()[1]))
"""

BATCH = """
code = Code(Circuit(2, 1, 8), [0, 1, 2, 4])
decoder = Decoder(code, precision="i8", threads=1)
llrs = np.full((2**19, 8), 4, np.int8)
out = np.zeros((2**19, 4), np.uint8)
decoder.decode(llrs[:1000])
"""
LONG = """
circuit = Circuit(2, 1, 2**18)
order = np.arange(2**18)[::-1]
code = Code(circuit, order[2**17:])
text = code.to_json()
"""
REPORT = LONG + 'report = simulate(Decoder(code, precision="i8", threads=1), 30, max_frames=1)'


@pytest.mark.parametrize(
    ("setup", "call"),
    [
        (BATCH, "decoder.decode(llrs)"),
        (BATCH, "decoder.decode_with_status(llrs, out=out)"),
        (BATCH, "decoder.decode(llrs, out=out, return_codeword=True)"),
        (BATCH, "code.encode(out)"),
        (BATCH, "noisy_frames(code, 1.0, 2**18)"),
        (LONG, "Code(circuit, order[2**17:])"),
        (LONG, "Code.from_order(circuit, 2**17, order)"),
        (LONG, "Code.from_json(text)"),
        (LONG, "code.to_json()"),
        (LONG, "circuit.ln_first_error(0.1)"),
        (LONG, "Code.design(circuit, 2**17, channel='bsc', point=0.1, method='undetected', threads=1)"),
        (REPORT, "Report.merge([report]).to_csv()"),
    ],
    ids=lambda text: "" if "\n" in text else text,
)
def test_any_cap_gives_the_result_or_a_memory_error(run_script: Callable[[str], str], setup: str, call: str) -> None:
    statuses = run_script(SCRIPT.format(setup=setup, call=call)).split()
    assert set(statuses) == {"0", "10"}, statuses
