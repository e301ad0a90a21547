// The codes and decoders that are alive. M code knows one only by its id, never by its address.
// No id is used twice, so one that was freed, or made up, is an error and not a crash.

#ifndef HANDLES_H
#define HANDLES_H

#include <convpolar.h>
#include <mex.h>

typedef struct {
    uint64_t id;
    // One of the two is NULL.
    convpolar_code *code;
    convpolar_decoder *decoder;
    // N and K.
    size_t length, dimension;
} handle;

// Takes over what `entry` points to, and returns its new id.
mxArray *handles_add(handle entry);

handle handles_code(const mxArray *id);
handle handles_decoder(const mxArray *id);

// Does nothing if the id is not alive.
void handles_free(const mxArray *id);
void handles_free_all(void);
size_t handles_count(void);

#endif
