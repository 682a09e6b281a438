#include "text/buffer.h"

#include "base/memory.h"

#include <assert.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* Most formatted pieces are shorter, and so are formatted once. */
#define USUAL_PIECE 128

void buffer_free(Buffer *buffer)
{
    free(buffer->data);
    *buffer = (Buffer){0};
}

void buffer_grow(Buffer *buffer, size_t extra)
{
    assert(buffer->length <= buffer->capacity);
    if (extra >= SIZE_MAX - buffer->length)
        memory_fail();
    buffer->data = memory_reserve(buffer->data, &buffer->capacity, buffer->length + extra + 1, 1);
}

void buffer_repeat(Buffer *buffer, char byte, size_t count)
{
    memset(buffer_room(buffer, count), byte, count);
    buffer->length += count;
}

void buffer_printf(Buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
}

void buffer_vprintf(Buffer *buffer, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(buffer_room(buffer, USUAL_PIECE), USUAL_PIECE + 1, format, arguments);
    if (length > USUAL_PIECE)
        vsnprintf(buffer_room(buffer, (size_t)length), (size_t)length + 1, format, again);
    va_end(again);
    if (length > 0)
        buffer->length += (size_t)length;
}

const char *buffer_text(Buffer *buffer)
{
    *buffer_room(buffer, 0) = '\0';
    return buffer->data;
}
