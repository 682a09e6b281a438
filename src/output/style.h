/* How results are written. */
#ifndef VA_OUTPUT_STYLE_H
#define VA_OUTPUT_STYLE_H

#include "text/buffer.h"
#include "unit/write.h"

#include <stdbool.h>

#define STYLE_DEFAULT_DIGITS 2
#define STYLE_MAX_DIGITS 17 /* they tell any two doubles apart */
#define STYLE_PDG 0         /* for `digits`: the Particle Data Group's rule */

typedef enum {
    FORMAT_PM,
    FORMAT_CONCISE,
    FORMAT_LATEX,
    FORMAT_TSV,
    FORMAT_JSON,
    FORMAT_MEDIAN,
    FORMAT_RELATIVE,
    FORMAT_MARKDOWN,
    FORMAT_CSV
} Format;

typedef struct {
    Format format;
    int digits; /* significant digits of a deviation */
    bool ascii, verbose;
    bool has_format, has_digits; /* they were asked for */
    bool quiet;                  /* no notes and no remarks */
    bool colour;
    bool interactive; /* long arrays are cut short, and a bias that shows is pointed out */
} Style;

#define COLOUR_PLAIN "\033[0m"
#define COLOUR_BOLD "\033[1m"
#define COLOUR_DIM "\033[2m"
#define COLOUR_ERROR "\033[1;31m"
#define COLOUR_PROMPT "\033[1;32m"
#define COLOUR_NOTE "\033[36m"

/* For a figure that the Particle Data Group's rule is not meant for. */
static inline int style_plain_digits(const Style *style)
{
    return style->digits == STYLE_PDG ? STYLE_DEFAULT_DIGITS : style->digits;
}

/* Between the fields of a format for programs; else 0. */
static inline char style_separator(const Style *style)
{
    return (char)(style->format == FORMAT_TSV ? '\t' : style->format == FORMAT_CSV ? ',' : '\0');
}

/* Whether numbers have all their digits. */
static inline bool style_is_in_full(const Style *style)
{
    return style->format == FORMAT_TSV || (style->format == FORMAT_CSV && !style->has_digits);
}

static inline bool style_is_document(const Style *style)
{
    return style->format == FORMAT_LATEX || style->format == FORMAT_MARKDOWN;
}

/* Whether a report is a table of the format's own kind. */
static inline bool style_has_tables(const Style *style)
{
    return style_separator(style) || style_is_document(style);
}

static inline UnitNotation style_notation(const Style *style)
{
    return style->format == FORMAT_LATEX ? NOTATION_LATEX
           : style->ascii                ? NOTATION_ASCII
                                         : NOTATION_UNICODE;
}

static inline void style_colour(Buffer *out, const Style *style, const char *colour)
{
    if (style->colour)
        buffer_add(out, colour);
}

/* Appends text, with +/- for ± where the style is ASCII. */
static inline void style_add_text(Buffer *out, const Style *style, const char *text)
{
    for (const char *sign; style->ascii && (sign = strstr(text, "±")); text = sign + strlen("±")) {
        buffer_append(out, text, (size_t)(sign - text));
        buffer_add(out, "+/-");
    }
    buffer_add(out, text);
}

#endif
