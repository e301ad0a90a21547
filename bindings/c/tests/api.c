// The C interface against the usual pitfalls. All buffers are on the heap and of the exact size,
// so that Valgrind sees any access beyond them.
#include <convpolar.h>
#include <dirent.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(condition)                                                                         \
    do {                                                                                          \
        if (!(condition)) {                                                                       \
            fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, convpolar_last_error()); \
            exit(1);                                                                              \
        }                                                                                         \
    } while (0)
#define OK(call) EXPECT((call) == CONVPOLAR_OK)
#define FAILS(call, status, words) EXPECT((call) == (status) && strstr(convpolar_last_error(), words))

static const char *const PRECISIONS[] = {"f32", "i16", "i8"};

static convpolar_code *designed(convpolar_code_options options, size_t dimension) {
    convpolar_code *code;
    OK(convpolar_code_design(&options, dimension, &(convpolar_design_options){.frames = 64}, &code));
    return code;
}

static convpolar_code *small_polar_code(void) {
    convpolar_code *code;
    OK(convpolar_code_from_json("{\"format\":1,\"breadth\":2,\"depth\":1,\"steps\":3,\"frozen\":[0,1,2,4]}", &code));
    return code;
}

static void round_trip(const convpolar_code *code, convpolar_decoder_options options, size_t frames, size_t skew) {
    convpolar_code_info info;
    convpolar_decoder *decoder;
    convpolar_decoder_info decoder_info;
    OK(convpolar_code_get_info(code, &info));
    OK(convpolar_decoder_new(code, &options, &decoder));
    OK(convpolar_decoder_get_info(decoder, &decoder_info));
    EXPECT(!options.backend || !strcmp(decoder_info.backend, options.backend));
    size_t n = frames * info.length, k = frames * info.dimension;
    uint8_t *sent = malloc(k), *codewords = malloc(n), *decoded = malloc(k + skew), *crc_ok = malloc(frames);
    char *floats = malloc(4 * n + skew), *bytes = malloc(n + skew);
    for (size_t i = 0; i < k; i++) sent[i] = rand() > RAND_MAX / 2;
    OK(convpolar_encode(code, sent, k, codewords, n));
    for (size_t i = 0; i < n; i++) {
        float llr = codewords[i] ? -INFINITY : 1e38f;
        memcpy(floats + skew + 4 * i, &llr, 4);
        bytes[skew + i] = codewords[i] ? -128 : 127;
    }
    OK(convpolar_decode_f32(decoder, (void *)(floats + skew), n, decoded + skew, k, crc_ok, frames));
    EXPECT(!memcmp(sent, decoded + skew, k) && !memchr(crc_ok, 0, frames));
    memset(decoded, 9, k + skew);
    OK(convpolar_decode_i8(decoder, (int8_t *)bytes + skew, n, decoded + skew, k, NULL, 0));
    EXPECT(!memcmp(sent, decoded + skew, k));
    free(sent), free(codewords), free(decoded), free(crc_ok), free(floats), free(bytes);
    convpolar_decoder_free(decoder);
}

// Frees `warnings`, which must hold `words`, or be empty if they are NULL.
static void expect_warning(char *warnings, const char *words) {
    EXPECT(words ? strstr(warnings, words) != NULL : warnings[0] == 0);
    convpolar_string_free(warnings);
}

static void other_conventions_get_a_warning(void) {
    convpolar_code_options polar = {.breadth = 2, .depth = 1, .length = 8};
    const size_t sets[3][4] = {{0, 1, 2, 4}, {3, 5, 6, 7}, {1, 2, 3, 5}}, backwards[] = {0, 1, 2, 4, 3, 5, 6, 7};
    const char *const words[] = {NULL, "swapped", "count from 1"};
    convpolar_code *code;
    char *warnings;
    for (size_t i = 0; i < 3; i++) {
        OK(convpolar_code_from_frozen(&polar, sets[i], 4, &code));
        OK(convpolar_code_warnings(code, &warnings));
        expect_warning(warnings, words[i]);
        convpolar_code_free(code);
    }
    OK(convpolar_order_warnings(&polar, 4, backwards, 8, &warnings));
    expect_warning(warnings, "backwards");
    // The rank of each input by its polarization weight, in place of an order.
    double weights[256] = {0};
    size_t ranks[256] = {0};
    for (size_t i = 0; i < 256 * 8; i++) weights[i / 8] += (i / 8 >> i % 8 & 1) * pow(2, i % 8 / 4.0);
    for (size_t i = 0; i < 256 * 256; i++) ranks[i / 256] += weights[i % 256] > weights[i / 256];
    polar.length = 256;
    OK(convpolar_order_warnings(&polar, 128, ranks, 256, &warnings));
    expect_warning(warnings, "rank");
    code = designed((convpolar_code_options){.breadth = 2, .depth = 1, .length = 32, .crc = "0x1021"}, 4);
    OK(convpolar_code_warnings(code, &warnings));
    expect_warning(warnings, "0x11021");
    convpolar_code_free(code);
    FAILS(convpolar_code_warnings(NULL, &warnings), CONVPOLAR_NULL_POINTER, "code");
}

