"""What a 5G receiver meets: idle candidates, and codes that repeat their bits."""

import numpy as np
import pytest

from convpolar import Code, Decoder, noisy_frames


@pytest.mark.parametrize("precision", ["f32", "i8"])
def test_a_nearly_empty_frame_fails_the_crc(precision: str) -> None:
    decoder = Decoder(Code.nr("bch", 32, 864), precision=precision, list_size=8)
    llrs = np.zeros(864, np.float32)
    llrs[0] = 2
    assert not decoder.decode_with_status(llrs)[1]
    assert not decoder.decode_with_status(np.tile(llrs, (70, 1)))[1].any()


def test_i8_has_the_errors_of_f32_where_bits_repeat() -> None:
    code = Code.nr("uci", 20, 8192)
    decoders = {precision: Decoder(code, precision=precision, list_size=8) for precision in ("f32", "i8")}
    errors = dict.fromkeys(decoders, 0)
    for first in range(0, 8192, 1024):
        sent, llrs = noisy_frames(code, 3.5, 1024, first_frame=first)
        for precision, decoder in decoders.items():
            errors[precision] += int((decoder.decode(llrs) != sent).any(axis=1).sum())
    assert errors["f32"] > 0
    assert errors["i8"] <= 1.2 * errors["f32"] + 4, errors
