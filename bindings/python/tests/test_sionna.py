"""Against the real Sionna. It is a heavy install, so these run only with CONVPOLAR_TEST_SIONNA=1."""

import os

import pytest
from conftest import ROOT

if not os.environ.get("CONVPOLAR_TEST_SIONNA"):
    pytest.skip("set CONVPOLAR_TEST_SIONNA=1 to test against Sionna", allow_module_level=True)

import torch
from sionna.phy.fec import polar
from sionna.phy.fec.crc import CRCDecoder, CRCEncoder
from sionna.phy.fec.polar.utils import generate_5g_ranking
from sionna.phy.mapping import Demapper, Mapper

from convpolar import Circuit, Code, demodulate, modulate
from convpolar.sionna import Polar5GDecoder, Polar5GEncoder, PolarDecoder, PolarEncoder, PolarSCLDecoder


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


@pytest.mark.parametrize(("k", "n"), [(20, 54), (64, 128), (100, 140), (200, 540), (512, 1024)])
def test_the_uplink_equals_sionnas_where_that_follows_the_standard(k, n):
    torch.manual_seed(1)
    theirs, ours = polar.Polar5GEncoder(k, n), Polar5GEncoder(k, n)
    bits = torch.randint(0, 2, (2, 50, k), dtype=torch.float32)
    assert torch.equal(ours(bits), theirs(bits))
    assert (ours.k, ours.n, ours.k_polar, ours.n_polar) == (k, n, theirs.k_polar, theirs.n_polar)

    variance = n / (2 * k * 10 ** (0.15 if 2 * k <= n else 0.3))
    logits = 2 * (2 * ours(bits) - 1 + variance**0.5 * torch.randn(2, 50, n)) / variance
    expected = polar.Polar5GDecoder(theirs, "SCL", 8)(logits)
    for encoder in (ours, theirs):
        decoded, crc_ok = Polar5GDecoder(encoder, "SCL", 8, return_crc_status=True)(logits)
        is_right = [(messages == bits).all(-1) for messages in (decoded, expected)]
        # Sionna's list takes shortcuts, so each gets a few frames that the other loses.
        only_ours, only_theirs = (is_right[0] & ~is_right[1]).sum(), (is_right[1] & ~is_right[0]).sum()
        assert 50 < crc_ok.sum() < 100 and only_ours <= 4 and only_theirs <= 2


@pytest.mark.parametrize(
    ("k", "n", "channel_type"), [(12, 64, "uplink"), (25, 97, "uplink"), (40, 216, "downlink"), (400, 1088, "uplink")]
)
def test_sionnas_encoder_is_refused_where_it_departs(k, n, channel_type):
    with pytest.raises(ValueError, match=r"departs from TS 38\.212"):
        Polar5GDecoder(polar.Polar5GEncoder(k, n, channel_type))
    encoder, bits = Polar5GEncoder(k, n, channel_type), torch.randint(0, 2, (3, k), dtype=torch.float32)
    for dec_type in ("SC", "SCL", "hybSCL"):
        assert torch.equal(Polar5GDecoder(encoder, dec_type, lanes="i8")(8 * encoder(bits) - 4), bits)


@pytest.mark.parametrize("crc_degree", [None, "CRC11"])
def test_a_list_returns_all_inputs_as_sionnas_does(crc_degree):
    torch.manual_seed(1)
    frozen, _ = generate_5g_ranking(64, 128)
    bits = CRCEncoder("CRC11")(torch.randint(0, 2, (200, 53), dtype=torch.float32))
    logits = 2 * (2 * PolarEncoder(frozen, 128)(bits) - 1 + 0.9 * torch.randn(200, 128)) / 0.81
    ours, theirs = (kind(frozen, 128, 4, crc_degree)(logits) for kind in (PolarSCLDecoder, polar.PolarSCLDecoder))
    is_right = [(decoded == bits).all(-1) for decoded in (ours, theirs)]
    assert 80 < is_right[0].sum() < 190 and (is_right[0] != is_right[1]).sum() <= 4
    if crc_degree:
        _, crc_ok = PolarSCLDecoder(frozen, 128, 4, crc_degree, return_crc_status=True)(logits)
        assert torch.equal(CRCDecoder(CRCEncoder(crc_degree))(ours)[1].squeeze(-1), crc_ok)


def test_without_hard_out_it_gives_logits_as_sionnas_bp_decoder_does():
    torch.manual_seed(1)
    frozen, _ = generate_5g_ranking(32, 64)
    bits = torch.randint(0, 2, (3, 200, 32), dtype=torch.float32)
    logits = 2 * (2 * PolarEncoder(frozen, 64)(bits) - 1 + 0.75 * torch.randn(3, 200, 64)) / 0.75**2
    theirs = polar.PolarBPDecoder(frozen, 64, hard_out=False)(logits)
    for ours in PolarDecoder(frozen, 64, hard_out=False)(logits), PolarSCLDecoder(frozen, 64, hard_out=False)(logits):
        assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
        assert ((ours > 0) == (theirs > 0)).float().mean() > 0.95
        # Logits that are true predict their own errors.
        assert 0.75 < ((ours > 0) != bits).sum() / torch.sigmoid(-ours.abs()).sum() < 1.3

    encoder = Polar5GEncoder(20, 60)
    decoder = Polar5GDecoder(encoder, "SCL", hard_out=False, return_crc_status=True)
    soft, crc_ok = decoder(3 * (2 * encoder(bits[..., :20]) - 1))
    assert crc_ok.all() and ((2 * bits[..., :20] - 1) * soft > 5).all()
    with pytest.raises(ValueError, match="hard_out"):
        PolarSCLDecoder(frozen, 64, crc_degree="CRC6", hard_out=False)


@pytest.mark.parametrize(("modulation", "bits"), [("qpsk", 2), ("16qam", 4), ("64qam", 6), ("256qam", 8)])
def test_symbols_and_llrs_equal_sionnas(modulation, bits):
    torch.manual_seed(1)
    sent = torch.randint(0, 2, (20, 100 * bits), dtype=torch.float64)
    symbols = Mapper("qam", bits, precision="double")(sent)
    assert modulate(sent.numpy(), modulation) == pytest.approx(symbols.numpy(), abs=2e-7)
    variances = 10 ** (3 * torch.rand(symbols.shape, dtype=torch.float64) - 2)
    received = symbols + variances.sqrt() * torch.randn_like(symbols)
    for metric, method in [("exact", "app"), ("max-log", "maxlog")]:
        logits = Demapper(method, "qam", bits, precision="double")(received, variances)
        ours = demodulate(received.numpy(), modulation, variances.numpy(), metric=metric)
        assert ours == pytest.approx(-logits.numpy(), abs=2e-4)