static void llrs_on_any_scale(void) {
    const float llrs[8] = {-150, -225, 50, 300, -100, 25, 200, 1000};
    const double faint[8] = {-0.015, -0.0225, 0.005, 0.03, -0.01, 0.0025, 0.02, 0.1};
    convpolar_code *code = small_polar_code();
    convpolar_decoder *decoder;
    uint8_t message[4];
    char *warnings;
    OK(convpolar_decoder_new(code, &(convpolar_decoder_options){.precision = "i8"}, &decoder));
    OK(convpolar_decode_f64(decoder, faint, 8, message, 4, NULL, 0));
    EXPECT(!memcmp(message, "\0\1\0\0", 4));
    OK(convpolar_scale_warnings_f32(decoder, llrs, 8, &warnings));
    expect_warning(warnings, NULL);
    convpolar_decoder_free(decoder);
    OK(convpolar_decoder_new(code, &(convpolar_decoder_options){.precision = "i8", .scale = 6}, &decoder));
    OK(convpolar_scale_warnings_f32(decoder, llrs, 8, &warnings));
    expect_warning(warnings, "saturate");
    OK(convpolar_scale_warnings_f64(decoder, faint, 8, &warnings));
    expect_warning(warnings, "rounded to 0");
    convpolar_decoder_free(decoder);
    convpolar_code_free(code);
}

static void exact_buffers_at_any_address(void) {
    const struct { convpolar_code_options options; size_t dimension; } cases[] = {
        {{.breadth = 2, .depth = 1, .length = 2}, 1},
        {{.breadth = 3, .depth = 1, .length = 3}, 2},
        {{.breadth = 2, .depth = 2, .length = 8}, 0},
        {{.breadth = 2, .depth = 2, .length = 16}, 16},
        {{.breadth = 2, .depth = 1, .length = 256}, 128},
        {{.breadth = 4, .depth = 3, .length = 16, .boundary = "periodic"}, 4},
        {{.breadth = 2, .depth = 2, .length = 200, .crc = "crc11", .systematic = true}, 100},
    };
    const size_t counts[] = {0, 1, 63, 65, 127};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        convpolar_code *code = designed(cases[c].options, cases[c].dimension);
        for (size_t i = 0; i < 30; i++) {
            convpolar_decoder_options options = {.precision = PRECISIONS[i % 3], .threads = 1};
            options.backend = i < 15 ? NULL : "portable";
            options.list = i % 7 == 0 ? 4 : 1;
            round_trip(code, options, counts[i % 5], i % 2);
        }
        convpolar_code_free(code);
    }
}

