/* UTF-8 characters and their width on a terminal, whatever the locale. */
#ifndef VA_TEXT_UTF8_H
#define VA_TEXT_UTF8_H

#include <stddef.h>
#include <stdint.h>

#define UTF8_REPLACEMENT "\xEF\xBF\xBD"
#define UTF8_INVALID UINT32_MAX
#define UTF8_INCOMPLETE (UINT32_MAX - 1) /* valid so far, but the text ends too soon */

/* Decodes the first character of a text that is not empty, and returns the bytes it takes: at least
 * 1, also where `*character` is one of the two values above. */
size_t utf8_decode(const char *text, size_t length, uint32_t *character);

/* The length of the longest prefix that is ASCII, and of the longest that is valid UTF-8. */
size_t utf8_ascii_prefix(const char *text, size_t length);
size_t utf8_valid_prefix(const char *text, size_t length);

/* Terminal columns: 0 for a combining mark, 2 for a wide character, and 1 for an invalid one. */
size_t utf8_width(const char *text, size_t length);

/* The count of characters. */
size_t utf8_count(const char *text, size_t length);

#endif
