// From M values to checked C values. Each function raises an error that has `name` in it if the
// value does not suit. The host frees whatever they allocate when the call ends.

#ifndef ARGUMENTS_H
#define ARGUMENTS_H

#include <convpolar.h>
#include <mex.h>

// Raises the error convpolar:`id`, and does not return.
#define FAIL(id, ...) mexErrMsgIdAndTxt("convpolar:" id, __VA_ARGS__)

// Raises the library's last error, unless `status` is 0.
void check(convpolar_status status);

double to_real(const mxArray *value, const char *name);
size_t to_count(const mxArray *value, const char *name);
bool to_flag(const mxArray *value, const char *name);
// NULL if the value is empty.
const char *to_text(const mxArray *value, const char *name);
// The elements of an array of doubles, each as by `to_count`.
size_t *to_counts(const mxArray *value, const char *name);

// What the M function of that name makes of the value.
const mxArray *converted(const char *function, const mxArray *value);

// A field of a struct of options, and the same as the two arguments of the functions above.
const mxArray *field(const mxArray *options, const char *name);
#define OPTION(options, name) field(options, name), name

// Turns a text of the library into an M value, and frees it.
mxArray *from_text(char *text);

#endif