static void signs_bit_order_and_lanes(void) {
    convpolar_code *code = small_polar_code();
    convpolar_decoder *decoder;
    OK(convpolar_decoder_new(code, &(convpolar_decoder_options){.threads = 1}, &decoder));
    double llrs[8] = {-4, -4, -4, -4, -4, -4, -4, -4}, shortfall;
    uint8_t message[4], codeword[8];
    OK(convpolar_decode_f64(decoder, llrs, 8, message, 4, NULL, 0));
    EXPECT(!memcmp(message, "\0\0\0\1", 4));
    OK(convpolar_audit(code, NULL, 0, llrs, 8, message, 4, &shortfall));
    EXPECT(shortfall == 0);
    OK(convpolar_audit(code, "exact", 1, llrs, 8, (const uint8_t *)"\1\0\0\1", 4, &shortfall));
    EXPECT(shortfall > 1);
    OK(convpolar_encode(code, (const uint8_t *)"\0\1\0\0", 4, codeword, 8));
    EXPECT(!memcmp(codeword, "\1\1\0\0\1\1\0\0", 8));

    uint64_t sent[4] = {1, 0xF0F0F0F0F0F0F0F0u, 77, UINT64_MAX}, words[8], decoded[4], crc_ok;
    int16_t lanes[8 * 64];
    OK(convpolar_encode_lanes(code, sent, 4, words, 8));
    for (int i = 0; i < 8 * 64; i++) lanes[i] = words[i / 64] >> i % 64 & 1 ? -5 : 5;
    OK(convpolar_decode_lanes_i16(decoder, lanes, 8 * 64, decoded, 4, &crc_ok, 1));
    EXPECT(!memcmp(sent, decoded, sizeof sent) && crc_ok == UINT64_MAX);
    convpolar_decoder_free(decoder);
    convpolar_code_free(code);
}

static void noise_fails_the_crc_and_k_excludes_it(void) {
    convpolar_code *code = designed((convpolar_code_options){.breadth = 2, .depth = 1, .length = 2048, .crc = "crc32"}, 1723);
    convpolar_decoder *decoder;
    OK(convpolar_decoder_new(code, &(convpolar_decoder_options){.threads = 1}, &decoder));
    static int8_t llrs[2048];
    uint8_t message[1723], crc_ok = 1;
    for (int i = 0; i < 2048; i++) llrs[i] = (int8_t)(rand() % 21 - 10);
    OK(convpolar_decode_i8(decoder, llrs, 2048, message, 1723, &crc_ok, 1));
    EXPECT(crc_ok == 0);
    convpolar_decoder_free(decoder);
    convpolar_code_free(code);
}

static void files_orders_and_analysis(void) {
    convpolar_code_options options = {.breadth = 2, .depth = 2, .length = 16};
    convpolar_design_options design = {.channel = "bsc", .method = "undetected", .point = 0.25};
    convpolar_code *code, *again;
    convpolar_code_info info;
    size_t order[16], frozen[11], frozen_again[11];
    double logs[16], total, sum = 0;
    char *text;
    OK(convpolar_design_order(&options, 5, &design, order, 16));
    OK(convpolar_code_from_order(&options, 5, order, 16, &code));
    OK(convpolar_code_get_info(code, &info));
    EXPECT(info.optimal_width == 3 && info.cone_gates == 5 && info.frozen_count == 11);
    OK(convpolar_ln_first_error(code, 0.25, logs, 16));
    OK(convpolar_log10_undetected(code, 0.25, 5, &total));
    for (int i = 0; i < 5; i++) sum += exp(logs[order[i]]);
    EXPECT(fabs(log10(sum) - total) < 1e-9);
    OK(convpolar_code_to_json(code, &text));
    OK(convpolar_code_from_json(text, &again));
    convpolar_string_free(text);
    OK(convpolar_code_frozen(code, frozen, 11));
    OK(convpolar_code_frozen(again, frozen_again, 11));
    EXPECT(!memcmp(frozen, frozen_again, sizeof frozen));
    OK(convpolar_code_to_svg(code, 5, 8, &text));
    EXPECT(!strncmp(text, "<svg", 4));
    convpolar_string_free(text);
    convpolar_code_free(code);
    convpolar_code_free(again);
}

