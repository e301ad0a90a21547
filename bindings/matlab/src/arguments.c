#include "arguments.h"

#include <math.h>
#include <string.h>

// Doubles hold every whole number up to here.
static const double MOST_EXACT = 9007199254740992.0;

static const size_t MOST_BYTES_OF_A_CHARACTER = 4;

void check(convpolar_status status) {
    switch (status) {
        case CONVPOLAR_OK: return;
        case CONVPOLAR_LIMIT: FAIL("limit", "%s", convpolar_last_error()); break;
        case CONVPOLAR_UNSUPPORTED: FAIL("unsupported", "%s", convpolar_last_error()); break;
        case CONVPOLAR_FORMAT: FAIL("file", "%s", convpolar_last_error()); break;
        case CONVPOLAR_OUT_OF_MEMORY: FAIL("outOfMemory", "%s", convpolar_last_error()); break;
        case CONVPOLAR_INTERNAL: FAIL("internal", "%s", convpolar_last_error()); break;
        default: FAIL("value", "%s", convpolar_last_error());
    }
}

static bool is_scalar(const mxArray *value) {
    return mxGetNumberOfElements(value) == 1 && !mxIsComplex(value) && !mxIsSparse(value);
}

double to_real(const mxArray *value, const char *name) {
    if (!mxIsNumeric(value) || !is_scalar(value)) FAIL("type", "%s must be one real number", name);
    return mxGetScalar(value);
}

static size_t whole(double number, const char *name) {
    if (!(number >= 0 && number <= MOST_EXACT && number == floor(number))) {
        FAIL("value", "%s must be a whole number from 0 to 2^53, not %g", name, number);
    }
    return (size_t)number;
}

size_t to_count(const mxArray *value, const char *name) { return whole(to_real(value, name), name); }

bool to_flag(const mxArray *value, const char *name) {
    double number = (mxIsLogical(value) || mxIsNumeric(value)) && is_scalar(value) ? mxGetScalar(value) : -1;
    if (number != 0 && number != 1) FAIL("type", "%s must be true or false", name);
    return number == 1;
}

const mxArray *converted(const char *function, const mxArray *value) {
    mxArray *argument = (mxArray *)value;
    mxArray *result;
    mexCallMATLAB(1, &result, 1, &argument, function);
    return result;
}

const char *to_text(const mxArray *value, const char *name) {
    if (mxIsEmpty(value)) return NULL;
    if (!mxIsChar(value) || mxGetM(value) != 1) FAIL("type", "%s must be text", name);
    // Octave never frees what mxArrayToString returns, but it does free this, even after an error.
    size_t room = MOST_BYTES_OF_A_CHARACTER * mxGetN(value) + 1;
    char *text = mxCalloc(room, 1);
    if (mxGetString(value, text, room) || strlen(text) < mxGetN(value)) {
        FAIL("value", "%s has a character that is no text", name);
    }
    return text;
}

size_t *to_counts(const mxArray *value, const char *name) {
    if (!mxIsDouble(value) || mxIsComplex(value) || mxIsSparse(value)) FAIL("type", "%s must be real doubles", name);
    size_t length = mxGetNumberOfElements(value);
    size_t *counts = mxCalloc(length + 1, sizeof *counts);
    for (size_t i = 0; i < length; i++) counts[i] = whole(((const double *)mxGetData(value))[i], name);
    return counts;
}

const mxArray *field(const mxArray *options, const char *name) {
    const mxArray *value = mxIsStruct(options) && is_scalar(options) ? mxGetField(options, 0, name) : NULL;
    if (!value) FAIL("internal", "the options lack %s", name);
    return value;
}

mxArray *from_text(char *text) {
    mxArray *value = mxCreateString(text);
    convpolar_string_free(text);
    return value;
}
