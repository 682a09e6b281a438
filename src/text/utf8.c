#include "text/utf8.h"

#include <string.h>
#include <utf8proc.h>

#define HIGH_BITS UINT64_C(0x8080808080808080)

size_t utf8_decode(const char *text, size_t length, uint32_t *character)
{
    unsigned lead = (unsigned char)text[0];
    *character = lead < 0x80 ? lead : UTF8_INVALID;
    if (lead < 0xC2 || lead > 0xF4)
        return 1;

    /* The second byte's range excludes overlong forms, surrogates, and what is past U+10FFFF. */
    size_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    unsigned low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    unsigned high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    uint32_t value = lead & (0x7FU >> size);
    for (size_t i = 1; i < size; i++) {
        if (i == length) {
            *character = UTF8_INCOMPLETE;
            return i;
        }
        unsigned byte = (unsigned char)text[i];
        if (byte < low || byte > high)
            return i;
        value = value << 6 | (byte & 0x3F);
        low = 0x80;
        high = 0xBF;
    }
    *character = value;
    return size;
}

size_t utf8_ascii_prefix(const char *text, size_t length)
{
    size_t at = 0;
    for (uint64_t word; at + sizeof word <= length; at += sizeof word) {
        memcpy(&word, text + at, sizeof word);
        if (word & HIGH_BITS)
            break;
    }
    while (at < length && (unsigned char)text[at] < 0x80)
        at++;
    return at;
}

size_t utf8_valid_prefix(const char *text, size_t length)
{
    size_t at = 0;
    while ((at += utf8_ascii_prefix(text + at, length - at)) < length) {
        uint32_t character;
        size_t size = utf8_decode(text + at, length - at, &character);
        if (character >= UTF8_INCOMPLETE)
            break;
        at += size;
    }
    return at;
}

/* wcwidth would need a locale that may not be installed. ASCII leaves the tables unread. */
static size_t character_width(uint32_t character)
{
    if (character < 0x80 || character >= UTF8_INCOMPLETE)
        return 1;
    return (size_t)utf8proc_charwidth((utf8proc_int32_t)character);
}

size_t utf8_width(const char *text, size_t length)
{
    size_t width = 0;
    for (size_t at = 0; at < length;) {
        uint32_t character;
        at += utf8_decode(text + at, length - at, &character);
        width += character_width(character);
    }
    return width;
}

size_t utf8_count(const char *text, size_t length)
{
    size_t count = 0;
    for (size_t at = 0; at < length; count++) {
        uint32_t character;
        at += utf8_decode(text + at, length - at, &character);
    }
    return count;
}
