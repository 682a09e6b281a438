/* A growing string. A zeroed Buffer is empty and ready; its owner releases it with buffer_free.
 * `data` is not terminated until buffer_text is called, and may hold null bytes. */
#ifndef VA_TEXT_BUFFER_H
#define VA_TEXT_BUFFER_H

#include <stdarg.h>
#include <stddef.h>
#include <string.h>

typedef struct {
    char *data;
    size_t length, capacity;
} Buffer;

void buffer_free(Buffer *buffer);
void buffer_grow(Buffer *buffer, size_t extra);

/* Where `extra` more bytes and a terminator may be written; the caller adds to `length`. */
static inline char *buffer_room(Buffer *buffer, size_t extra)
{
    if (buffer->capacity - buffer->length <= extra || !buffer->data)
        buffer_grow(buffer, extra);
    return buffer->data + buffer->length;
}

/* `bytes` must not point into the buffer itself. */
static inline void buffer_append(Buffer *buffer, const char *bytes, size_t length)
{
    if (length > 0)
        memcpy(buffer_room(buffer, length), bytes, length);
    buffer->length += length;
}

static inline void buffer_add(Buffer *buffer, const char *text)
{
    buffer_append(buffer, text, strlen(text));
}

static inline void buffer_add_char(Buffer *buffer, char byte)
{
    *buffer_room(buffer, 1) = byte;
    buffer->length++;
}

static inline void buffer_clear(Buffer *buffer)
{
    buffer->length = 0;
}

void buffer_repeat(Buffer *buffer, char byte, size_t count);
void buffer_printf(Buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));
void buffer_vprintf(Buffer *buffer, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* The contents as a C string, valid until the buffer changes. Never NULL. */
const char *buffer_text(Buffer *buffer);

#endif
