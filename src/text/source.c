#include "text/source.h"

#include "base/interrupt.h"
#include "base/memory.h"
#include "text/decoder.h"

#include <assert.h>
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#define BLOCK_BYTES 65536 /* what a Linux pipe holds, so one read can empty it */
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

struct TextSource {
    int descriptor;
    void (*before_wait)(void *context);
    void *context;
    Decoder decoder;
    char *raw; /* read, but not yet decoded */
    size_t raw_length, bytes_read;
    Buffer text;
    size_t start;    /* of the text that has not been given out */
    size_t searched; /* from `start`: holds no line end */
    bool has_return; /* there may be a CR in `text` */
    bool has_peeked; /* `raw` has bytes that the decoder has not seen */
    bool after_return, skipping, begun, ended;
};

TextSource *source_open(int descriptor, const char *encoding)
{
    Decoder decoder;
    if (!decoder_init(&decoder, encoding))
        return NULL;
    TextSource *source = memory_alloc(1, sizeof *source);
    *source = (TextSource){
        .descriptor = descriptor, .decoder = decoder, .raw = memory_alloc(BLOCK_BYTES, 1)};
    buffer_room(&source->text, 0);
    return source;
}

void source_close(TextSource *source)
{
    if (!source)
        return;
    decoder_free(&source->decoder);
    buffer_free(&source->text);
    free(source->raw);
    free(source);
}

void source_on_wait(TextSource *source, void (*before_wait)(void *context), void *context)
{
    source->before_wait = before_wait;
    source->context = context;
}

static ssize_t read_some(TextSource *source)
{
    struct pollfd input = {.fd = source->descriptor, .events = POLLIN};
    if (source->before_wait && poll(&input, 1, 0) <= 0)
        source->before_wait(source->context);
    while (!interrupt_is_pending()) {
        ssize_t count = read(source->descriptor, source->raw + source->raw_length,
                             BLOCK_BYTES - source->raw_length);
        if (count >= 0 || (errno != EINTR && errno != EAGAIN))
            return count;
        interrupt_wait(source->descriptor);
    }
    errno = EINTR;
    return -1;
}

static bool read_raw(TextSource *source)
{
    ssize_t count = read_some(source);
    if (count < 0)
        return false;
    source->ended = count == 0;
    source->bytes_read += (size_t)count;
    source->raw_length += (size_t)count;
    return true;
}

bool source_starts_with(TextSource *source, const char *start)
{
    assert(source->bytes_read == 0);
    size_t length = strlen(start);
    while (source->raw_length < length && memcmp(source->raw, start, source->raw_length) == 0 &&
           !source->ended && read_raw(source))
        source->has_peeked = true;
    return source->raw_length >= length && memcmp(source->raw, start, length) == 0;
}

SourceStatus source_bytes(TextSource *source, Buffer *out, size_t most)
{
    while (out->length + source->raw_length <= most) {
        buffer_append(out, source->raw, source->raw_length);
        source->raw_length = 0;
        if (source->ended)
            return SOURCE_OK;
        if (!read_raw(source))
            return SOURCE_ERROR;
    }
    return SOURCE_TOO_LONG;
}

/* Drops the text that was given out, and adds what one read brings, which may be nothing. */
static bool refill(TextSource *source)
{
    Buffer *text = &source->text;
    if (source->start > 0) {
        text->length -= source->start;
        memmove(text->data, text->data + source->start, text->length);
        source->start = 0;
    }
    if (!source->has_peeked && !read_raw(source))
        return false;
    source->has_peeked = false;

    size_t used =
        decoder_run(&source->decoder, source->raw, source->raw_length, source->ended, text);
    source->raw_length -= used;
    memmove(source->raw, source->raw + used, source->raw_length);
    if (!source->begun && text->length > 0) {
        source->begun = true;
        if (strncmp(buffer_text(text), BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0)
            source->start = strlen(BYTE_ORDER_MARK);
    }
    return true;
}

/* The length of the line at `start`, or of all that is in hand if it has no end yet. */
static size_t measure_line(TextSource *source)
{
    if (source->after_return && source->start < source->text.length) {
        source->start += source->text.data[source->start] == '\n';
        source->after_return = false;
    }
    const char *line = source->text.data + source->start;
    size_t at = source->searched, available = source->text.length - source->start;
    if (!source->has_return) {
        const char *end = memchr(line + at, '\n', available - at);
        return end ? (size_t)(end - line) : available;
    }
    while (at < available && line[at] != '\n' && line[at] != '\r')
        at++;
    return at;
}

SourceStatus source_line(TextSource *source, const char **text, size_t *length)
{
    for (;;) {
        size_t size = measure_line(source);
        char *line = source->text.data + source->start;
        bool complete = source->start + size < source->text.length;
        if (!complete && size == 0 && source->ended)
            return SOURCE_END;
        if (complete || source->ended || source->skipping || size > SOURCE_MAX_LINE) {
            bool skipped = source->skipping;
            source->after_return |= complete && line[size] == '\r';
            source->start += size + complete;
            source->searched = 0;
            source->skipping = !complete && !source->ended;
            if (!skipped) {
                line[size] = '\0';
                *text = line;
                *length = size;
                return size > SOURCE_MAX_LINE ? SOURCE_TOO_LONG : SOURCE_OK;
            }
            if (!source->skipping)
                continue;
        } else {
            source->searched = size;
        }
        if (!refill(source))
            return SOURCE_ERROR;
        source->has_return = memchr(source->text.data + source->searched, '\r',
                                    source->text.length - source->searched) != NULL;
    }
}

SourceStatus source_block(TextSource *source, const char **text, size_t *length)
{
    assert(!source->searched && !source->skipping && !source->after_return); /* not by lines too */
    while (source->start == source->text.length) {
        if (source->ended && !source->has_peeked)
            return SOURCE_END;
        if (!refill(source))
            return SOURCE_ERROR;
    }
    *text = buffer_text(&source->text) + source->start;
    *length = source->text.length - source->start;
    source->start = source->text.length;
    return SOURCE_OK;
}

size_t source_bytes_read(const TextSource *source)
{
    return source->bytes_read;
}

size_t source_replacements(const TextSource *source)
{
    return source->decoder.replacements;
}

const char *source_encoding(const TextSource *source)
{
    return source->decoder.name;
}
