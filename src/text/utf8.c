#include "text/utf8.h"

#include <stdbool.h>
#include <string.h>

#define HIGH_BITS UINT64_C(0x8080808080808080)

typedef struct {
    uint32_t first, last;
} Range;

/* wcwidth would need a locale that may not be installed. These are the main blocks of each kind. */
static const Range zero_width[] = {
    {0x0300, 0x036F}, {0x0483, 0x0489}, {0x0591, 0x05BD}, {0x0610, 0x061A}, {0x064B, 0x065F},
    {0x1AB0, 0x1AFF}, {0x1DC0, 0x1DFF}, {0x200B, 0x200F}, {0x2060, 0x2064}, {0x20D0, 0x20FF},
    {0x3099, 0x309A}, {0xFE00, 0xFE0F}, {0xFE20, 0xFE2F}, {0xFEFF, 0xFEFF},
};
static const Range double_width[] = {
    {0x1100, 0x115F},   {0x2E80, 0x303E},   {0x3041, 0xA4CF},   {0xAC00, 0xD7A3},
    {0xF900, 0xFAFF},   {0xFE30, 0xFE6F},   {0xFF01, 0xFF60},   {0xFFE0, 0xFFE6},
    {0x1F300, 0x1F64F}, {0x1F680, 0x1F6FF}, {0x1F900, 0x1FAFF}, {0x20000, 0x3FFFD},
};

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

static bool within(uint32_t character, const Range *ranges, size_t count)
{
    for (size_t i = 0; i < count && ranges[i].first <= character; i++)
        if (character <= ranges[i].last)
            return true;
    return false;
}

size_t utf8_character_width(uint32_t character)
{
    if (within(character, zero_width, sizeof zero_width / sizeof *zero_width))
        return 0;
    return within(character, double_width, sizeof double_width / sizeof *double_width) ? 2 : 1;
}

size_t utf8_width(const char *text, size_t length)
{
    size_t width = 0;
    for (size_t at = 0; at < length;) {
        uint32_t character;
        at += utf8_decode(text + at, length - at, &character);
        width += utf8_character_width(character);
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
