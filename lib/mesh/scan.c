#include "mesh/scan.h"

#include "base/limits.h"
#include "base/text.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void sl_scan_fail(sl_scanner *in, const char *format, ...) {
    if (in->failed)
        return;
    in->failed = true;
    char cause[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    size_t line = 1;
    for (const char *c = in->start; c < in->at; c++)
        line += *c == '\n' || (*c == '\r' && c[1] != '\n');
    if (in->has_binary)
        sl_error_set(in->error, "%s: byte %td: %s", in->label, in->at - in->start, cause);
    else
        sl_error_set(in->error, "%s:%zu: %s", in->label, line, cause);
}

static bool is_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static void skip_space(sl_scanner *in) {
    while (is_space(*in->at))
        in->at++;
}

static void fail_cut_short(sl_scanner *in) {
    sl_scan_fail(in, "the file is cut short; save or copy it again");
}

static void end_token(sl_scanner *in, const char *end, bool valid, const char *expected) {
    int length = (int)strcspn(in->at, " \t\r\n");
    if (end >= in->end)
        fail_cut_short(in);
    else if (!valid || !is_space(*end))
        sl_scan_fail(in, "expected %s and found '%.*s'", expected, length < 40 ? length : 40,
                     in->at);
    else
        in->at = end;
}

static uint64_t binary_bits(sl_scanner *in, int width) {
    if (in->end - in->at < width)
        fail_cut_short(in);
    if (in->failed)
        return 0;
    uint64_t bits = 0;
    for (int i = 0; i < width; i++)
        bits = bits << 8 | (unsigned char)in->at[in->swapped ? i : width - 1 - i];
    in->at += width;
    return bits;
}

static int64_t integer(sl_scanner *in, int width) {
    if (in->binary)
        return width == 4 ? (int32_t)binary_bits(in, 4) : (int64_t)binary_bits(in, 8);
    if (in->failed)
        return 0;
    skip_space(in);
    const int64_t sign = *in->at == '-' ? -1 : 1;
    const char *first = in->at + (*in->at == '-' || *in->at == '+'), *c = first;
    int64_t value = 0;
    while (*c >= '0' && *c <= '9' && value < INT64_MAX / 10)
        value = 10 * value + (*c++ - '0');
    end_token(in, c, c > first, "a whole number");
    return in->failed ? 0 : sign * value;
}

int sl_scan_int(sl_scanner *in) {
    int64_t value = integer(in, 4);
    if (value < -INT_MAX || value > INT_MAX)
        sl_scan_fail(in, "the number %lld is out of range", (long long)value);
    return in->failed ? 0 : (int)value;
}

int64_t sl_scan_size(sl_scanner *in) {
    return integer(in, in->size_width);
}

double sl_scan_real(sl_scanner *in) {
    double value = 0;
    if (in->binary) {
        uint64_t bits = binary_bits(in, 8);
        memcpy(&value, &bits, sizeof value);
    } else if (!in->failed) {
        skip_space(in);
        const char *first = in->at + (*in->at == '-' || *in->at == '+');
        size_t length = sl_text_scan_number(first, &value);
        value = *in->at == '-' ? -value : value;
        end_token(in, first + length, length > 0, "a number");
    }
    if (!(fabs(value) < 1e100))
        sl_scan_fail(in, "a coordinate is not finite or is out of range");
    return in->failed ? 0 : value;
}

void sl_scan_skip_reals(sl_scanner *in, int64_t count) {
    for (int64_t i = 0; i < count && !in->failed; i++) {
        if (in->binary) {
            binary_bits(in, 8);
            continue;
        }
        skip_space(in);
        end_token(in, in->at + strcspn(in->at, " \t\r\n"), *in->at != '$', "a number");
    }
}

int sl_scan_count(sl_scanner *in, int64_t count) {
    if (count < 0 || count > (in->end - in->at) / 2)
        sl_scan_fail(
            in,
            "a header claims %lld records, which the file cannot hold; it is cut short or damaged",
            (long long)count);
    if (count > SL_MAX_NODES)
        sl_scan_fail(in, "%lld records are past the limit of %d", (long long)count, SL_MAX_NODES);
    return in->failed ? 0 : (int)count;
}

bool sl_scan_word(sl_scanner *in, const char *word) {
    skip_space(in);
    size_t length = strlen(word);
    bool found = strncmp(in->at, word, length) == 0 &&
                 (is_space(in->at[length]) || in->at + length == in->end);
    in->at += found ? length : 0;
    return found;
}

const char *sl_scan_line(sl_scanner *in, size_t *length) {
    const char *line = in->at + strspn(in->at, " \t"), *end = line;
    while (end < in->end && *end != '\n' && *end != '\r')
        end++;
    in->at = end + (end < in->end) + (end[0] == '\r' && end[1] == '\n');
    while (end > line && is_space(end[-1]))
        end--;
    *length = (size_t)(end - line);
    return line;
}
