// What the gateway can do. `in` has the arguments after the command's name, and `out` room for the
// `wanted` results, but at least one.

#ifndef COMMANDS_H
#define COMMANDS_H

#include <mex.h>
#include <stdint.h>

typedef void command(int wanted, mxArray *out[], const mxArray *in[]);

// Each of these gives the text of a code file.
command design;       // N, K, options
command from_frozen;  // N, frozen inputs from 0, parity inputs as the C library takes them, options
command nr;           // kind, A, E, RNTI

command count_inputs;  // N, options -> the number of the circuit's inputs
command open_code;     // text -> id
command properties;    // id of a code -> a struct of its properties
command open_decoder;  // id of a code, options -> id, back end
command warnings;      // id of a code -> a line for each

command encode;  // id of a code, messages, cell array of options -> codewords
command decode;  // id of a decoder, LLRs, cell array of options -> messages, CRC flags, codewords
// id of a decoder, LLRs -> messages, error probabilities, LLRs of the sent bits, extrinsic ones, those of the message
command decode_soft;
command find_rnti;  // id of a decoder, LLRs -> messages, RNTIs, whether each is accepted, error probabilities

command bits_per_symbol;  // modulation -> a number
command modulate;         // modulation, logical bits -> a column of two singles for each symbol
command demodulate;       // modulation, metric, such columns, noise variances as singles -> a column of LLRs

// The bits in a symbol of the modulation of that name.
uint32_t bits_of(const mxArray *modulation);

#endif
