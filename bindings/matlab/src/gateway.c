// The one MEX function, convpolar.internal.gateway(name, ...), which runs the command of that name.

#include <string.h>

#include "arguments.h"
#include "commands.h"
#include "handles.h"

static void free_handle(int wanted, mxArray *out[], const mxArray *in[]) { handles_free(in[0]); }

static void count_handles(int wanted, mxArray *out[], const mxArray *in[]) {
    out[0] = mxCreateDoubleScalar((double)handles_count());
}

static const struct {
    const char *name;
    int arguments;
    command *run;
} COMMANDS[] = {
    {"decode", 3, decode},
    {"decodeSoft", 2, decode_soft},
    {"findRnti", 2, find_rnti},
    {"bitsPerSymbol", 1, bits_per_symbol},
    {"modulate", 2, modulate},
    {"demodulate", 4, demodulate},
    {"encode", 3, encode},
    {"design", 3, design},
    {"fromFrozen", 4, from_frozen},
    {"nr", 4, nr},
    {"countInputs", 2, count_inputs},
    {"openCode", 1, open_code},
    {"properties", 1, properties},
    {"openDecoder", 2, open_decoder},
    {"warnings", 1, warnings},
    {"free", 1, free_handle},
    {"count", 0, count_handles},
};

void mexFunction(int wanted, mxArray *out[], int given, const mxArray *in[]) {
    // `clear all` must not unload this file: objects may outlive that, and the library's threads do.
    static bool is_locked;
    if (!is_locked) {
        mexLock();
        mexAtExit(handles_free_all);
        is_locked = true;
    }
    const char *name = given > 0 ? to_text(in[0], "the command") : NULL;
    for (size_t i = 0; name && i < sizeof COMMANDS / sizeof *COMMANDS; i++) {
        if (strcmp(name, COMMANDS[i].name) == 0 && given == 1 + COMMANDS[i].arguments) {
            COMMANDS[i].run(wanted, out, in + 1);
            return;
        }
    }
    FAIL("internal", "the gateway has no such command; after an update, build it again and restart");
}
