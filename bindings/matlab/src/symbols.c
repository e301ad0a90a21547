// The commands that map bits to symbols and back. A symbol is two singles here, and M code makes it
// complex: the hosts differ in how they store complex numbers.

#include "arguments.h"
#include "commands.h"

static const char *to_modulation(const mxArray *value) {
    const char *name = to_text(value, "modulation");
    return name ? name : "";
}

static const float *to_singles(const mxArray *value) {
    if (!mxIsSingle(value) || mxIsComplex(value)) FAIL("internal", "the values are not real singles");
    return mxGetData(value);
}

uint32_t bits_of(const mxArray *modulation) {
    uint32_t bits;
    check(convpolar_bits_per_symbol(to_modulation(modulation), &bits));
    return bits;
}

void bits_per_symbol(int wanted, mxArray *out[], const mxArray *in[]) { out[0] = mxCreateDoubleScalar(bits_of(in[0])); }

void modulate(int wanted, mxArray *out[], const mxArray *in[]) {
    if (!mxIsLogical(in[1]) || mxIsSparse(in[1])) FAIL("internal", "the bits are not a full logical array");
    size_t bits = mxGetNumberOfElements(in[1]);
    size_t symbols = bits / bits_of(in[0]);
    out[0] = mxCreateNumericMatrix(2, symbols, mxSINGLE_CLASS, mxREAL);
    check(convpolar_modulate(to_modulation(in[0]), mxGetData(in[1]), bits, mxGetData(out[0]), 2 * symbols));
}

void demodulate(int wanted, mxArray *out[], const mxArray *in[]) {
    const char *metric = to_text(in[1], "Metric");
    size_t parts = mxGetNumberOfElements(in[2]);
    size_t llrs = parts / 2 * bits_of(in[0]);
    out[0] = mxCreateNumericMatrix(llrs, 1, mxSINGLE_CLASS, mxREAL);
    check(convpolar_demodulate(to_modulation(in[0]), metric, to_singles(in[2]), parts, to_singles(in[3]),
                               mxGetNumberOfElements(in[3]), mxGetData(out[0]), llrs));
}
