"""What people try first, and what notebooks call."""

import inspect
import warnings
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

import convpolar
from convpolar import Circuit, Code, Decoder, Report

matplotlib.use("agg")


@pytest.fixture(scope="module")
def report(code):
    return convpolar.simulate(Decoder(code), [2, 0, 1, 20], max_frames=2000)


def test_a_length_is_enough_for_a_design():
    code = Code.design(64, 24, crc=16, frames=256)
    assert code == Code.design(Circuit(2, 2, 64), 24, crc="crc16", frames=256)
    assert code == Code.design(np.int64(64), 24, crc=0x11021, frames=256)
    assert (code.n, code.k, code.rate) == (64, 24, 0.375)
    assert Code.design(27, 9, breadth=3, depth=1, frames=64).circuit == Circuit(3, 1, 27)
    with pytest.raises(TypeError, match="depth"):
        Code.design(code.circuit, 24, depth=1)
    with pytest.raises(ValueError, match="crc24a, crc24b, crc24c"):
        Code.design(64, 24, crc=24)
    with pytest.raises(ValueError, match='"0x13"'):
        Code.design(64, 24, crc=0x13)


def test_a_precision_may_be_a_type(code):
    for precision, name in [(np.int8, "i8"), (np.dtype("int16"), "i16"), ("float32", "f32")]:
        assert f"precision='{name}'" in repr(Decoder(code, precision=precision))
    with pytest.raises(ValueError, match="float64"):
        Decoder(code, precision=np.float64)


def test_any_wrong_type_is_named(code, report, tmp_path):
    circuit, decoder, llrs, bits = code.circuit, Decoder(code), np.ones(64), np.ones(24)
    calls = [
        (Circuit, 2, 2, 8),
        (circuit.ln_first_error, 0.1),
        (circuit.log10_undetected, 0.1, 4),
        (circuit.to_svg,),
        (Code, circuit, [0]),
        (Code.design, 8, 4),
        (Code.from_order, circuit, 4, range(63, -1, -1)),
        (Code.nr, "uci", 20, 64),
        (Code.from_json, code.to_json()),
        (Code.load, "code.json"),
        (code.save, tmp_path / "code.json"),
        (code.with_parity, []),
        (code.with_convolution, "3"),
        (code.to_svg,),
        (code.encode, bits),
        (code.encode_lanes, bits.astype(np.uint64)),
        (code.audit, llrs, bits),
        (Decoder, code),
        (decoder.decode, llrs),
        (decoder.decode_with_status, llrs),
        (decoder.decode_lanes, np.ones((64, 64))),
        (Report, report.to_json()),
        (Report.merge, [report]),
        (report.save, tmp_path / "report.json"),
        (report.plot,),
        (convpolar.bpsk, bits),
        (convpolar.noisy_frames, code, 1.0, 1),
        (convpolar.reliability_order, 8, 4),
        (convpolar.simulate, decoder, [0]),
    ]
    for call, *arguments in calls:
        signature = inspect.signature(call)
        for name in signature.parameters.keys() - {"style"}:
            for wrong in (object(), {"a": "b"}):
                with pytest.raises(TypeError, match=name):
                    call(**signature.bind(*arguments).arguments | {name: wrong})


def test_bpsk_does_not_wrap_round(code):
    assert convpolar.bpsk(np.array([[0, 1], [1, 0]], np.uint8)).tolist() == [[1, -1], [-1, 1]]
    assert convpolar.bpsk([True, False]).tolist() == [-1, 1] and convpolar.bpsk(1) == -1
    with pytest.raises(ValueError, match="is 2"):
        convpolar.bpsk(np.array([0, 2], np.uint8))


@pytest.mark.parametrize("leading", [(), (0,), (3,), (2, 70)])
@pytest.mark.parametrize("convert", [np.asarray, lambda llrs: llrs.astype(">f8"), np.asfortranarray])
def test_out_packed_bytes_and_codewords(leading, convert):
    code = Code.design(64, 21, crc=6, frames=256)
    decoder, frames = Decoder(code), int(np.prod(leading))
    llrs = convpolar.noisy_frames(code, 0.0, frames)[1].reshape(*leading, 64)
    messages, crc_ok = decoder.decode_with_status(llrs)
    packed, codewords, llrs = np.packbits(messages, axis=-1), code.encode(messages), convert(llrs)

    for out in (np.full((*leading, 21), 7, np.uint8), np.full((*leading, 42), 7, np.uint8)[..., ::2]):
        assert decoder.decode(llrs, out=out) is out and np.array_equal(out, messages)
    for results, expected in [
        (decoder.decode(llrs, return_codeword=True), (messages, codewords)),
        (decoder.decode_with_status(llrs, packed=True, return_codeword=True), (packed, crc_ok, codewords)),
    ]:
        assert all(np.array_equal(*pair) for pair in zip(results, expected, strict=True))
    assert np.array_equal(code.encode(packed, packed=True), codewords)


