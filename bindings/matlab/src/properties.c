// The command that gives the properties of a convpolar.Code.

#include "arguments.h"
#include "commands.h"
#include "handles.h"

static void set(mxArray *properties, const char *name, mxArray *value) {
    mxAddField(properties, name);
    mxSetField(properties, 0, name, value);
}

static mxArray *from_count(size_t count) { return mxCreateDoubleScalar((double)count); }

// A matrix of the indices, which then count from 1.
static mxArray *from_indices(const size_t *indices, size_t rows, size_t columns) {
    mxArray *matrix = mxCreateDoubleMatrix(rows, columns, mxREAL);
    double *values = mxGetData(matrix);
    for (size_t i = 0; i < rows * columns; i++) values[i] = (double)indices[i] + 1;
    return matrix;
}

static mxArray *frozen_of(const convpolar_code *code, size_t count) {
    size_t *frozen = mxCalloc(count + 1, sizeof *frozen);
    check(convpolar_code_frozen(code, frozen, count));
    return from_indices(frozen, count, 1);
}

// The library gives `length` numbers: for each parity input, itself, the number of its terms, and those.
static mxArray *parity_of(const convpolar_code *code, size_t length) {
    size_t *flat = mxCalloc(length + 1, sizeof *flat);
    check(convpolar_code_parity(code, flat, length));
    size_t count = 0;
    for (size_t start = 0; start < length; start += 2 + flat[start + 1]) count++;

    mxArray *cells = mxCreateCellMatrix(count, count > 0 ? 1 : 0);
    size_t *entry = flat;
    for (size_t i = 0; i < count; i++) {
        size_t terms = entry[1];
        // The input moves up to its terms, so that they make one row.
        entry[1] = entry[0];
        mxSetCell(cells, i, from_indices(entry + 1, 1, 1 + terms));
        entry += 2 + terms;
    }
    return cells;
}

static mxArray *text_of(const convpolar_code *code, convpolar_status get(const convpolar_code *, char **)) {
    char *text;
    check(get(code, &text));
    return from_text(text);
}

static mxArray *rnti_of(const convpolar_code *code) {
    uint16_t rnti;
    check(convpolar_code_rnti(code, &rnti));
    return rnti == 0 ? mxCreateDoubleMatrix(0, 0, mxREAL) : from_count(rnti);
}

void properties(int wanted, mxArray *out[], const mxArray *in[]) {
    const convpolar_code *code = handles_code(in[0]).code;
    convpolar_code_info info;
    check(convpolar_code_get_info(code, &info));
    out[0] = mxCreateStructMatrix(1, 1, 0, NULL);
    set(out[0], "N", from_count(info.length));
    set(out[0], "K", from_count(info.dimension));
    set(out[0], "Breadth", from_count(info.breadth));
    set(out[0], "Depth", from_count(info.depth));
    set(out[0], "CRCLength", from_count(info.crc_bits));
    set(out[0], "Systematic", mxCreateLogicalScalar(info.systematic));
    set(out[0], "Frozen", frozen_of(code, info.frozen_count));
    set(out[0], "Parity", parity_of(code, info.parity_length));
    set(out[0], "Convolution", text_of(code, convpolar_code_convolution));
    set(out[0], "Kind", text_of(code, convpolar_code_nr_kind));
    set(out[0], "RNTI", rnti_of(code));
}
