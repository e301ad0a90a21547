// The commands that encode and decode. A frame is a column, so the columns of an array lie in
// memory just as the library wants its frames, and LLRs are read where they are.

#include <string.h>

#include "arguments.h"
#include "commands.h"
#include "handles.h"

// The number of frames in `array`, whose columns must have `rows` values.
static size_t count_frames(const mxArray *array, const char *name, size_t rows) {
    if (mxIsComplex(array) || mxIsSparse(array)) FAIL("type", "%s must be real, and not sparse", name);
    if (mxGetM(array) != rows) {
        const char *hint = mxGetN(array) == rows ? ", so transpose it" : "";
        FAIL("size", "%s must have %.0f rows, not %.0f: each column is a frame%s", name, (double)rows,
             (double)mxGetM(array), hint);
    }
    return mxGetN(array);
}

// An array of bytes with a column of `rows` for each column of `like`.
static mxArray *columns_like(const mxArray *like, size_t rows, bool is_logical) {
    mwSize axes = mxGetNumberOfDimensions(like), *sizes = mxMalloc(axes * sizeof *sizes);
    memcpy(sizes, mxGetDimensions(like), axes * sizeof *sizes);
    sizes[0] = rows;
    return is_logical ? mxCreateLogicalArray(axes, sizes) : mxCreateNumericArray(axes, sizes, mxUINT8_CLASS, mxREAL);
}

static size_t packed_rows(handle entry) { return (entry.dimension + 7) / 8; }

void encode(int wanted, mxArray *out[], const mxArray *in[]) {
    handle code = handles_code(in[0]);
    const mxArray *messages = in[1];
    bool is_packed = to_flag(in[2], "Packed");
    if (!(is_packed ? mxIsUint8(messages) : mxIsLogical(messages))) FAIL("type", "messages have the wrong class");
    size_t frames = count_frames(messages, "messages", is_packed ? packed_rows(code) : code.dimension);
    out[0] = columns_like(messages, code.length, true);
    check((is_packed ? convpolar_encode_packed : convpolar_encode)(
        code.code, mxGetData(messages), mxGetNumberOfElements(messages), mxGetData(out[0]), frames * code.length));
}

// `llrs` must be double or single.
static double float_at(const mxArray *llrs, size_t i) {
    return mxIsDouble(llrs) ? ((const double *)mxGetData(llrs))[i] : ((const float *)mxGetData(llrs))[i];
}

static void warn_of_bits(const mxArray *llrs) {
    bool has[2] = {false, false};
    for (size_t i = 0; (mxIsDouble(llrs) || mxIsSingle(llrs)) && i < mxGetNumberOfElements(llrs); i++) {
        double llr = float_at(llrs, i);
        if (llr != 0 && llr != 1) return;
        has[llr == 1] = true;
    }
    if (has[0] && has[1]) mexWarnMsgIdAndTxt("convpolar:bits", "all llrs are 0 or 1 like bits, but LLRs have a sign");
}

// The library's own message counts from 0.
static void fail_at_nan(const mxArray *llrs) {
    for (size_t i = 0, rows = mxGetM(llrs); i < mxGetNumberOfElements(llrs); i++) {
        if (mxIsNaN(float_at(llrs, i))) {
            FAIL("value", "llrs(%.0f, %.0f) is NaN", (double)(i % rows + 1), (double)(i / rows + 1));
        }
    }
}

static void warn_of_scale(const convpolar_decoder *decoder, const mxArray *llrs) {
    char *text = NULL;
    size_t length = mxGetNumberOfElements(llrs);
    if (mxIsDouble(llrs)) check(convpolar_scale_warnings_f64(decoder, mxGetData(llrs), length, &text));
    if (mxIsSingle(llrs)) check(convpolar_scale_warnings_f32(decoder, mxGetData(llrs), length, &text));
    if (text && text[0]) {
        text[strcspn(text, "\n")] = 0;
        // The user may have turned the warning into an error, so the text is freed first.
        mexWarnMsgIdAndTxt("convpolar:scale", "%s", to_text(from_text(text), "the warning"));
    } else {
        convpolar_string_free(text);
    }
}

static convpolar_status decode_any(const convpolar_decoder *decoder, const mxArray *llrs, const convpolar_outputs *to) {
    const void *data = mxGetData(llrs);
    size_t length = mxGetNumberOfElements(llrs);
    if (mxIsDouble(llrs)) return convpolar_decode_into_f64(decoder, data, length, to);
    if (mxIsSingle(llrs)) return convpolar_decode_into_f32(decoder, data, length, to);
    if (mxIsInt16(llrs)) return convpolar_decode_into_i16(decoder, data, length, to);
    return convpolar_decode_into_i8(decoder, data, length, to);
}

void decode(int wanted, mxArray *out[], const mxArray *in[]) {
    handle decoder = handles_decoder(in[0]);
    const mxArray *llrs = in[1];
    bool is_packed = to_flag(in[2], "Packed");
    if (!mxIsDouble(llrs) && !mxIsSingle(llrs) && !mxIsInt16(llrs) && !mxIsInt8(llrs)) {
        FAIL("type", "llrs must be double, single, int16 or int8, not %s", mxGetClassName(llrs));
    }
    size_t frames = count_frames(llrs, "llrs", decoder.length);

    convpolar_outputs to = {0};
    out[0] = columns_like(llrs, is_packed ? packed_rows(decoder) : decoder.dimension, !is_packed);
    *(is_packed ? &to.packed : &to.messages) = mxGetData(out[0]);
    *(is_packed ? &to.packed_length : &to.messages_length) = mxGetNumberOfElements(out[0]);
    if (wanted > 1) {
        out[1] = columns_like(llrs, 1, true);
        to.crc_ok = mxGetData(out[1]);
        to.crc_ok_length = frames;
    }
    if (wanted > 2) {
        out[2] = columns_like(llrs, decoder.length, true);
        to.codewords = mxGetData(out[2]);
        to.codewords_length = frames * decoder.length;
    }
    convpolar_status status = decode_any(decoder.decoder, llrs, &to);
    if (status == CONVPOLAR_NOT_A_NUMBER) fail_at_nan(llrs);
    check(status);
    warn_of_bits(llrs);
    warn_of_scale(decoder.decoder, llrs);
}
