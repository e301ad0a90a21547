import numpy as np
import pytest

from convpolar import Circuit, Code, Decoder, reliability_order

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

POLAR = Circuit(2, 1, 8)
FROZEN = [0, 1, 2, 4]


def test_an_order_with_the_least_reliable_first():
    order = [0, 1, 2, 4, 3, 5, 6, 7]
    with pytest.warns(UserWarning, match="least_reliable_first=True"):
        assert Code.from_order(POLAR, 4, order).frozen.tolist() == [3, 5, 6, 7]
    assert Code.from_order(POLAR, 4, order, least_reliable_first=True).frozen.tolist() == FROZEN
    assert Code.from_order(POLAR, 4, np.array(order[::-1]) + 1, one_based=True).frozen.tolist() == FROZEN


@pytest.mark.parametrize("information", [[3, 5, 6, 7], np.array([0, 0, 0, 1, 0, 1, 1, 1], bool)])
def test_the_information_set(information):
    with pytest.warns(UserWarning, match="information="):
        Code(POLAR, information)
    assert Code(POLAR, information=information).frozen.tolist() == FROZEN
    with pytest.raises(TypeError, match="either"):
        Code(POLAR, FROZEN, information=information)


def test_counting_from_1():
    with pytest.warns(UserWarning, match="one_based=True"):
        Code(POLAR, [1, 2, 3, 5])
    assert Code(POLAR, [1, 2, 3, 5], one_based=True).frozen.tolist() == FROZEN
    with pytest.raises(ValueError, match="index 0"):
        Code(POLAR, FROZEN, one_based=True)


def test_bit_reversal_and_depth():
    circuit = Circuit(2, 1, 1024)
    order = reliability_order(circuit, 512, frames=1024)
    frozen = [int(f"{index:010b}"[::-1], 2) for index in order[512:].tolist()]
    with pytest.warns(UserWarning, match="bit_reversed=True"):
        Code(circuit, frozen)
    assert Code(circuit, frozen, bit_reversed=True) == Code.from_order(circuit, 512, order)
    with pytest.warns(UserWarning, match="depth=1"):
        Code.from_order(Circuit(2, 2, 1024), 512, order)


def test_a_crc_without_its_leading_term():
    with pytest.warns(UserWarning, match="0x11021"):
        assert "12-bit CRC" in repr(Code.design(Circuit(2, 1, 32), 4, crc="0x1021", frames=64))


def test_bits_are_not_llrs():
    code = Code(POLAR, FROZEN)
    with pytest.raises(TypeError, match="signed"):
        Decoder(code).decode(code.encode([0, 1, 0, 0]).astype(np.int64))
    assert Decoder(code).decode(np.full(8, -1, np.int64)).tolist() == [0, 0, 0, 1]
    with pytest.warns(UserWarning, match="zero word"):
        assert Decoder(code).decode([1] * 8).tolist() == [0] * 4


def test_a_set_for_a_list_gets_no_advice_to_reverse_its_bits(recwarn):
    frozen = [0, 1, 2, 4, 8, 16, 32, 64, 68, 72, 80, 96]
    code = Code(128, frozen, convolution="355")
    assert (code.convolution, code.frozen.tolist(), list(recwarn)) == ("355", frozen, [])
