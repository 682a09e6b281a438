#include "text/decoder.h"

#include "text/utf8.h"

#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <strings.h>

/* Looked at for the null bytes of UTF-16: enough lines to outweigh a title in another script. */
#define SAMPLE_BYTES 512
#define MOST_GROWTH 4 /* bytes of UTF-8 for a byte of input, in the usual encodings */
#define SPARE_ROOM 32 /* so that iconv gets on even where one byte makes several characters */

static const struct {
    const char *bytes;
    size_t length;
    const char *encoding;
} marks[] = {
    {"\xFF\xFE\0\0", 4, "UTF-32LE"}, {"\0\0\xFE\xFF", 4, "UTF-32BE"}, {"\xFF\xFE", 2, "UTF-16LE"},
    {"\xFE\xFF", 2, "UTF-16BE"},     {"\xEF\xBB\xBF", 3, "UTF-8"},
};

static bool choose(Decoder *decoder, const char *name)
{
    decoder->state = DECODER_UTF8;
    if (strcasecmp(name, "UTF-8") == 0 || strcasecmp(name, "UTF8") == 0)
        return true;
    decoder->converter = iconv_open("UTF-8", name);
    if ((intptr_t)decoder->converter == -1)
        return false;
    decoder->state = DECODER_ICONV;
    decoder->stride = strncasecmp(name, "UTF-16", 6) == 0   ? 2
                      : strncasecmp(name, "UTF-32", 6) == 0 ? 4
                                                            : 1;
    snprintf(decoder->name, sizeof decoder->name, "%s", name);
    return true;
}

bool decoder_init(Decoder *decoder, const char *encoding)
{
    *decoder = (Decoder){.state = DECODER_START, .name = "UTF-8"};
    return !encoding || (encoding[0] && choose(decoder, encoding));
}

void decoder_free(Decoder *decoder)
{
    if (decoder->state == DECODER_ICONV)
        iconv_close(decoder->converter);
}

/* Formulas and tables are mostly ASCII, which in UTF-16 has a null byte in every pair. */
static const char *unmarked_utf16(const char *bytes, size_t length)
{
    size_t pairs = (length < SAMPLE_BYTES ? length : SAMPLE_BYTES) / 2, little = 0, big = 0;
    for (size_t i = 0; i < pairs; i++) {
        little += bytes[2 * i] && !bytes[2 * i + 1];
        big += !bytes[2 * i] && bytes[2 * i + 1];
    }
    if (3 * little > pairs && little > 4 * big)
        return "UTF-16LE";
    return 3 * big > pairs && big > 4 * little ? "UTF-16BE" : NULL;
}

static void detect(Decoder *decoder, const char *bytes, size_t length, bool last)
{
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++) {
        bool whole = length >= marks[i].length;
        if (memcmp(bytes, marks[i].bytes, whole ? marks[i].length : length) != 0)
            continue;
        if (whole)
            choose(decoder, marks[i].encoding);
        if (whole || !last)
            return;
    }
    if (length < 2 && !last)
        return;
    const char *wide = unmarked_utf16(bytes, length);
    if (!wide || !choose(decoder, wide))
        decoder->state = DECODER_UNDECIDED;
}

/* Copies ASCII, and lets the first other byte decide. */
static size_t run_undecided(Decoder *decoder, const char *bytes, size_t length, bool last,
                            Buffer *out)
{
    size_t used = utf8_ascii_prefix(bytes, length);
    buffer_append(out, bytes, used);
    if (used < length) {
        uint32_t character;
        utf8_decode(bytes + used, length - used, &character);
        if (character != UTF8_INCOMPLETE || last)
            choose(decoder, character < UTF8_INCOMPLETE ? "UTF-8" : "WINDOWS-1252");
    }
    return used;
}

static void replace(Decoder *decoder, Buffer *out)
{
    buffer_add(out, UTF8_REPLACEMENT);
    decoder->replacements++;
}

static size_t run_utf8(Decoder *decoder, const char *bytes, size_t length, bool last, Buffer *out)
{
    for (size_t used = 0;;) {
        size_t valid = utf8_valid_prefix(bytes + used, length - used);
        buffer_append(out, bytes + used, valid);
        used += valid;
        if (used == length)
            return used;
        uint32_t character;
        size_t size = utf8_decode(bytes + used, length - used, &character);
        if (character == UTF8_INCOMPLETE && !last)
            return used;
        replace(decoder, out);
        used += size;
    }
}

static size_t run_iconv(Decoder *decoder, const char *bytes, size_t length, bool last, Buffer *out)
{
    char *from = (char *)bytes;
    size_t left = length;
    while (left > 0) {
        size_t room = MOST_GROWTH * left + SPARE_ROOM;
        char *to = buffer_room(out, room);
        bool stopped = iconv(decoder->converter, &from, &left, &to, &room) == (size_t)-1;
        out->length = (size_t)(to - out->data);
        if (!stopped || errno == E2BIG)
            continue;
        if (errno == EINVAL && !last)
            break;
        size_t skipped = decoder->stride < left ? decoder->stride : left;
        from += skipped;
        left -= skipped;
        replace(decoder, out);
    }
    if (last) { /* a letter may be held back, to see whether an accent follows */
        size_t room = SPARE_ROOM;
        char *to = buffer_room(out, room);
        iconv(decoder->converter, NULL, NULL, &to, &room);
        out->length = (size_t)(to - out->data);
    }
    return length - left;
}

size_t decoder_run(Decoder *decoder, const char *bytes, size_t length, bool last, Buffer *out)
{
    size_t used = 0;
    if (decoder->state == DECODER_START)
        detect(decoder, bytes, length, last);
    if (decoder->state == DECODER_UNDECIDED)
        used = run_undecided(decoder, bytes, length, last, out);
    if (decoder->state == DECODER_UTF8)
        used += run_utf8(decoder, bytes + used, length - used, last, out);
    if (decoder->state == DECODER_ICONV)
        used += run_iconv(decoder, bytes + used, length - used, last, out);
    assert(last ? used == length : used <= length);
    return used;
}
