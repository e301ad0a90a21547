import sys
import threading
import tracemalloc

import numpy as np
import pytest

from convpolar import Circuit, Code, Decoder, noisy_frames


@pytest.mark.parametrize("precision", ["f32", "i16", "i8"])
@pytest.mark.parametrize("llr", [-4.0, -np.inf, -1e38, np.int8(-128), -(2**40)])
def test_a_negative_llr_of_any_size_means_1(precision, llr):
    messages = Decoder(Code(Circuit(2, 1, 8), [0, 1, 2, 4]), precision=precision).decode(np.full(8, llr))
    assert messages.dtype == np.uint8 and messages.tolist() == [0, 0, 0, 1]


def test_any_type_and_layout_keeps_its_leading_axes(code):
    decoder = Decoder(code)
    llrs = np.rint(4 * noisy_frames(code, 1.0, 6)[1]).reshape(2, 3, 64)
    expected = np.array([[decoder.decode(frame) for frame in row] for row in llrs])
    unaligned = np.frombuffer(b"\0" + llrs.tobytes(), np.float32, offset=1).reshape(llrs.shape)
    forms = [llrs.astype(dtype) for dtype in ["f2", "f4", "f8", ">f4", "i1", "i2", "i4", "i8"]]
    forms += [np.asfortranarray(llrs), llrs.repeat(2, -1)[..., ::2], llrs[::-1].copy()[::-1], unaligned, llrs.tolist()]
    for form in forms:
        assert np.array_equal(decoder.decode(form), expected)
    assert decoder.decode(np.empty((0, 5, 64))).shape == (0, 5, 24)


@pytest.mark.parametrize("dtype", ["f4", "f8", "i2", "i1"])
def test_contiguous_llrs_are_not_copied(code, dtype):
    decoder, llrs = Decoder(code, precision="i8"), np.ones((20_000, 64), dtype)
    tracemalloc.start()
    messages = decoder.decode(llrs)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert messages.nbytes <= peak < messages.nbytes + llrs.size / 4


def test_bad_llrs(code):
    decoder, llrs = Decoder(code), np.ones((1_000_000, 64), np.float32)
    llrs[999_003, 5] = np.nan
    with pytest.raises(ValueError, match="position 5 of frame 999003"):
        decoder.decode(llrs)
    with pytest.raises(ValueError, match=r"\(\.\.\., 64\), not \(64, 3\)"):
        decoder.decode(np.ones((64, 3)))
    for dtype in [bool, np.uint8, complex]:
        with pytest.raises(TypeError, match="signed"):
            decoder.decode(np.ones(64, dtype))
    with pytest.raises(ValueError, match="f32"):
        Decoder(code, precision="i8", metric="exact")


def test_crc_status_lanes_and_the_audit(code):
    sent, llrs = noisy_frames(code, 1.0, 128)
    decoder = Decoder(code)
    messages, crc_ok = decoder.decode_with_status(llrs)
    assert crc_ok[(messages == sent).all(-1)].mean() > 0.8 and 0 < crc_ok.mean() < 1

    def words(bits):
        return (bits.reshape(2, 64, -1).astype(np.uint64) << np.arange(64, dtype=np.uint64)[:, None]).sum(1)

    lane_messages, lane_ok = decoder.decode_lanes(llrs.reshape(2, 64, 64).swapaxes(1, 2))
    assert np.array_equal(lane_messages, words(messages)) and np.array_equal(lane_ok, words(crc_ok)[:, 0])
    assert np.array_equal(code.encode_lanes(words(sent)), words(code.encode(sent)))
    assert code.audit(llrs[0], messages[0]) < 1e-4 < code.audit(llrs[0], 1 - messages[0])


def test_the_gil_is_released(code):
    decoder, llrs = Decoder(code, list_size=64, threads=1), noisy_frames(code, 1.0, 2000)[1]
    thread, interval = threading.Thread(target=decoder.decode, args=[llrs]), sys.getswitchinterval()
    # Without forced switches, this thread runs again before the other ends only if that one lets go.
    sys.setswitchinterval(1000)
    try:
        thread.start()
        assert thread.is_alive()
    finally:
        sys.setswitchinterval(interval)
        thread.join()


@pytest.mark.parametrize(
    "endless",
    [
        "Decoder(code, list_size=64).decode(np.broadcast_to(np.float32(1), (10**8, 1024)))",
        "Code.design(code.circuit, 1, frames=10**12)",
        "simulate(Decoder(code), 30, frame_errors=0, max_frames=10**15)",
    ],
)
def test_ctrl_c_is_honoured(run_script, endless):
    printed = run_script(f"""
import os, signal, threading
import numpy as np
from convpolar import Circuit, Code, Decoder, simulate

signal.signal(signal.SIGINT, signal.default_int_handler)
code = Code(Circuit(2, 2, 1024), range(1, 1024))
try:
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    {endless}
except KeyboardInterrupt:
    print("interrupted")
""")
    assert printed == "interrupted\n"


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_forked_child_decodes_after_its_parent_used_threads(run_script):
    run_script("""
import os
import numpy as np
from convpolar import Circuit, Code, Decoder

decoder, llrs = Decoder(Code(Circuit(2, 2, 64), [])), np.ones((5000, 64))
decoder.decode(llrs)
if os.fork() == 0:
    os._exit(int(decoder.decode(llrs).any()))
assert os.wait()[1] == 0
""")


@pytest.mark.parametrize("precision", ["f32", "i16", "i8"])
@pytest.mark.parametrize(("factor", "dtype"), [(1e-3, "f4"), (1e5, "f8"), (1e5, "i4"), (1e12, "i8")])
def test_llrs_may_have_any_scale(code, precision, factor, dtype):
    messages, llrs = noisy_frames(code, 2.0, 2048)
    expected = (Decoder(code).decode(llrs) != messages).any(1).sum()
    decoder, scaled = Decoder(code, precision=precision), (factor * llrs).astype(dtype)
    decoded = decoder.decode(scaled)
    assert 50 < (decoded != messages).any(1).sum() < 1.1 * expected
    words, _ = decoder.decode_lanes(scaled[:64].T)
    assert np.array_equal(words >> np.arange(64, dtype=np.uint64)[:, None] & np.uint64(1), decoded[:64])


def test_a_scale_that_ruins_most_llrs_gets_a_warning(code):
    with pytest.warns(UserWarning, match="saturate"):
        Decoder(code, precision="i8", scale=1000).decode(noisy_frames(code, 2.0, 1)[1])
