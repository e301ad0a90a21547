"""Error probabilities, soft output, and lists that adapt by risk."""

import itertools
import pickle
import runpy
import sys

import numpy as np
import pytest
from conftest import ROOT

import convpolar
from convpolar import Code, Decoder


@pytest.fixture(scope="module")
def short():
    return Code.design(16, 6, frames=256)


def test_a_list_that_drops_nothing_equals_enumeration(short):
    messages = np.array(list(itertools.product([0, 1], repeat=6)))
    codewords = short.encode(messages).astype(float)
    llrs = np.random.default_rng(1).normal(0, 2, (3, 50, 16))
    posterior = np.exp(-llrs @ codewords.T)
    posterior /= posterior.sum(axis=-1, keepdims=True)

    decoder = Decoder(short, metric="exact", list_size=64)
    soft = decoder.decode_soft(llrs)
    assert np.array_equal(soft.messages, decoder.decode(llrs)) and soft.crc_ok.all()
    assert np.allclose(soft.error_probability, 1 - posterior.max(axis=-1), atol=1e-4)
    assert np.allclose(soft.soft_output, np.log((posterior @ (1 - codewords)) / (posterior @ codewords)), atol=1e-3)
    assert np.allclose(soft.extrinsic, soft.soft_output - llrs, atol=1e-4)
    assert np.allclose(soft.soft_message, np.log((posterior @ (1 - messages)) / (posterior @ messages)), atol=1e-3)

    decided, error_probability = decoder.decode_with_error_probability(llrs[0, 0])
    assert decided.shape == (6,) and error_probability == soft.error_probability[0, 0]
    assert decoder.decode_soft(np.zeros((0, 16))).soft_message.shape == (0, 6)


def test_integers_count_in_the_decoders_scale(short):
    sixths = np.random.default_rng(2).integers(-20, 20, (10, 16))
    decoder = Decoder(short, precision="i8", list_size=2, scale=6)
    whole, true = decoder.decode_soft(sixths), decoder.decode_soft(sixths / 6)
    assert np.array_equal(whole.error_probability, true.error_probability)
    assert np.allclose(whole.soft_output, 6 * true.soft_output, atol=1e-3)
    with pytest.raises(ValueError, match="16 bits"):
        decoder.decode_soft(sixths * 65536)


def test_a_risk_makes_a_list_adaptive_and_a_simulation_counts_its_paths():
    code = Code.design(64, 32, for_list=128, frames=1024)
    decoder = pickle.loads(pickle.dumps(Decoder(code, precision="i8", list_size=128, risk=1e-3)))
    assert (decoder.risk, Decoder(code, list_size=4, adaptive=True).risk, Decoder(code).risk) == (1e-3, 0.01, None)
    report = convpolar.simulate(decoder, [2.0], frame_errors=50)
    assert 1 < report.points[0].mean_paths < 60 and 40 <= report.points[0].ml_errors <= 50
    pytest.importorskip("matplotlib").use("agg")
    import matplotlib.pyplot

    axes = report.plot(matplotlib.pyplot.figure().gca(), label="ours", ml_bound=True)
    (bound,) = [line for line in axes.lines if line.get_label() == "ours (ML bound)"]
    assert bound.get_ydata()[0] == report.points[0].ml_errors / report.points[0].frames
    with pytest.raises(ValueError, match="risk"):
        Decoder(code, list_size=4, risk=1.5)
    with pytest.raises(TypeError, match="risk"):
        Decoder(code, list_size=4, risk="low")


def test_a_nan_is_named_by_its_frame_in_a_call_of_many_parts():
    code = Code.design(256, 128, frames=64)
    decoder = Decoder(code, precision="i8", list_size=2048)
    llrs = np.full((decoder._native.frames_in_a_call + 2, 256), 3.0)
    llrs[-1, 5] = np.nan
    with pytest.raises(ValueError, match=f"frame {len(llrs) - 1}"):
        decoder.decode_with_error_probability(llrs)


def test_the_product_code_has_fewer_errors_than_chase_pyndiah(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["product_code.py", "--errors", "5"])
    runpy.run_path(str(ROOT / "bindings/python/examples/product_code.py"), run_name="__main__")
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[1:]]
    assert len(rows) == 3 and all(float(ours) < float(theirs) for *_, ours, theirs in rows)


def test_the_examples_of_the_manual(run_page):
    run_page("soft.md")
