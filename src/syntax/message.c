#include "syntax/message.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

/* An excerpt keeps a message near one line. Both ends and the dots are shorter than what they
 * replace, even where an end grows to a whole character. */
enum { EXCERPT_BYTES = 60, EXCERPT_END_BYTES = 24 };

char *message_vformat(Arena *arena, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, arguments);
    size_t size = length > 0 ? (size_t)length + 1 : 1;
    char *text = arena_zeroed(arena, size, 1);
    (void)vsnprintf(text, size, format, again);
    va_end(again);
    return text;
}

char *message_format(Arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = message_vformat(arena, format, arguments);
    va_end(arguments);
    return text;
}

char *message_copy(Arena *arena, const char *text, size_t length)
{
    char *copy = arena_alloc(arena, length + 1, 1);
    memcpy(copy, text, length);
    copy[length] = '\0';
    return copy;
}

/* Steps back to the first byte of a UTF-8 character. */
static const char *character_start(const char *at, const char *least)
{
    while (at > least && ((unsigned char)*at & 0xC0) == 0x80)
        at--;
    return at;
}

char *message_excerpt(Arena *arena, const char *start, const char *end)
{
    assert(start <= end);
    char *text;
    if (end - start <= EXCERPT_BYTES) {
        text = message_copy(arena, start, (size_t)(end - start));
    } else {
        const char *head_end = character_start(start + EXCERPT_END_BYTES, start);
        const char *tail = character_start(end - EXCERPT_END_BYTES, end - EXCERPT_BYTES / 2);
        text = message_format(arena, "%.*s...%.*s", (int)(head_end - start), start,
                              (int)(end - tail), tail);
    }
    for (char *c = text; *c; c++)
        if ((unsigned char)*c < ' ')
            *c = ' ';
    return text;
}
