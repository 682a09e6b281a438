/* Reads a file descriptor as UTF-8 text, in memory that does not grow with the file.
 *
 * Unless it is named, the encoding is taken from a byte-order mark (UTF-8, UTF-16, UTF-32), or from
 * the null bytes of UTF-16 without a mark. Otherwise the first byte outside ASCII decides, however
 * late it comes: UTF-8 if it starts a valid sequence, and else Windows-1252. Bytes that are invalid
 * in the encoding become U+FFFD, so the text is always valid UTF-8; it may hold null bytes.
 *
 * A source never waits for more input than the line or block in hand needs. Read it either by lines
 * or by blocks, not both. */
#ifndef VA_TEXT_SOURCE_H
#define VA_TEXT_SOURCE_H

#include "text/buffer.h"

#include <stdbool.h>
#include <stddef.h>

/* Bytes of UTF-8: room for an array of millions of numbers, while input that has no line ends
 * cannot take all memory. */
#define SOURCE_MAX_LINE ((size_t)64 << 20)

typedef struct TextSource TextSource;

typedef enum {
    SOURCE_OK,
    SOURCE_END,
    SOURCE_TOO_LONG, /* the line was past SOURCE_MAX_LINE; the next call skips the rest of it */
    SOURCE_ERROR,    /* reading failed, and errno says why: EINTR for a pending interrupt */
} SourceStatus;

/* `encoding` is a name that iconv knows, or NULL to detect it. Returns NULL for an unknown name.
 * The descriptor stays the caller's to close. */
TextSource *source_open(int descriptor, const char *encoding);
void source_close(TextSource *source);

/* Has `before_wait` called before each read that would block: the moment to flush output. */
void source_on_wait(TextSource *source, void (*before_wait)(void *context), void *context);

/* The next line, without its end (LF, CRLF or CR). It is followed by a null byte, and is valid
 * until the next call. */
SourceStatus source_line(TextSource *source, const char **text, size_t *length);

/* The next run of text, with line ends as they were: never empty, cut only between characters, and
 * valid until the next call. */
SourceStatus source_block(TextSource *source, const char **text, size_t *length);

/* Before any block is read: whether the bytes start so. None is used up. */
bool source_starts_with(TextSource *source, const char *start);
/* In place of any text: adds all the bytes, undecoded, to `out`. SOURCE_TOO_LONG past `most`. */
SourceStatus source_bytes(TextSource *source, Buffer *out, size_t most);

/* How many bytes have been taken from the descriptor, for showing progress. */
size_t source_bytes_read(const TextSource *source);
/* How many invalid sequences have become U+FFFD so far. */
size_t source_replacements(const TextSource *source);
/* The name of the encoding as far as it is known: "UTF-8" until something else shows. */
const char *source_encoding(const TextSource *source);

#endif
