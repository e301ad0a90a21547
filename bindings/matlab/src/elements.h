// The elements of a real array that is not sparse, whatever its class.

#ifndef ELEMENTS_H
#define ELEMENTS_H

#include <mex.h>
#include <stdint.h>

// Each question to the host costs a call, so a loop asks once.
typedef struct {
    const void *data;
    size_t count;
    mxClassID type;
} elements;

// `array` must be logical or numeric.
static inline elements elements_of(const mxArray *array) {
    return (elements){.data = mxGetData(array), .count = mxGetNumberOfElements(array), .type = mxGetClassID(array)};
}

static inline double element_at(elements all, size_t i) {
    switch (all.type) {
        case mxDOUBLE_CLASS: return ((const double *)all.data)[i];
        case mxSINGLE_CLASS: return ((const float *)all.data)[i];
        case mxINT8_CLASS: return ((const int8_t *)all.data)[i];
        case mxINT16_CLASS: return ((const int16_t *)all.data)[i];
        case mxUINT16_CLASS: return ((const uint16_t *)all.data)[i];
        case mxINT32_CLASS: return ((const int32_t *)all.data)[i];
        case mxUINT32_CLASS: return ((const uint32_t *)all.data)[i];
        case mxINT64_CLASS: return (double)((const int64_t *)all.data)[i];
        case mxUINT64_CLASS: return (double)((const uint64_t *)all.data)[i];
        default: return ((const uint8_t *)all.data)[i];  // uint8 or logical
    }
}

#endif
