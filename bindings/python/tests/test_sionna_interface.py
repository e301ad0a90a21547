"""That our blocks take Sionna's arguments and have its attributes. These too run only with CONVPOLAR_TEST_SIONNA=1."""

import inspect
import os
from typing import Any

import numpy as np
import pytest

if not os.environ.get("CONVPOLAR_TEST_SIONNA"):
    pytest.skip("set CONVPOLAR_TEST_SIONNA=1 to test against Sionna", allow_module_level=True)

import torch
from sionna.phy.fec import polar as theirs
from sionna.phy.fec.polar.utils import generate_5g_ranking

from convpolar import sionna as ours

FROZEN = generate_5g_ranking(32, 64)[0]
BLOCKS = ["PolarEncoder", "PolarSCDecoder", "PolarSCLDecoder", "Polar5GEncoder", "Polar5GDecoder"]


def build(library: Any, name: str, channel_type: str = "uplink", **keywords: Any) -> Any:
    """Each block, with sizes that have a fraction."""
    if name == "Polar5GEncoder":
        return library.Polar5GEncoder(40.5, 40 / 0.3, channel_type, **keywords)
    if name == "Polar5GDecoder":
        return library.Polar5GDecoder(build(library, "Polar5GEncoder", channel_type), **{"dec_type": "SCL", **keywords})
    return getattr(library, name)(FROZEN, 64.5, **keywords)


@pytest.mark.filterwarnings("error:these arguments")
@pytest.mark.parametrize("name", BLOCKS)
def test_every_argument_of_sionnas_is_taken(name: str) -> None:
    def positional(library: Any) -> list[str]:
        parameters = inspect.signature(getattr(library, name)).parameters.values()
        return [parameter.name for parameter in parameters if parameter.kind == parameter.POSITIONAL_OR_KEYWORD]

    assert positional(ours) == positional(theirs)
    parameters = inspect.signature(getattr(theirs, name)).parameters.values()
    defaults = {parameter.name: parameter.default for parameter in parameters if parameter.default != parameter.empty}
    assert build(ours, name, **defaults).dtype == torch.float32
    calls = [inspect.signature(getattr(library, name).call) for library in (ours, theirs)]
    assert list(calls[0].parameters) == list(calls[1].parameters)


@pytest.mark.parametrize("name", BLOCKS)
def test_an_unknown_keyword_is_taken_with_a_warning(name: str) -> None:
    with pytest.warns(UserWarning, match="no effect: use_fast_scl"):
        assert build(ours, name, use_fast_scl=True).n == (133 if "5G" in name else 64)


@pytest.mark.parametrize("channel_type", ["uplink", "downlink"])
@pytest.mark.parametrize("name", BLOCKS)
def test_every_attribute_of_sionnas_is_there_with_its_value(name: str, channel_type: str) -> None:
    block = build(ours, name, channel_type)
    model = build(theirs, name, channel_type)
    for attribute in (attribute for attribute in dir(model) if not attribute.startswith("_")):
        value = getattr(block, attribute)
        expected = getattr(model, attribute)
        if isinstance(expected, int | float | str | np.ndarray | None):
            assert np.array_equal(value, expected), attribute


@pytest.mark.parametrize("channel_type", ["uplink", "downlink"])
def test_the_parts_of_the_5g_encoder_act_as_sionnas(channel_type: str) -> None:
    block = build(ours, "Polar5GEncoder", channel_type)
    model = build(theirs, "Polar5GEncoder", channel_type)
    bits = torch.randint(0, 2, (5, 40), dtype=torch.float32)
    assert block.enc_crc.crc_degree == model.enc_crc.crc_degree
    assert torch.equal(block.enc_crc(bits), model.enc_crc(bits))
    for method in ("subblock_interleaving", "channel_interleaver", "input_interleaver"):
        assert np.array_equal(getattr(block, method)(np.arange(64)), getattr(model, method)(np.arange(64)))


@pytest.mark.parametrize("dec_type", ["SC", "SCL"])
@pytest.mark.parametrize("k", [12, 40])
def test_the_inner_decoder_decodes_a_block(k: int, dec_type: str) -> None:
    encoder = ours.Polar5GEncoder(k, 128)
    decoder = ours.Polar5GDecoder(encoder, dec_type)
    bits = torch.randint(0, 2, (5, k), dtype=torch.float32)
    logits = (8 * encoder(bits) - 4)[:, decoder.ind_ch_int_inv][:, decoder.ind_sub_int_inv]
    assert torch.equal(decoder.polar_dec(logits), encoder.enc_crc(bits))


@pytest.mark.parametrize("name", ["PolarEncoder", "Polar5GEncoder"])
def test_check_input_decides_whether_other_values_are_refused(name: str) -> None:
    unchecked = build(ours, name, check_input=False)
    values = torch.tensor([0, 1, 0.5, 1.5]).repeat(unchecked.k // 4)
    assert torch.equal(unchecked(values), build(ours, name)(values.floor()))
    for library in (ours, theirs):
        with pytest.raises(ValueError, match=r"0 or 1|binary"):
            build(library, "PolarEncoder")(values[:32])
        with pytest.raises(TypeError, match="check_input"):
            build(library, name, check_input="no")


@pytest.mark.parametrize(("n", "error"), [("64", TypeError), (float("nan"), TypeError), (-64.5, ValueError)])
def test_a_bad_length_is_named(n: Any, error: type[Exception]) -> None:
    with pytest.raises(error, match=r"^n "):
        ours.PolarEncoder(FROZEN, n)


def test_bits_given_as_logits_get_a_warning() -> None:
    codeword = build(ours, "PolarEncoder")(torch.arange(32.0) % 3 % 2)
    with pytest.warns(UserWarning, match="logits have a sign"):
        build(ours, "PolarSCDecoder")(codeword)
