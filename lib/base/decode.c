/* Every encoding that a text file may have, turned into UTF-8 in one place. */
#include "base/text.h"

#include <stdint.h>
#include <string.h>

typedef struct {
    const unsigned char *at, *end;
    int width; /* bytes in a code unit */
    bool big_endian;
} source;

static source detect(const char *bytes, size_t size) {
    const unsigned char *b = (const unsigned char *)bytes;
    source in = {b, b + size, 1, false};
    if (size >= 4 && (!memcmp(b, "\xff\xfe\0\0", 4) || !memcmp(b, "\0\0\xfe\xff", 4)))
        in.width = 4;
    else if (size >= 2 &&
             (!memcmp(b, "\xff\xfe", 2) || !memcmp(b, "\xfe\xff", 2) || !b[0] != !b[1]))
        in.width = 2;
    in.big_endian = in.width > 1 && (b[0] == 0 || b[0] == 0xfe);
    return in;
}

static uint32_t next_unit(source *in) {
    uint32_t unit = 0;
    for (int i = 0; i < in->width; i++)
        unit = unit << 8 | in->at[in->big_endian ? i : in->width - 1 - i];
    in->at += in->width;
    return unit;
}

/* A byte that starts no valid UTF-8 sequence is Latin-1. */
static uint32_t next_character(source *in) {
    uint32_t first = next_unit(in);
    if (in->width == 2 && first >> 10 == 0x36 && in->at < in->end)
        return 0x10000 + ((first & 0x3ff) << 10 | (next_unit(in) & 0x3ff));
    if (in->width > 1 || first < 0xc2 || first > 0xf4)
        return first;
    int more = 1 + (first >= 0xe0) + (first >= 0xf0);
    uint32_t code = first & (0x3fU >> more);
    for (int i = 0; i < more; i++) {
        if (in->at + i >= in->end || in->at[i] >> 6 != 2)
            return first;
        code = code << 6 | (in->at[i] & 0x3fU);
    }
    in->at += more;
    return code;
}

static char *put_character(char *out, uint32_t code) {
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(more ? 0xff80U >> more | (code >> 6 * more & 0x3fU >> more) : code);
    while (more--)
        *out++ = (char)(0x80 | (code >> 6 * more & 0x3f));
    return out;
}

static uint32_t plain_form(uint32_t code) {
    switch (code) {
    case '\r':
        return '\n';
    case 0xa0:
    case 0x2009:
    case 0x202f:
        return ' ';
    case 0x2212:
        return '-';
    default:
        return code;
    }
}

char *sl_text_decode(sl_pool *pool, const char *bytes, size_t size, sl_error *error) {
    const uint32_t byte_order_mark = 0xfeff, zero_width_space = 0x200b, end_of_file = 0x1a;
    source in = detect(bytes, size);
    char *text = sl_new(pool, char, 2 * size + 1), *out = text;
    if (!sl_pool_ok(pool, error))
        return NULL;
    bool is_text = size % (size_t)in.width == 0, after_return = false;
    while (is_text && in.at < in.end) {
        uint32_t code = next_character(&in);
        bool dropped = code == byte_order_mark || code == zero_width_space || code == end_of_file ||
                       (after_return && code == '\n');
        if (!dropped)
            out = put_character(out, plain_form(code));
        after_return = code == '\r';
        is_text = code != 0;
    }
    if (is_text)
        return text;
    sl_error_set(error, "this is not a text file");
    return NULL;
}