static void bad_input_gets_a_status_and_a_message(void) {
    convpolar_code *code = small_polar_code(), *none = code;
    convpolar_decoder *decoder;
    float llrs[32] = {0};
    uint8_t bits[16] = {0};
    FAILS(convpolar_decoder_new(NULL, NULL, &decoder), CONVPOLAR_NULL_POINTER, "code");
    FAILS(convpolar_decoder_new(code, NULL, NULL), CONVPOLAR_NULL_POINTER, "decoder");
    FAILS(convpolar_decoder_new(code, &(convpolar_decoder_options){.precision = "i4"}, &decoder), CONVPOLAR_PARAMETER, "i4");
    FAILS(convpolar_decoder_new(code, &(convpolar_decoder_options){.reserved = {1}}, &decoder), CONVPOLAR_PARAMETER, "zeros");
    FAILS(convpolar_decoder_new(code, &(convpolar_decoder_options){.list = 4097}, &decoder), CONVPOLAR_LIMIT, "4096");
    OK(convpolar_decoder_new(code, &(convpolar_decoder_options){.threads = 1}, &decoder));
    FAILS(convpolar_decode_f32(decoder, NULL, 8, bits, 4, NULL, 0), CONVPOLAR_NULL_POINTER, "llrs");
    FAILS(convpolar_decode_f32(decoder, llrs, 9, bits, 4, NULL, 0), CONVPOLAR_LENGTH, "9");
    FAILS(convpolar_decode_f32(decoder, llrs, SIZE_MAX, bits, 4, NULL, 0), CONVPOLAR_LENGTH, "impossible");
    FAILS(convpolar_decode_f32(decoder, llrs, 8, bits, 5, NULL, 0), CONVPOLAR_LENGTH, "messages");
    FAILS(convpolar_decode_f32(decoder, llrs, 8, (uint8_t *)llrs, 4, NULL, 0), CONVPOLAR_PARAMETER, "overlap");
    llrs[3 * 8 + 5] = NAN;
    FAILS(convpolar_decode_f32(decoder, llrs, 32, bits, 16, NULL, 0), CONVPOLAR_NOT_A_NUMBER, "position 5 of frame 3");
    FAILS(convpolar_encode(code, (const uint8_t *)"\0\2\0\0", 4, bits, 8), CONVPOLAR_NOT_A_BIT, "position 1");
    FAILS(convpolar_code_from_json("{", &none), CONVPOLAR_FORMAT, "code file");
    EXPECT(none == NULL);
    convpolar_code_options options = {.breadth = 2, .depth = 1, .length = 8};
    FAILS(convpolar_code_from_frozen(&options, (size_t[]){1, 8}, 2, &none), CONVPOLAR_PARAMETER, "MATLAB");
    options.kernel = "11,11";
    FAILS(convpolar_code_design(&options, 4, NULL, &none), CONVPOLAR_SINGULAR_KERNEL, "singular");
    convpolar_decoder_free(decoder);
    convpolar_code_free(code);
    convpolar_code_free(NULL);
}

static void limits_are_refused_before_allocating(void) {
    convpolar_code *code;
    convpolar_decoder *decoder;
    FAILS(convpolar_code_design(&(convpolar_code_options){.breadth = 2, .depth = 2, .length = (size_t)1 << 40}, 4, NULL, &code),
          CONVPOLAR_LIMIT, "2^20");
    FAILS(convpolar_code_design(&(convpolar_code_options){.breadth = 2, .depth = 200, .length = 8}, 4, NULL, &code),
          CONVPOLAR_LIMIT, "limit of 4");
    convpolar_code_options exploding = {.breadth = 3, .depth = 2, .length = 729, .boundary = "periodic", .kernel = "111,101,011"};
    FAILS(convpolar_code_design(&exploding, 4, NULL, &code), CONVPOLAR_LIMIT, "window");
    OK(convpolar_code_from_frozen(&(convpolar_code_options){.breadth = 2, .depth = 4, .length = 1 << 20}, NULL, 0, &code));
    FAILS(convpolar_decoder_new(code, &(convpolar_decoder_options){.list = 64}, &decoder), CONVPOLAR_LIMIT, "memory limit");
    convpolar_code_free(code);
}

static void lanes_need_no_crc_flags(void) {
    convpolar_code *code = small_polar_code();
    convpolar_decoder *decoder;
    OK(convpolar_decoder_new(code, &(convpolar_decoder_options){.threads = 1}, &decoder));
    int8_t llrs[2 * 8 * 64];
    memset(llrs, -4, sizeof llrs);
    uint64_t *messages = malloc(8 * sizeof *messages);
    OK(convpolar_decode_lanes_i8(decoder, llrs, sizeof llrs, messages, 8, NULL, 0));
    for (size_t i = 0; i < 8; i++) EXPECT(messages[i] == (i % 4 == 3 ? UINT64_MAX : 0));
    free(messages);
    convpolar_decoder_free(decoder);
    convpolar_code_free(code);
}

