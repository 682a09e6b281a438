/* Turns bytes into valid UTF-8 as they arrive, finding their encoding as source.h describes. */
#ifndef VA_TEXT_DECODER_H
#define VA_TEXT_DECODER_H

#include "text/buffer.h"

#include <iconv.h>
#include <stdbool.h>

#define DECODER_MAX_NAME 64 /* only messages use the name, so a longer one is cut */

typedef enum {
    DECODER_START,     /* too few bytes so far to tell whether characters are wide */
    DECODER_UNDECIDED, /* nothing but ASCII so far */
    DECODER_UTF8,
    DECODER_ICONV,
} DecoderState;

typedef struct {
    DecoderState state;
    iconv_t converter; /* under DECODER_ICONV */
    size_t stride;     /* bytes to skip at an invalid character */
    size_t replacements;
    char name[DECODER_MAX_NAME];
} Decoder;

/* `encoding` is NULL to detect it. Returns false for an unknown name. */
bool decoder_init(Decoder *decoder, const char *encoding);
void decoder_free(Decoder *decoder);

/* Appends to `out`, and returns how many bytes it used. The few that it leaves are to be given
 * again with those that follow. It leaves none where `last` says that no more will come. */
size_t decoder_run(Decoder *decoder, const char *bytes, size_t length, bool last, Buffer *out);

#endif
