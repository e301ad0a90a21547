// The commands that encode and decode. A frame is a column, so the columns of an array lie in
// memory just as the library wants its frames, and LLRs are read where they are.
//
// They check their own options and bits: in Octave each call of an M function takes microseconds,
// which is as long as a frame takes to decode.

#include <ctype.h>
#include <string.h>

#include "arguments.h"
#include "commands.h"
#include "elements.h"
#include "handles.h"

static bool equals_in_any_case(const char *text, const char *lower_case) {
    size_t i = 0;
    while (text[i] && tolower((unsigned char)text[i]) == lower_case[i]) i++;
    return text[i] == 0 && lower_case[i] == 0;
}

// The one option, from a cell array of names and values. The errors are those of parseOptions.m.
static bool packed_option(const mxArray *pairs) {
    if (!mxIsCell(pairs)) FAIL("internal", "the options are no cell array");
    bool is_packed = false;
    size_t count = mxGetNumberOfElements(pairs);
    for (size_t first = 0; first < count; first += 2) {
        const mxArray *name = mxGetCell(pairs, first);
        if (mxIsClass(name, "string")) name = converted("char", name);
        if (!mxIsChar(name) || first + 1 == count) {
            FAIL("option", "options come as pairs of a name and a value; the names are Packed");
        }
        const char *text = mxIsEmpty(name) ? "" : to_text(name, "the name of an option");
        if (!equals_in_any_case(text, "packed")) FAIL("option", "there is no option '%s'; the names are Packed", text);
        is_packed = to_flag(mxGetCell(pairs, first + 1), "Packed");
    }
    return is_packed;
}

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

// An array of that `type` with a column of `rows` for each column of `like`.
static mxArray *columns_like(const mxArray *like, size_t rows, mxClassID type) {
    mwSize axes = mxGetNumberOfDimensions(like), *sizes = mxMalloc(axes * sizeof *sizes);
    memcpy(sizes, mxGetDimensions(like), axes * sizeof *sizes);
    sizes[0] = rows;
    return type == mxLOGICAL_CLASS ? mxCreateLogicalArray(axes, sizes) : mxCreateNumericArray(axes, sizes, type, mxREAL);
}

static size_t packed_rows(handle entry) { return (entry.dimension + 7) / 8; }

// A byte for each element of `messages`, which must be bits, or bytes if they are packed.
static const uint8_t *to_bytes(const mxArray *messages, bool is_packed) {
    elements all = elements_of(messages);
    if (all.type == mxLOGICAL_CLASS || (all.type == mxUINT8_CLASS && is_packed)) return all.data;
    double most = is_packed ? UINT8_MAX : 1;
    uint8_t *bytes = mxMalloc(all.count + 1);
    for (size_t i = 0; i < all.count; i++) {
        double value = element_at(all, i);
        if (!(value >= 0 && value <= most && value == (uint8_t)value)) {
            size_t rows = mxGetM(messages);
            FAIL("value", "messages(%.0f, %.0f) is %g, not %s", (double)(i % rows + 1), (double)(i / rows + 1), value,
                 is_packed ? "a byte from 0 to 255" : "0 or 1");
        }
        bytes[i] = (uint8_t)value;
    }
    return bytes;
}

void encode(int wanted, mxArray *out[], const mxArray *in[]) {
    handle code = handles_code(in[0]);
    const mxArray *messages = in[1];
    bool is_packed = packed_option(in[2]);
    if (!(mxIsNumeric(messages) || mxIsLogical(messages)) || mxIsComplex(messages)) {
        FAIL("type", "messages must be logical, or real numbers");
    }
    if (mxIsSparse(messages)) messages = converted("full", messages);
    const uint8_t *bytes = to_bytes(messages, is_packed);
    size_t frames = count_frames(messages, "messages", is_packed ? packed_rows(code) : code.dimension);
    out[0] = columns_like(messages, code.length, mxLOGICAL_CLASS);
    check((is_packed ? convpolar_encode_packed : convpolar_encode)(
        code.code, bytes, mxGetNumberOfElements(messages), mxGetData(out[0]), frames * code.length));
}

static void warn_of_bits(const mxArray *llrs) {
    elements all = elements_of(llrs);
    bool has[2] = {false, false};
    for (size_t i = 0; i < all.count; i++) {
        double llr = element_at(all, i);
        if (llr != 0 && llr != 1) return;
        has[llr == 1] = true;
    }
    if (has[0] && has[1]) mexWarnMsgIdAndTxt("convpolar:bits", "all llrs are 0 or 1 like bits, but LLRs have a sign");
}