// To be run under a cap of 150 MB.
static int planning_without_memory_is_an_error(void) {
    convpolar_code *code;
    convpolar_decoder *decoder;
    size_t half = 1 << 17, *frozen = malloc(half * sizeof *frozen);
    for (size_t i = 0; i < half; i++) frozen[i] = 2 * i;
    OK(convpolar_code_from_frozen(&(convpolar_code_options){.breadth = 2, .depth = 2, .length = 2 * half}, frozen, half, &code));
    FAILS(convpolar_decoder_new(code, NULL, &decoder), CONVPOLAR_OUT_OF_MEMORY, "out of memory");
    convpolar_code_free(code);
    free(frozen);
    return 0;
}

// To be run in a process of its own.
static int a_design_on_one_thread_starts_none(void) {
    convpolar_code *code;
    convpolar_code_options options = {.breadth = 2, .depth = 2, .length = 64};
    OK(convpolar_code_design(&options, 32, &(convpolar_design_options){.frames = 1024, .threads = 1}, &code));
    convpolar_code_free(code);
    DIR *tasks = opendir("/proc/self/task");
    if (!tasks) return 0;
    size_t threads = 0;
    for (struct dirent *task; (task = readdir(tasks));) threads += task->d_name[0] != '.';
    closedir(tasks);
    EXPECT(threads == 1);
    return 0;
}

static void parity_inputs_pac_and_5g(void) {
    convpolar_code *base = small_polar_code(), *codes[4], *none;
    convpolar_code_info info;
    size_t parity[] = {4, 1, 3}, again[3];
    convpolar_code_options shape = {.breadth = 2, .depth = 2, .length = 64};
    OK(convpolar_code_with_parity(base, parity, 3, &codes[0]));
    OK(convpolar_code_with_convolution(base, "133", &codes[1]));
    OK(convpolar_code_nr("dci", 40, 216, 0x4601, &codes[2]));
    OK(convpolar_code_design(&shape, 32, &(convpolar_design_options){.frames = 64, .for_list = 8}, &codes[3]));
    OK(convpolar_code_parity(codes[0], again, 3));
    EXPECT(!memcmp(parity, again, sizeof parity));
    uint8_t message[4] = {1}, codeword[8];
    OK(convpolar_encode(codes[0], message, 4, codeword, 8));
    EXPECT(!memcmp(codeword, (uint8_t[]){0, 1, 1, 1, 1, 0, 0, 0}, 8));
    OK(convpolar_code_get_info(codes[2], &info));
    EXPECT(info.length == 216 && info.dimension == 40 && info.crc_bits == 24 && info.parity_length == 0);
    OK(convpolar_code_get_info(codes[3], &info));
    EXPECT(info.parity_length > 0);
    for (int i = 0; i < 4; i++) {
        round_trip(codes[i], (convpolar_decoder_options){.precision = PRECISIONS[i % 3], .list = 4, .threads = 1}, 9, 1);
        convpolar_code_free(codes[i]);
    }
    FAILS(convpolar_code_with_parity(base, parity, 2, &none), CONVPOLAR_LENGTH, "cut short");
    FAILS(convpolar_code_nr("uci", 5, 64, 0, &none), CONVPOLAR_PARAMETER, "12 to 1706");
    convpolar_code_free(base);
}

// Frees `code`, which must have these settings.
// Decodes one frame of a 5G code in i8, and returns whether its CRC holds.
static int passes_in_i8(const convpolar_code *code, const float *llrs, size_t length, uint8_t *message, size_t size) {
    convpolar_decoder *decoder;
    uint8_t crc_ok;
    OK(convpolar_decoder_new(code, &(convpolar_decoder_options){.precision = "i8", .scale = 6, .list = 8}, &decoder));
    OK(convpolar_decode_f32(decoder, llrs, length, message, size, &crc_ok, 1));
    convpolar_decoder_free(decoder);
    return crc_ok;
}

static void empty_frames_fail_and_repeated_bits_add_up(void) {
    static float llrs[8192] = {2};
    static uint8_t sent[8192];
    uint8_t message[32] = {1, 0, 1, 1}, decoded[32];
    convpolar_code *code;
    OK(convpolar_code_nr("bch", 32, 864, 0, &code));
    EXPECT(!passes_in_i8(code, llrs, 864, decoded, 32));
    convpolar_code_free(code);
    // Rounded one by one, the right LLRs would all be 0 and the wrong ones would stay.
    OK(convpolar_code_nr("uci", 20, 8192, 0, &code));
    OK(convpolar_encode(code, message, 20, sent, 8192));
    for (size_t i = 0; i < 8192; i++) llrs[i] = (1 - 2 * sent[i]) * (i % 7 ? 0.07f : -0.15f);
    EXPECT(passes_in_i8(code, llrs, 8192, decoded, 20) && !memcmp(decoded, message, 20));
    convpolar_code_free(code);
}

