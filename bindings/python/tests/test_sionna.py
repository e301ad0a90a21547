"""Against the real Sionna. It is a heavy install, so these run only with CONVPOLAR_TEST_SIONNA=1."""

import os

import pytest
from conftest import ROOT

if not os.environ.get("CONVPOLAR_TEST_SIONNA"):
    pytest.skip("set CONVPOLAR_TEST_SIONNA=1 to test against Sionna", allow_module_level=True)

import torch
from sionna.phy.fec import polar
from sionna.phy.fec.polar.utils import generate_5g_ranking

from convpolar import Circuit, Code
from convpolar.sionna import PolarDecoder, PolarEncoder


@pytest.mark.parametrize(("k", "n"), [(32, 64), (128, 256), (512, 1024)])
def test_codewords_and_decisions_equal_sionnas(k, n):
    torch.manual_seed(1)
    frozen, _ = generate_5g_ranking(k, n)
    bits = torch.randint(0, 2, (4, 500, k), dtype=torch.float32)
    codewords = polar.PolarEncoder(frozen, n)(bits)
    assert torch.equal(PolarEncoder(frozen, n)(bits), codewords)

    logits = 2 * (2 * codewords - 1 + 0.8 * torch.randn(codewords.shape)) / 0.64
    decoder = PolarDecoder(frozen, n)
    ours, theirs = decoder(logits), polar.PolarSCDecoder(frozen, n, precision="double")(logits).float()
    assert 20 < (theirs != bits).any(-1).sum() < 1000
    differ = (ours != theirs).any(-1)
    assert differ.sum() <= 4
    # Where they differ, it is at a tie, or Sionna's clipping has made it miss the best decision.
    for frame, message in zip(logits[differ], ours[differ], strict=True):
        assert decoder.code.audit(-frame.numpy(), message.numpy(), metric="exact") < 1e-3


def test_a_positive_logit_means_1_and_crc_status_shows(code):
    assert PolarDecoder([0, 1, 2, 4], 8)(torch.full((8,), 4.0)).tolist() == [0, 0, 0, 1]
    torch.manual_seed(1)
    bits, crc_ok = PolarDecoder(code, lanes="i8", return_crc_status=True, precision="double")(torch.randn(100, 64))
    assert bits.dtype == torch.float64 and bits.shape == (100, 24) and crc_ok.sum() < 10


def test_a_status_needs_a_crc():
    with pytest.raises(ValueError, match="CRC"):
        PolarDecoder([0, 1, 2, 4], 8, return_crc_status=True)
    with pytest.warns(UserWarning, match="no CRC"):
        PolarDecoder(Code(Circuit(2, 1, 8), [0, 1, 2, 4]), return_crc_status=True)


def test_the_example_and_the_manual(run_script, run_page):
    example = (ROOT / "bindings/python/examples/sionna_qam.py").read_text()
    run_script(example + "\nassert 0 < convolutional[1] < plain[1] < 1")
    run_page("sionna.md")
