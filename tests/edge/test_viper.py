"""The checked compiler must catch what it claims to, or the full-scale tests prove nothing."""

from array import array

import pytest
from edge_support import checked

from wearkit.edge.viper import ptr16, ptr32


def shifted_product(out: ptr32, one: int, other: int, places: int) -> int:
    out[0] = (one * other) >> places
    return 0


def load(buffer: ptr16, index: int) -> int:
    return int(buffer[index])


def test_arithmetic_that_fits_a_word_passes():
    out = array("i", [0])
    checked(shifted_product)(out, 46340, 46340, 1)
    assert out[0] == 1073697800


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ((46341, 46341, 1), "does not fit"),
        ((1, 1, 32), "a shift by 32"),
        ((1, 1, -1), "a shift by -1"),
        ((-1, 1, 0), "a negative store"),
    ],
)
def test_arithmetic_that_differs_on_a_board_fails(arguments, fault):
    with pytest.raises(AssertionError, match=fault):
        checked(shifted_product)(array("i", [0]), *arguments)


@pytest.mark.parametrize("index", [-1, 2])
def test_a_load_outside_the_buffer_fails(index):
    with pytest.raises(AssertionError, match="outside"):
        checked(load)(array("h", [0, 0]), index)


def test_a_pointer_of_the_wrong_width_fails():
    with pytest.raises(AssertionError, match="as a ptr16"):
        checked(load)(array("i", [0]), 0)


def test_halfwords_load_unsigned():
    assert checked(load)(array("h", [-1]), 0) == 65535