// The library's own message counts from 0.
static void fail_at_nan(const mxArray *llrs) {
    elements all = elements_of(llrs);
    size_t rows = mxGetM(llrs);
    for (size_t i = 0; i < all.count; i++) {
        if (mxIsNaN(element_at(all, i))) {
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

static size_t count_llr_frames(handle decoder, const mxArray *llrs) {
    if (!mxIsDouble(llrs) && !mxIsSingle(llrs) && !mxIsInt16(llrs) && !mxIsInt8(llrs)) {
        FAIL("type", "llrs must be double, single, int16 or int8, not %s", mxGetClassName(llrs));
    }
    return count_frames(llrs, "llrs", decoder.length);
}

static void check_decoding(convpolar_status status, const convpolar_decoder *decoder, const mxArray *llrs) {
    if (status == CONVPOLAR_NOT_A_NUMBER) fail_at_nan(llrs);
    check(status);
    warn_of_bits(llrs);
    warn_of_scale(decoder, llrs);
}

static void decode_any(const convpolar_decoder *decoder, const mxArray *llrs, const convpolar_outputs *to,
                       const convpolar_soft_outputs *soft) {
    const void *data = mxGetData(llrs);
    size_t length = mxGetNumberOfElements(llrs);
    convpolar_status status = mxIsDouble(llrs)   ? convpolar_decode_soft_f64(decoder, data, length, to, soft)
                              : mxIsSingle(llrs) ? convpolar_decode_soft_f32(decoder, data, length, to, soft)
                              : mxIsInt16(llrs)  ? convpolar_decode_soft_i16(decoder, data, length, to, soft)
                                                 : convpolar_decode_soft_i8(decoder, data, length, to, soft);
    check_decoding(status, decoder, llrs);
}

void decode(int wanted, mxArray *out[], const mxArray *in[]) {
    handle decoder = handles_decoder(in[0]);
    const mxArray *llrs = in[1];
    bool is_packed = packed_option(in[2]);
    if (wanted > 3) FAIL("value", "there are at most three outputs");
    size_t frames = count_llr_frames(decoder, llrs);

    convpolar_outputs to = {0};
    out[0] = is_packed ? columns_like(llrs, packed_rows(decoder), mxUINT8_CLASS)
                       : columns_like(llrs, decoder.dimension, mxLOGICAL_CLASS);
    *(is_packed ? &to.packed : &to.messages) = mxGetData(out[0]);
    *(is_packed ? &to.packed_length : &to.messages_length) = mxGetNumberOfElements(out[0]);
    if (wanted > 1) {
        out[1] = columns_like(llrs, 1, mxLOGICAL_CLASS);
        to.crc_ok = mxGetData(out[1]);
        to.crc_ok_length = frames;
    }
    if (wanted > 2) {
        out[2] = columns_like(llrs, decoder.length, mxLOGICAL_CLASS);
        to.codewords = mxGetData(out[2]);
        to.codewords_length = frames * decoder.length;
    }
    decode_any(decoder.decoder, llrs, &to, &(convpolar_soft_outputs){0});
}

void decode_soft(int wanted, mxArray *out[], const mxArray *in[]) {
    handle decoder = handles_decoder(in[0]);
    const mxArray *llrs = in[1];
    if (wanted > 5) FAIL("value", "there are at most five outputs");
    size_t frames = count_llr_frames(decoder, llrs);

    out[0] = columns_like(llrs, decoder.dimension, mxLOGICAL_CLASS);
    convpolar_outputs to = {.messages = mxGetData(out[0]), .messages_length = frames * decoder.dimension};
    convpolar_soft_outputs soft = {0};
    const struct {
        size_t rows;
        float **values;
        size_t *length;
    } results[] = {
        {1, &soft.error_probabilities, &soft.error_probabilities_length},
        {decoder.length, &soft.soft_output, &soft.soft_output_length},
        {decoder.length, &soft.extrinsic, &soft.extrinsic_length},
        {decoder.dimension, &soft.soft_message, &soft.soft_message_length},
    };
    for (int i = 1; i < wanted; i++) {
        out[i] = columns_like(llrs, results[i - 1].rows, mxSINGLE_CLASS);
        *results[i - 1].values = mxGetData(out[i]);
        *results[i - 1].length = frames * results[i - 1].rows;
    }
    decode_any(decoder.decoder, llrs, &to, &soft);
    for (int i = 1; i < wanted && !mxIsSingle(llrs); i++) out[i] = (mxArray *)converted("double", out[i]);
}

void find_rnti(int wanted, mxArray *out[], const mxArray *in[]) {
    handle entry = handles_decoder(in[0]);
    const mxArray *llrs = in[1];
    if (wanted != 4) FAIL("internal", "there are four outputs");
    size_t frames = count_llr_frames(entry, llrs);

    out[0] = columns_like(llrs, entry.dimension, mxLOGICAL_CLASS);
    out[1] = columns_like(llrs, 1, mxUINT16_CLASS);
    out[2] = columns_like(llrs, 1, mxLOGICAL_CLASS);
    out[3] = columns_like(llrs, 1, mxSINGLE_CLASS);
    convpolar_outputs to = {.messages = mxGetData(out[0]), .messages_length = frames * entry.dimension};
    to.crc_ok = mxGetData(out[2]);
    to.crc_ok_length = frames;
    convpolar_soft_outputs soft = {.error_probabilities = mxGetData(out[3]), .error_probabilities_length = frames};
    const convpolar_decoder *decoder = entry.decoder;
    const void *data = mxGetData(llrs);
    size_t length = mxGetNumberOfElements(llrs);
    uint16_t *rntis = mxGetData(out[1]);
    convpolar_status status =
        mxIsDouble(llrs)   ? convpolar_find_rnti_f64(decoder, data, length, &to, &soft, rntis, frames)
        : mxIsSingle(llrs) ? convpolar_find_rnti_f32(decoder, data, length, &to, &soft, rntis, frames)
        : mxIsInt16(llrs)  ? convpolar_find_rnti_i16(decoder, data, length, &to, &soft, rntis, frames)
                           : convpolar_find_rnti_i8(decoder, data, length, &to, &soft, rntis, frames);
    check_decoding(status, decoder, llrs);
}
