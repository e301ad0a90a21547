"""Sets and orders that are not plain lists of indices."""

from typing import Any

import numpy as np
import pytest
from conftest import warns_among_others
from numpy.typing import NDArray

from convpolar import Circuit, Code

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

Order = NDArray[np.int64]
PLAIN = Circuit(2, 1, 256)


def test_ranks_in_every_convention(plain_order: Order) -> None:
    expected = Code.from_order(PLAIN, 128, plain_order)
    ranks = np.argsort(plain_order)
    reversal = [int(f"{index:08b}"[::-1], 2) for index in range(256)]
    assert Code.from_order(PLAIN, 128, ranks, ranks=True) == expected
    assert Code.from_order(PLAIN, 128, ranks + 1, ranks=True, one_based=True) == expected
    assert Code.from_order(PLAIN, 128, 255 - ranks, ranks=True, least_reliable_first=True) == expected
    assert Code.from_order(PLAIN, 128, ranks[reversal], ranks=True, bit_reversed=True) == expected
    assert Code.from_order(64, 32, ranks, ranks=True) == Code.from_order(64, 32, plain_order)


def test_ranks_with_the_least_reliable_first() -> None:
    ranks = [0, 1, 2, 5, 3, 6, 8, 11, 4, 7, 9, 12, 10, 13, 14, 15]
    code = Code.from_order(16, 8, ranks, ranks=True, least_reliable_first=True)
    assert code.information.tolist() == [6, 7, 10, 11, 12, 13, 14, 15]


@pytest.mark.parametrize(
    ("ranks", "cause"),
    [([3, 2, 2, 0], "rank 2 .* appears twice"), ([4, 3, 2, 1], "one_based=True"), ([9, 2, 1, 0], "rank 9")],
)
def test_bad_ranks(ranks: list[int], cause: str) -> None:
    with pytest.raises(ValueError, match=cause):
        Code.from_order(4, 2, ranks, ranks=True)


def test_ranks_taken_for_an_order_get_a_warning_that_names_the_keyword(plain_order: Order) -> None:
    with warns_among_others("rank.*give ranks=True"):
        Code.from_order(PLAIN, 128, np.argsort(plain_order))


def test_an_order_taken_for_ranks_gets_a_warning_that_names_the_keyword(plain_order: Order) -> None:
    with warns_among_others("better as an order.*give ranks=False"):
        Code.from_order(PLAIN, 128, plain_order, ranks=True)


def test_a_random_order_gets_a_warning_that_names_no_keyword() -> None:
    with pytest.warns(UserWarning, match="far from the best") as caught:
        Code.from_order(256, 128, np.random.default_rng(1).permutation(256))
    assert not any("=" in str(warning.message) for warning in caught)


@pytest.mark.parametrize("profile", ["0x0117", "0X01_17", " 0x01 17\n"])
def test_a_rate_profile_in_hexadecimal(profile: str) -> None:
    code = Code(16, information=profile)
    assert code.information.tolist() == [7, 11, 13, 14, 15]
    assert Code(16, frozen="0xFEe8") == code
    assert Code(16, information=profile, one_based=True) == code


def test_a_rate_profile_of_any_number_of_inputs() -> None:
    reed_muller = Code(128, information="0x000101170117177f0117177f177f7fff")
    assert reed_muller.information.tolist() == [index for index in range(128) if index.bit_count() >= 4]
    assert Code(Circuit(3, 1, 9), information="0x003").information.tolist() == [7, 8]
    with pytest.raises(ValueError, match="more bits than the 9 inputs"):
        Code(Circuit(3, 1, 9), information="0x203")


@pytest.mark.parametrize(
    ("profile", "cause"),
    [
        ("0117", "0x in front"),
        ("017F", "0x in front"),
        ("0x01G7", "0x in front"),
        ("", "0x in front"),
        (0x0117, "0x in front"),
        ("0x117", "4 hexadecimal digits, not 3"),
        ("0x00000117", "4 hexadecimal digits, not 8"),
    ],
)
def test_a_bad_rate_profile_gets_an_error_that_names_the_notation(profile: Any, cause: str) -> None:
    with pytest.raises(ValueError, match=cause):
        Code(16, information=profile)


@pytest.mark.parametrize("dtype", [int, float, np.uint8])
def test_a_mask_may_be_numbers(dtype: Any) -> None:
    mask = np.array([1, 1, 1, 0, 1, 0, 0, 0], dtype)
    assert Code(8, mask).frozen.tolist() == [0, 1, 2, 4]
    assert Code(8, information=1 - mask).frozen.tolist() == [0, 1, 2, 4]
    assert Code(2, [0, 1]).dimension == 0


def test_a_table_gets_an_error_that_names_its_layout(plain_order: Order) -> None:
    pairs = np.column_stack([np.arange(256), plain_order])
    for table, layout in [
        (pairs, "pairs of rank and index; give the column"),
        (pairs.T, "pairs of rank and index; give the row"),
        (np.hstack(np.split(pairs, 8)), "pairs of rank and index side by side"),
        (pairs.ravel(), "pairs of rank and index"),
        ((pairs + np.array([1, 0])).ravel(), "pairs of rank and index"),
        (plain_order.reshape(16, 16), "a matrix"),
        (np.linspace(0, 1, 256), "np.argsort"),
    ]:
        with pytest.raises(ValueError, match=layout):
            Code.from_order(PLAIN, 128, table)
    with pytest.raises(ValueError, match="not a table"):
        Code(PLAIN, plain_order[128:].reshape(8, 16))
    with pytest.raises(ValueError, match="appears twice"):
        Code.from_order(4, 2, [3, 2, 2, 0])
    assert Code.from_order(PLAIN, 128, plain_order[:, None]) == Code.from_order(PLAIN, 128, plain_order)
