"""Calls that people write before they read the manual."""

import pydoc
import re
import warnings
from typing import Any

import numpy as np
import pytest
from conftest import warns_among_others
from numpy.typing import NDArray

from convpolar import Circuit, Code, Decoder, Point, Report, bpsk, noisy_frames, reliability_order

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_a_bare_length_with_a_set_or_order_is_the_plain_code(plain_order: NDArray[np.int64]) -> None:
    expected = Code(Circuit(2, 1, 256), plain_order[128:])
    assert Code(256, frozen=plain_order[128:]) == expected
    assert Code(n=256, information=plain_order[:128]) == expected
    assert Code.from_order(256, 128, plain_order) == expected
    assert Code.from_order(n=256, k=128, order=plain_order) == expected
    assert Code.from_order(253, 125, plain_order).circuit == Circuit(2, 1, 253)


@pytest.mark.parametrize(("n", "k"), [(32, 16), (64, 6), (200, 100), (256, 128), (256, 230), (4096, 2048)])
def test_a_design_of_depth_2_is_not_taken_for_a_plain_one_silently(n: int, k: int) -> None:
    designed = Code.design(n, k, frames=512)
    order = reliability_order(n, k, frames=512)
    with warns_among_others("give depth=2"):
        Code(n, designed.frozen)
    with warns_among_others("give depth=2"):
        Code.from_order(n, k, order)
    assert Code(n, designed.frozen, depth=2) == designed
    assert Code.from_order(n, k, order, depth=2) == designed

    plain = Code.design(n, k, depth=1, frames=512)
    assert Code(n, plain.frozen) == plain
    assert Code.from_order(n, k, reliability_order(n, k, depth=1, frames=512)) == plain


def test_n_and_k_name_the_sizes() -> None:
    assert Code.design(n=64, k=24, frames=256) == Code.design(circuit=Circuit(2, 2, 64), dimension=24, frames=256)
    assert Code.nr("uci", k=20, n=96) == Code.nr("uci", dimension=20, length=96)
    assert np.array_equal(reliability_order(n=64, k=24, frames=256), reliability_order(64, 24, frames=256))
    with pytest.raises(TypeError, match="only one"):
        Code.design(64, 24, k=24)
    with pytest.raises(TypeError, match="or k, is missing"):
        Code.design(64)
    with pytest.raises(TypeError, match="order is missing"):
        Code.from_order(64, 24)
    with pytest.raises(TypeError, match="not with a Circuit"):
        Code(Circuit(2, 1, 8), [0], depth=2)


@pytest.mark.parametrize("arguments", [(256,), (256, 128), (256, np.int64(128))])
def test_sizes_alone_point_to_a_design(arguments: tuple[int, ...]) -> None:
    with pytest.raises(TypeError, match=r"Code\.design\(N, K\)"):
        Code(*arguments)


def test_a_code_has_its_information_inputs(code: Code) -> None:
    assert Code(8, [0, 1, 2, 4]).information.tolist() == [3, 5, 6, 7]
    assert len(code.information) == 24 + 6
    assert Code(code.circuit, information=code.information, crc=6) == code
    assert not code.information.flags.writeable


@pytest.mark.parametrize("metric", ["min-sum", "minsum", "maxlog"])
def test_other_names_of_max_log_decide_alike(code: Code, metric: str) -> None:
    llrs = noisy_frames(code, 1.0, 200)[1]
    # Wide integers are divided for max-log only, so that step must know the names too.
    for given in (llrs, (1e6 * llrs).astype(np.int64)):
        assert np.array_equal(Decoder(code, metric=metric).decode(given), Decoder(code).decode(given))


@pytest.mark.parametrize("dtype", ["f8", "f4", "f2", ">f8", "i2", "i1"])
@pytest.mark.parametrize("frames", [1, 64])
def test_bits_given_as_llrs_get_a_warning_at_the_caller(code: Code, dtype: str, frames: int) -> None:
    bits = code.encode(noisy_frames(code, 1.0, frames)[0]).astype(dtype)
    decoder = Decoder(code)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        decoder.decode(bits)
        decoder.decode_with_status(bits[0])
        decoder.decode_lanes(np.resize(bits, (64, 64)).T)
    assert [warning.filename for warning in caught] == [__file__] * 3
    assert all("convpolar.bpsk" in str(warning.message) for warning in caught)


def test_llrs_that_only_resemble_bits_get_no_warning(code: Code) -> None:
    sent = noisy_frames(code, 1.0, 1)[0][0]
    decoder = Decoder(code)
    assert np.array_equal(decoder.decode(bpsk(code.encode(sent))), sent)
    for llrs in (np.ones(64), np.zeros(64), np.eye(64)[5], np.append(np.arange(63) % 2, 0.5)):
        assert not decoder.decode(llrs).any()


@pytest.mark.parametrize("length", [1, 3, 4, 5, 7, 8, 10, 12, 15])
def test_the_advice_for_a_crc_of_another_length_gives_that_length(length: int) -> None:
    with pytest.raises(ValueError, match="leading term") as refusal:
        Code(32, [], crc=length)
    (polynomial,) = re.findall('"(0x.*?)"', str(refusal.value))
    assert Code(32, [], crc=polynomial).dimension == 32 - length


def test_no_advice_for_a_crc_is_an_impossible_polynomial() -> None:
    with pytest.raises(ValueError, match='"0x19b" for 8 bits'):
        Code(32, [], crc=14)
    with pytest.raises(ValueError, match="negative"):
        Code(32, [], crc=-8)


@pytest.mark.parametrize("kind", [Circuit, Code, Decoder, Point, Report])
def test_help_lists_the_attributes(kind: Any) -> None:
    listed = pydoc.plain(pydoc.render_doc(kind)).split("Attributes:")[1].split("Methods defined here")[0]
    names = ", ".join(re.findall(r"^[ |]+([a-z_, ]+):", listed, re.MULTILINE)).split(", ")
    assert set(names) >= set(kind.__annotations__)
