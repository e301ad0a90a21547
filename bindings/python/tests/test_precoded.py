import json
import pickle

import numpy as np
import pytest
from conftest import ROOT

from convpolar import Circuit, Code, Decoder, simulate


@pytest.mark.parametrize("case", json.loads((ROOT / "tests/vectors/nr.json").read_text()))
def test_the_known_answers_of_5g(case):
    code = Code.nr(case["kind"], case["A"], case["E"], rnti=case.get("rnti", 0))
    message, sent = (np.array(list(case[name]), np.uint8) for name in ("message", "sent"))
    assert (code.dimension, code.length, code.nr_kind) == (case["A"], case["E"], case["kind"])
    assert np.array_equal(code.encode(message), sent)
    decoded, crc_ok = Decoder(code, list_size=8).decode_with_status(3 - 6.0 * sent)
    assert np.array_equal(decoded, message) and crc_ok


def test_each_setting_makes_another_code_that_pickles():
    plain = Code(Circuit(2, 1, 8), [0, 1, 2, 4])
    dci = [Code.nr("dci", 5, 108), Code.nr("dci", 6, 108), Code.nr("dci", 5, 108, rnti=1)]
    codes = [plain, plain.with_parity([[4, 3]]), plain.with_convolution("133"), *dci]
    assert len(set(codes)) == 6 and pickle.loads(pickle.dumps(codes)) == codes
    assert (codes[1].parity, codes[2].convolution, codes[5].rnti, plain.rnti) == (((4, 3),), "133", 1, None)
    assert codes[1].encode([1, 0, 0, 0]).tolist() == [0, 1, 1, 1, 1, 0, 0, 0]


def test_a_design_for_a_list_has_parity_inputs_and_fewer_errors():
    def errors(for_list):
        code = Code.design(Circuit(2, 1, 128), 64, point=2.5, frames=1024, for_list=for_list)
        assert bool(code.parity) == (for_list > 1)
        decoder = Decoder(code, precision="i8", list_size=16)
        return simulate(decoder, [2.5], frame_errors=0, max_frames=20_000).points[0].frame_errors

    assert 2 * errors(16) < errors(1)


def test_bad_settings_are_named():
    plain = Code(Circuit(2, 1, 8), [0, 1, 2, 4])
    for error, cause, make in [
        (ValueError, "12 to 1706", lambda: Code.nr("uci", 5, 64)),
        (ValueError, "uci, dci, bch", lambda: Code.nr("uplink", 20, 64)),
        (ValueError, "65535", lambda: Code.nr("dci", 20, 108, rnti=1 << 16)),
        (ValueError, "listed as frozen", lambda: plain.with_parity([[5, 3]])),
        (TypeError, "octal", lambda: plain.with_convolution(133)),
    ]:
        with pytest.raises(error, match=cause):
            make()


def test_the_manual(run_page):
    run_page("5g.md")
