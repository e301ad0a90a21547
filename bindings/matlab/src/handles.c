#include "handles.h"

#include <stdlib.h>

#include "arguments.h"

static handle *alive;
static size_t count;
static uint64_t last_id;

static void release(handle entry) {
    convpolar_code_free(entry.code);
    convpolar_decoder_free(entry.decoder);
}

static handle *find(const mxArray *id) {
    if (!mxIsUint64(id) || mxIsComplex(id) || mxGetNumberOfElements(id) != 1) return NULL;
    for (size_t i = count; i-- > 0;) {
        if (alive[i].id == *(const uint64_t *)mxGetData(id)) return &alive[i];
    }
    return NULL;
}

mxArray *handles_add(handle entry) {
    handle *grown = realloc(alive, (count + 1) * sizeof *alive);
    if (!grown) {
        release(entry);
        FAIL("outOfMemory", "out of memory");
    }
    alive = grown;
    entry.id = ++last_id;
    alive[count++] = entry;
    mxArray *id = mxCreateNumericMatrix(1, 1, mxUINT64_CLASS, mxREAL);
    *(uint64_t *)mxGetData(id) = entry.id;
    return id;
}

handle handles_code(const mxArray *id) {
    const handle *entry = find(id);
    if (!entry || !entry->code) FAIL("staleHandle", "this code has been deleted");
    return *entry;
}

handle handles_decoder(const mxArray *id) {
    const handle *entry = find(id);
    if (!entry || !entry->decoder) FAIL("staleHandle", "this decoder has been deleted");
    return *entry;
}

void handles_free(const mxArray *id) {
    handle *entry = find(id);
    if (!entry) return;
    release(*entry);
    *entry = alive[--count];
}

void handles_free_all(void) {
    while (count > 0) release(alive[--count]);
    free(alive);
    alive = NULL;
}

size_t handles_count(void) { return count; }
