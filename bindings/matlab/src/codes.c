// The commands that make codes and decoders. Each reads all its arguments before it asks the
// library for anything, because an error leaves at once and would leak that.

#include <float.h>

#include "arguments.h"
#include "commands.h"
#include "handles.h"

static convpolar_code_options shape_of(const mxArray *length, const mxArray *options) {
    convpolar_code_options shape = {0};
    shape.length = to_count(length, "N");
    shape.breadth = to_count(OPTION(options, "Breadth"));
    shape.depth = to_count(OPTION(options, "Depth"));
    shape.boundary = to_text(OPTION(options, "Boundary"));
    shape.kernel = to_text(OPTION(options, "Kernel"));
    shape.crc = to_text(OPTION(options, "CRC"));
    shape.systematic = to_flag(OPTION(options, "Systematic"));
    return shape;
}

// For an option where the library takes 0 to mean its default.
static size_t to_positive(const mxArray *value, const char *name) {
    size_t count = to_count(value, name);
    if (count == 0) FAIL("value", "%s must be at least 1", name);
    return count;
}

// The file of `code`, with `convolution` unless that is NULL. It frees the code.
static mxArray *into_file(convpolar_code *code, const char *convolution) {
    if (convolution) {
        convpolar_code *base = code;
        convpolar_status status = convpolar_code_with_convolution(base, convolution, &code);
        convpolar_code_free(base);
        check(status);
    }
    char *text;
    convpolar_status status = convpolar_code_to_json(code, &text);
    convpolar_code_free(code);
    check(status);
    return from_text(text);
}

void design(int wanted, mxArray *out[], const mxArray *in[]) {
    const mxArray *options = in[2];
    convpolar_code_options shape = shape_of(in[0], options);
    size_t dimension = to_count(in[1], "K");
    const char *convolution = to_text(OPTION(options, "Convolution"));
    convpolar_design_options how = {0};
    how.channel = to_text(OPTION(options, "Channel"));
    how.bits_per_symbol = bits_of(field(options, "Modulation"));
    how.interleave = to_flag(OPTION(options, "Interleave"));
    how.method = to_text(OPTION(options, "Method"));
    how.use_point = !mxIsEmpty(field(options, "Point"));
    if (how.use_point) how.point = to_real(OPTION(options, "Point"));
    if (!mxIsEmpty(field(options, "Frames"))) how.frames = to_positive(OPTION(options, "Frames"));
    how.for_list = to_positive(OPTION(options, "ForList"));
    how.seed = to_count(OPTION(options, "Seed"));
    how.threads = to_count(OPTION(options, "Threads"));

    convpolar_code *code;
    check(convpolar_code_design(&shape, dimension, &how, &code));
    out[0] = into_file(code, convolution);
}

void count_inputs(int wanted, mxArray *out[], const mxArray *in[]) {
    convpolar_code_options shape = shape_of(in[0], in[1]);
    shape.crc = NULL;

    convpolar_code *code;
    convpolar_code_info info;
    check(convpolar_code_from_frozen(&shape, NULL, 0, &code));
    convpolar_status status = convpolar_code_get_info(code, &info);
    convpolar_code_free(code);
    check(status);
    out[0] = mxCreateDoubleScalar((double)info.inputs);
}

void from_frozen(int wanted, mxArray *out[], const mxArray *in[]) {
    convpolar_code_options shape = shape_of(in[0], in[3]);
    const size_t *frozen = to_counts(in[1], "frozen"), *parity = to_counts(in[2], "Parity");
    const char *convolution = to_text(OPTION(in[3], "Convolution"));

    convpolar_code *code;
    check(convpolar_code_from_frozen(&shape, frozen, mxGetNumberOfElements(in[1]), &code));
    if (!mxIsEmpty(in[2])) {
        convpolar_code *base = code;
        convpolar_status status = convpolar_code_with_parity(base, parity, mxGetNumberOfElements(in[2]), &code);
        convpolar_code_free(base);
        check(status);
    }
    out[0] = into_file(code, convolution);
}

void nr(int wanted, mxArray *out[], const mxArray *in[]) {
    const char *kind = to_text(in[0], "kind");
    size_t dimension = to_count(in[1], "A"), length = to_count(in[2], "E"), rnti = to_count(in[3], "RNTI");
    if (rnti > UINT16_MAX) FAIL("value", "RNTI must be from 0 to 65535");

    convpolar_code *code;
    check(convpolar_code_nr(kind ? kind : "", dimension, length, (uint16_t)rnti, &code));
    out[0] = into_file(code, NULL);
}

void open_code(int wanted, mxArray *out[], const mxArray *in[]) {
    const char *text = to_text(in[0], "the code file");
    convpolar_code *code;
    convpolar_code_info info;
    check(convpolar_code_from_json(text ? text : "", &code));
    convpolar_status status = convpolar_code_get_info(code, &info);
    if (status != CONVPOLAR_OK) convpolar_code_free(code);
    check(status);
    out[0] = handles_add((handle){.code = code, .length = info.length, .dimension = info.dimension});
}

void open_decoder(int wanted, mxArray *out[], const mxArray *in[]) {
    handle code = handles_code(in[0]);
    const mxArray *options = in[1];
    convpolar_decoder_options how = {0};
    how.precision = to_text(OPTION(options, "Precision"));
    how.metric = to_text(OPTION(options, "Metric"));
    how.backend = to_text(OPTION(options, "Backend"));
    how.width = to_positive(OPTION(options, "Width"));
    how.list = to_positive(OPTION(options, "ListSize"));
    how.adaptive = to_flag(OPTION(options, "Adaptive"));
    how.threads = to_count(OPTION(options, "Threads"));
    if (!mxIsEmpty(field(options, "Scale"))) {
        how.scale = (float)to_real(OPTION(options, "Scale"));
        if (!(how.scale > 0)) FAIL("value", "Scale must be above 0");
    }
    if (!mxIsEmpty(field(options, "Risk"))) {
        // To the library, 0 is the default.
        double risk = to_real(OPTION(options, "Risk"));
        how.risk = risk == 0 ? DBL_MIN : risk;
    }

    convpolar_decoder *decoder;
    convpolar_decoder_info info;
    check(convpolar_decoder_new(code.code, &how, &decoder));
    out[0] = handles_add((handle){.decoder = decoder, .length = code.length, .dimension = code.dimension});
    check(convpolar_decoder_get_info(decoder, &info));
    if (wanted > 1) out[1] = mxCreateString(info.backend);
}

void warnings(int wanted, mxArray *out[], const mxArray *in[]) {
    char *text;
    check(convpolar_code_warnings(handles_code(in[0]).code, &text));
    out[0] = from_text(text);
}