static void expect_settings(convpolar_code *code, const char *kind, uint16_t rnti, const char *convolution) {
    char *text;
    uint16_t *number = malloc(sizeof *number);
    OK(convpolar_code_nr_kind(code, &text));
    EXPECT(!strcmp(text, kind));
    convpolar_string_free(text);
    OK(convpolar_code_rnti(code, number));
    EXPECT(*number == rnti);
    OK(convpolar_code_convolution(code, &text));
    EXPECT(!strcmp(text, convolution));
    convpolar_string_free(text);
    free(number);
    convpolar_code_free(code);
}

static void a_code_tells_its_kind_rnti_and_convolution(void) {
    convpolar_code *base = small_polar_code();
    convpolar_code *code;
    OK(convpolar_code_nr("dci", 40, 216, 0xC601, &code));
    expect_settings(code, "dci", 0xC601, "");
    OK(convpolar_code_nr("uci", 20, 96, 0, &code));
    expect_settings(code, "uci", 0, "");
    OK(convpolar_code_nr("bch", 32, 864, 0, &code));
    expect_settings(code, "bch", 0, "");
    OK(convpolar_code_with_convolution(base, "0o133", &code));
    expect_settings(code, "", 0, "133");
    // Without its prefix, this one would be refused as binary.
    OK(convpolar_code_with_convolution(base, "0o1011", &code));
    expect_settings(code, "", 0, "0o1011");

    char *text;
    uint16_t rnti = 7;
    FAILS(convpolar_code_nr_kind(NULL, &text), CONVPOLAR_NULL_POINTER, "code");
    EXPECT(text == NULL);
    FAILS(convpolar_code_convolution(NULL, &text), CONVPOLAR_NULL_POINTER, "code");
    FAILS(convpolar_code_rnti(NULL, &rnti), CONVPOLAR_NULL_POINTER, "code");
    EXPECT(rnti == 0);
    FAILS(convpolar_code_nr_kind(base, NULL), CONVPOLAR_NULL_POINTER, "kind");
    FAILS(convpolar_code_convolution(base, NULL), CONVPOLAR_NULL_POINTER, "convolution");
    FAILS(convpolar_code_rnti(base, NULL), CONVPOLAR_NULL_POINTER, "rnti");
    expect_settings(base, "", 0, "");
}

static void packed_bytes_and_codewords(void) {
    convpolar_code *code = small_polar_code();
    convpolar_decoder *decoder;
    OK(convpolar_decoder_new(code, NULL, &decoder));
    const double llrs[16] = {-4, -4, -4, -4, -4, -4, -4, -4, -1.5, -2.25, 0.5, 3, -1, 0.25, 2, 10};
    const uint8_t expected[16] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 1, 1, 0, 0};
    uint8_t *packed = malloc(2), *codewords = malloc(16), *crc_ok = malloc(2);
    convpolar_outputs outputs = {.packed = packed, .packed_length = 2, .codewords = codewords, .codewords_length = 16,
                                 .crc_ok = crc_ok, .crc_ok_length = 2};
    OK(convpolar_decode_into_f64(decoder, llrs, 16, &outputs));
    EXPECT(packed[0] == 0x10 && packed[1] == 0x40 && crc_ok[0] && crc_ok[1] && !memcmp(codewords, expected, 16));
    memset(codewords, 9, 16);
    OK(convpolar_encode_packed(code, packed, 2, codewords, 16));
    EXPECT(!memcmp(codewords, expected, 16));

    FAILS(convpolar_decode_into_f64(decoder, llrs, 8, &outputs), CONVPOLAR_LENGTH, "packed");
    FAILS(convpolar_decode_into_f64(decoder, llrs, 16, NULL), CONVPOLAR_NULL_POINTER, "outputs");
    outputs.packed = codewords + 15;
    FAILS(convpolar_decode_into_f64(decoder, llrs, 16, &outputs), CONVPOLAR_PARAMETER, "overlap");
    outputs.packed = NULL;
    FAILS(convpolar_decode_into_f64(decoder, llrs, 16, &outputs), CONVPOLAR_NULL_POINTER, "packed");
    free(packed), free(codewords), free(crc_ok);
    convpolar_decoder_free(decoder);
    convpolar_code_free(code);
}

