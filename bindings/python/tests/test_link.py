"""Modulations, matrices, distances, and DCI for any RNTI."""

import pickle
import runpy

import numpy as np
import pytest
from conftest import ROOT

import convpolar
from convpolar import Circuit, Code, Decoder, Distance

HAMMING = [[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]]


def from_example(script, name):
    return runpy.run_path(str(ROOT / "bindings/python/examples" / script))[name]


def test_symbols_keep_their_axes_and_a_variance_broadcasts():
    assert convpolar.modulate([0, 1, 1, 0], "16qam") == pytest.approx([(3 - 1j) / 10**0.5])
    bits = np.random.default_rng(1).integers(0, 2, (3, 5, 8))
    symbols = convpolar.modulate(bits, "qpsk")
    assert symbols.shape == (3, 5, 4) and symbols.dtype == np.complex64
    variances = np.array([[[0.5]], [[1]], [[2]]])
    assert convpolar.demodulate(symbols, "qpsk", variances) == pytest.approx(2 * (1 - 2 * bits) / variances, rel=1e-5)
    turned = symbols.astype(complex).T
    assert np.array_equal(convpolar.demodulate(turned, "64qam", 1), convpolar.demodulate(turned.copy(), "64qam", 1))
    assert not np.allclose(*(convpolar.demodulate(symbols, "16qam", 1, metric=it) for it in ("exact", "max-log")))
    assert convpolar.demodulate(convpolar.modulate(np.zeros((0, 6)), "64qam"), "64qam", 1).shape == (0, 6)


@pytest.mark.parametrize(
    ("call", "kind", "cause"),
    [
        (lambda: convpolar.modulate([[0, 1], [1, 0]], "16qam"), ValueError, "whole symbols"),
        (lambda: convpolar.modulate([0, 2], "qpsk"), ValueError, "not 0 or 1"),
        (lambda: convpolar.modulate([0, 1], "8psk"), ValueError, "256qam"),
        (lambda: convpolar.demodulate([1.0], "bpsk", 1), TypeError, "complex"),
        (lambda: convpolar.demodulate([1j, 1j, 1j], "qpsk", [1, 1]), ValueError, "does not fit"),
        (lambda: convpolar.demodulate([1j], "qpsk", 0), ValueError, "above 0"),
        (lambda: Code.design(8, 4, channel="bec", modulation="qpsk"), ValueError, "awgn or rayleigh"),
        (lambda: Code.from_parity_check([[1, 0], [1]]), ValueError, "ragged"),
        (lambda: Code.from_parity_check([[1, 0.5]]), ValueError, r"not binary: matrix\[0, 1\]"),
        (lambda: Code.from_parity_check(np.zeros((1, 4097))), ValueError, "limit"),
        (lambda: Code.from_parity_check(HAMMING, Circuit(2, 1, 21)), ValueError, "7 columns"),
        (lambda: Code.nr("dci", 20, 108).generator_matrix(), ValueError, "affine"),
        (lambda: Code(2, [0]).distance(max_seconds=0), ValueError, "positive"),
        (lambda: Decoder(Code(2, [0])).find_rnti([1.0, 2.0]), ValueError, "dci"),
    ],
)
def test_bad_input_names_its_cause(call, kind, cause):
    with pytest.raises(kind, match=cause):
        call()


def test_a_simulation_decodes_the_frames_of_its_modulation(code):
    link = {"modulation": "64qam", "interleave": True, "channel": "rayleigh", "seed": 3}
    report = convpolar.simulate(Decoder(code), 9, frame_errors=0, max_frames=500, **link)
    sent, llrs = convpolar.noisy_frames(code, 9, 500, **link)
    assert report.frame_errors[0] == (Decoder(code).decode(llrs) != sent).any(axis=1).sum() > 20
    again = pickle.loads(pickle.dumps(report))
    assert (again.modulation, again.interleave) == ("64qam", True) and "interleaved 64qam" in repr(again)
    assert Code.design(64, 32, modulation="256qam", frames=1024) != Code.design(64, 32, frames=1024)


def test_matrices_describe_the_code(code):
    generator, checks = code.generator_matrix(), code.parity_check_matrix()
    assert np.array_equal(generator, code.encode(np.eye(code.k)))
    assert checks.shape == (code.n - code.k, code.n) and not (generator @ checks.T % 2).any()
    again = Code.from_parity_check(np.asfortranarray(checks), depth=2)
    assert again.k == code.k and not (again.generator_matrix() @ checks.T % 2).any()
    with pytest.warns(UserWarning, match="long list"):
        Code.from_parity_check(np.random.default_rng(1).integers(0, 2, (32, 64)))


def test_a_search_shows_progress_and_can_be_stopped():
    assert Code.from_parity_check(HAMMING).distance() == Distance(3, 7, True)
    long = Code.design(512, 256, depth=1, method="reed-muller", frames=64)
    seen = []
    assert long.distance(max_seconds=0.2, progress=seen.append) == seen[-1]
    assert not seen[-1].exact
    with pytest.raises(ZeroDivisionError):
        long.distance(progress=lambda _: 1 / 0)


def test_plots_have_the_union_bound_and_the_limit_of_the_modulation():
    from matplotlib.figure import Figure

    decoder = Decoder(Code(8, [0, 1, 2, 4]))
    axes = convpolar.simulate(decoder, [3, 5]).plot(Figure().subplots(), union_bound=True, normal_approximation=True)
    with pytest.warns(UserWarning, match="no union bound"):
        convpolar.simulate(decoder, [3, 5], modulation="16qam").plot(axes, union_bound=True, normal_approximation=True)
    labels = axes.get_legend_handles_labels()[1]
    assert sum("union bound, 14 of weight 4" in label for label in labels) == 1
    assert {"normal approximation (8,4)", "normal approximation (8,4), 16qam"} <= set(labels)


def test_each_frame_gets_its_rnti():
    message = np.random.default_rng(1).integers(0, 2, 30)
    llrs = [[4.0 - 8.0 * Code.nr("dci", 30, 108, rnti=rnti).encode(message) for rnti in (1, 65535)], np.zeros((2, 108))]
    found = Decoder(Code.nr("dci", 30, 108), list_size=4).find_rnti(llrs)
    assert found.rnti[0].tolist() == [1, 65535] and (found.messages[0] == message).all()
    assert found.accepted.tolist() == [[True, True], [False, False]] and found.error_probability[1].min() > 0.99


def test_the_extended_bch_code_has_its_known_weights():
    checks = from_example("extended_bch.py", "parity_check")
    code = Code.from_parity_check(checks(0b1000011, 8, range(64)))
    assert (code.k, code.distance()) == (45, Distance(8, 27288, True))


def test_the_search_for_the_rnti_accepts_dci_and_little_else():
    counts = from_example("find_rnti.py", "count")(length=108, point=6, frames=2000, seed=1)
    assert counts["Right, and accepted"] > 1980
    assert counts["Accepted with a wrong RNTI"] + counts["Noise accepted"] + counts["Random bits accepted"] <= 2


def test_a_design_for_qam_beats_one_for_bpsk():
    for_bpsk, own = from_example("qam_designs.py", "compare")([Code.design(256, 128)], "256qam", False, 10.5)
    assert own < 0.6 * for_bpsk


@pytest.mark.parametrize("page", ["modulation.md", "matrices.md"])
def test_the_manual(run_page, page):
    run_page(page)