def test_a_wrong_out_or_byte_is_refused(code):
    decoder, llrs, fixed = Decoder(code), np.ones(64, np.int8), np.zeros(24, np.uint8)
    fixed.flags.writeable = False
    for error, out in [
        (TypeError, np.zeros(24)),
        (ValueError, np.zeros((1, 24), np.uint8)),
        (ValueError, fixed),
        (ValueError, llrs.view(np.uint8)[:24]),
    ]:
        with pytest.raises(error, match="out"):
            decoder.decode(llrs, out=out)
    assert np.array_equal(code.encode(b"\x80\0\0", packed=True), code.encode([1] + [0] * 23))
    with pytest.raises(ValueError, match="256"):
        code.encode([256, 0, 0], packed=True)
    with pytest.raises(ValueError, match="beyond K = 4"):
        Code(Circuit(2, 1, 8), [0, 1, 2, 4]).encode([1], packed=True)


def test_a_warning_of_the_scale_points_at_the_caller(code):
    decoder = Decoder(code, precision="i8", scale=1000)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        decoder.decode(np.ones((4, 64)))
        decoder.decode(np.ones((4, 64)).tolist())
        decoder.decode_lanes(np.ones((64, 64)))
    assert [warning.filename for warning in caught] == [__file__] * 3


def test_a_report_has_arrays_and_a_table(report):
    assert report.point.tolist() == [2, 0, 1, 20]
    assert np.array_equal(report.fer, report.frame_errors / report.frames) and report.ber[1] > report.ber[0] > 0
    table = ElementTree.fromstring(report._repr_html_())
    assert [row[0].text for row in table.iter("tr")] == ["Eb/N0 (dB)", "2", "0", "1", "20"]


def test_curves_on_one_plot_differ_in_grey(report):
    from matplotlib import pyplot

    pyplot.close("all")
    axes = report.plot(normal_approximation=True, title="Two")
    assert report.plot(label="again", normal_approximation=True, lw=3) is axes
    first, second = (line for line in axes.lines if line.get_gid() == "convpolar curve")
    assert first.get_marker() != second.get_marker() and first.get_linestyle() != second.get_linestyle()
    assert np.array_equal(first.get_ydata(), [*report.fer[[1, 2, 0]], np.nan], equal_nan=True)
    labels = [text.get_text() for text in axes.get_legend().get_texts()]
    assert labels[1:] == ["normal approximation (64,24)", "again", "no errors: 95% upper bound"] and labels[
        0
    ].startswith("CP(2,2) (64,24)")
    assert (axes.get_yscale(), axes.get_title(), second.get_linewidth()) == ("log", "Two", 3)
    axes.figure.canvas.draw()


def test_a_distant_approximation_comes_into_view_and_other_rates_are_named(report):
    from matplotlib import pyplot

    axes, decoder = pyplot.subplots()[1], Decoder(Code.design(1024, 512, depth=1, frames=256))
    convpolar.simulate(decoder, [2.5]).plot(ax=axes, normal_approximation=True)
    assert axes.get_xlim()[0] < 1 and len(axes.lines[-1].get_xdata()) > 3
    report.plot(axes, rate="ber")
    assert axes.get_ylabel() == "error rate" and "(BER)" in axes.get_legend_handles_labels()[1][2]
    with pytest.raises(ValueError, match="share"):
        convpolar.simulate(decoder, [0.1], channel="bsc").plot(axes)


def test_progress_shows_a_bar(code, capsys):
    convpolar.simulate(Decoder(code), [0, 1], progress=True)
    last = capsys.readouterr().err.split("\r")[-1]
    assert last.startswith(f"[{'#' * 24}] 100%  at 1: 100 errors") and last.endswith("\n")
    convpolar.simulate(Decoder(code), [0], progress=False)
    assert not capsys.readouterr().err


def test_a_circuit_draws_itself(code):
    assert ElementTree.fromstring(Circuit(2, 2, 8)._repr_svg_()).tag.endswith("svg")
    assert Circuit(2, 2, 4096)._repr_svg_() is None
    assert code.to_svg().count('class="frozen"') == len(code.frozen) + 1