static void soft_results_and_risk(void) {
    // Each of four bits repeats the message, and their LLRs add up to 2.
    convpolar_code *code;
    convpolar_decoder *decoder;
    OK(convpolar_code_from_frozen(&(convpolar_code_options){.breadth = 2, .depth = 1, .length = 4}, (size_t[]){0, 1, 2}, 3, &code));
    OK(convpolar_decoder_new(code, &(convpolar_decoder_options){.precision = "i8", .list = 128, .scale = 6, .risk = 0.2}, &decoder));
    const float llrs[] = {1.5f, -1, 0.5f, 1};
    const int8_t sixths[] = {9, -6, 3, 6};
    float *error = malloc(4), *message_llr = malloc(4), extrinsic[4];
    char *unaligned = malloc(17);
    uint8_t message = 9;
    convpolar_outputs hard = {.messages = &message, .messages_length = 1};
    convpolar_soft_outputs soft = {.error_probabilities = error, .error_probabilities_length = 1,
                                   .extrinsic = (void *)(unaligned + 1), .extrinsic_length = 4,
                                   .soft_message = message_llr, .soft_message_length = 1};
    OK(convpolar_decode_soft_f32(decoder, llrs, 4, &hard, &soft));
    // One path is safe enough. Half of what it dropped counts for each value of the message.
    EXPECT(message == 0 && fabs(*error - 0.1192) < 1e-4 && fabs(*message_llr - 2.7586) < 1e-3);
    OK(convpolar_decode_soft_i8(decoder, sixths, 4, NULL, &soft));
    EXPECT(fabs(*error - 0.1192) < 1e-4 && fabs(*message_llr - 6 * 2.7586) < 1e-2);
    convpolar_decoder_free(decoder);

    // At the default risk, it goes on to a list that drops nothing.
    OK(convpolar_decoder_new(code, &(convpolar_decoder_options){.list = 128, .adaptive = true}, &decoder));
    OK(convpolar_decode_soft_f32(decoder, llrs, 4, NULL, &soft));
    memcpy(extrinsic, unaligned + 1, 16);
    for (size_t i = 0; i < 4; i++) EXPECT(fabs(extrinsic[i] + llrs[i] - 2) < 1e-4);

    FAILS(convpolar_decode_soft_f32(decoder, llrs, 4, &hard, NULL), CONVPOLAR_NULL_POINTER, "soft");
    soft.extrinsic_length = 3;
    FAILS(convpolar_decode_soft_f32(decoder, llrs, 4, NULL, &soft), CONVPOLAR_LENGTH, "extrinsic");
    hard.messages = (uint8_t *)error;
    FAILS(convpolar_decode_soft_f32(decoder, llrs, 4, &hard, &soft), CONVPOLAR_PARAMETER, "overlap");
    convpolar_decoder_free(decoder);
    FAILS(convpolar_decoder_new(code, &(convpolar_decoder_options){.list = 4, .risk = 2}, &decoder), CONVPOLAR_PARAMETER, "risk");
    free(error), free(message_llr), free(unaligned);
    convpolar_code_free(code);
}

static void symbols_and_their_llrs(void) {
    uint32_t each;
    uint8_t bits[4] = {0, 1, 1, 0};
    float *symbol = malloc(2 * sizeof *symbol), *llrs = malloc(4 * sizeof *llrs), variance = 0.1f;
    OK(convpolar_bits_per_symbol("16qam", &each));
    OK(convpolar_modulate("16qam", bits, each, symbol, 2));
    EXPECT(fabs(symbol[0] - 3 / sqrt(10)) < 1e-6 && fabs(symbol[1] + 1 / sqrt(10)) < 1e-6);
    OK(convpolar_demodulate("16qam", "max-log", symbol, 2, &variance, 1, llrs, 4));
    EXPECT(fabs(llrs[0] - 16) < 1e-4 && fabs(llrs[1] + 4) < 1e-4 && fabs(llrs[2] + 4) < 1e-4 && fabs(llrs[3] - 4) < 1e-4);
    OK(convpolar_demodulate("16qam", NULL, symbol, 2, &variance, 1, llrs, 4));
    EXPECT(fabs(llrs[0] - 16 - log1p(exp(-4))) < 1e-4);

    FAILS(convpolar_modulate(NULL, bits, 4, symbol, 2), CONVPOLAR_NULL_POINTER, "modulation");
    FAILS(convpolar_modulate("16qam", bits, 4, symbol, 1), CONVPOLAR_LENGTH, "two each");
    FAILS(convpolar_demodulate("qpsk", NULL, llrs, 2, &variance, 1, llrs, 2), CONVPOLAR_PARAMETER, "overlap");

    convpolar_code *code;
    char *json;
    convpolar_code_options shape = {.breadth = 2, .depth = 1, .length = 8};
    convpolar_design_options design = {.frames = 64, .bits_per_symbol = 4, .interleave = 1};
    OK(convpolar_code_design(&shape, 4, &design, &code));
    OK(convpolar_code_to_json(code, &json));
    EXPECT(strstr(json, "16qam") && strstr(json, "\"interleave\":true"));
    convpolar_string_free(json);
    convpolar_code_free(code);
    design.bits_per_symbol = 16;
    FAILS(convpolar_code_design(&shape, 4, &design, &code), CONVPOLAR_PARAMETER, "bits_per_symbol");
    free(symbol), free(llrs);
}

static void a_frame_tells_its_rnti(void) {
    convpolar_code *sender, *sniffer;
    convpolar_decoder *decoder;
    uint8_t sent[3] = {1, 0, 1}, codeword[108], message[3], accepted = 0;
    float llrs[108], error = 1;
    uint16_t *rnti = malloc(sizeof *rnti);
    OK(convpolar_code_nr("dci", 3, 108, 0xC601, &sender));
    OK(convpolar_code_nr("dci", 3, 108, 0, &sniffer));
    OK(convpolar_encode(sender, sent, 3, codeword, 108));
    for (size_t i = 0; i < 108; i++) llrs[i] = codeword[i] ? -4 : 4;
    OK(convpolar_decoder_new(sniffer, &(convpolar_decoder_options){.list = 4}, &decoder));
    convpolar_outputs hard = {.messages = message, .messages_length = 3, .crc_ok = &accepted, .crc_ok_length = 1};
    convpolar_soft_outputs soft = {.error_probabilities = &error, .error_probabilities_length = 1};
    OK(convpolar_find_rnti_f32(decoder, llrs, 108, &hard, &soft, rnti, 1));
    EXPECT(*rnti == 0xC601 && accepted == 1 && error < 1e-3 && !memcmp(message, sent, 3));
    OK(convpolar_find_rnti_f32(decoder, llrs, 108, NULL, NULL, rnti, 1));
    EXPECT(*rnti == 0xC601);

    FAILS(convpolar_find_rnti_f32(decoder, llrs, 108, NULL, NULL, rnti, 0), CONVPOLAR_LENGTH, "rntis");
    FAILS(convpolar_find_rnti_f32(decoder, llrs, 108, NULL, &soft, (uint16_t *)&error, 1), CONVPOLAR_PARAMETER, "overlap");
    convpolar_decoder_free(decoder);
    convpolar_code_free(sender), convpolar_code_free(sniffer), free(rnti);
}

int main(int argc, char **argv) {
    if (argc == 2 && !strcmp(argv[1], "capped")) return planning_without_memory_is_an_error();
    if (argc == 2 && !strcmp(argv[1], "threads")) return a_design_on_one_thread_starts_none();
    limits_are_refused_before_allocating();
    if (argc == 2 && !strcmp(argv[1], "limits")) return 0;
    exact_buffers_at_any_address();
    signs_bit_order_and_lanes();
    lanes_need_no_crc_flags();
    noise_fails_the_crc_and_k_excludes_it();
    files_orders_and_analysis();
    other_conventions_get_a_warning();
    llrs_on_any_scale();
    parity_inputs_pac_and_5g();
    empty_frames_fail_and_repeated_bits_add_up();
    a_code_tells_its_kind_rnti_and_convolution();
    packed_bytes_and_codewords();
    soft_results_and_risk();
    symbols_and_their_llrs();
    a_frame_tells_its_rnti();
    bad_input_gets_a_status_and_a_message();
    printf("convpolar %s: the C tests passed\n", convpolar_version());
    return 0;
}
