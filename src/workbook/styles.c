#include "workbook/styles.h"

#include <ctype.h>
#include <stdlib.h>

#define FORMAT_IDS 65536 /* Excel keeps the id of a number format in 16 bits */

typedef struct {
    Styles *styles;
    Package *package;
    enum { IN_OTHER, IN_FORMATS, IN_CELL_STYLES } section;
    unsigned char formats[FORMAT_IDS]; /* a Shown for each */
} StyleReader;

/* The formats that need no definition, with the East Asian ones: ECMA-376, part 1, 18.8.30. */
static const struct {
    unsigned char first, last, shown;
} built_in[] = {{9, 10, SHOWN_PER_CENT}, {14, 17, SHOWN_DATE}, {18, 21, SHOWN_TIME},
                {22, 22, SHOWN_DATE},    {27, 31, SHOWN_DATE}, {32, 35, SHOWN_TIME},
                {36, 36, SHOWN_DATE},    {45, 47, SHOWN_TIME}, {50, 58, SHOWN_DATE}};

/* The last byte of the piece of a format that starts here: "text", [Red], \x or one character. */
static const char *piece_end(const char *at)
{
    if (*at == '"' || *at == '[') {
        const char *close = strchr(at + 1, *at == '"' ? '"' : ']');
        return close ? close : at + strlen(at) - 1;
    }
    return at + (strchr("\\_*", *at) && at[1]);
}

/* By the part for positive numbers. An m is a month unless hours or seconds go with it. */
static Shown shown_by(const char *code)
{
    bool has_day = false, has_clock = false, has_m = false;
    for (const char *at = code; *at && *at != ';'; at = piece_end(at) + 1) {
        int letter = tolower((unsigned char)*at);
        if (letter == '%')
            return SHOWN_PER_CENT;
        size_t text = 1 + strspn(at + 1, " ");
        if ((letter == '\\' && at[1] == '%') ||
            (letter == '"' && strncmp(at + text, "%\"", 2) == 0))
            return SHOWN_WITH_SIGN;
        bool is_elapsed = letter == '[' && at[1] != ']' && at[1 + strspn(at + 1, "hmsHMS")] == ']';
        has_day |= letter == 'y' || letter == 'd';
        has_clock |= letter == 'h' || letter == 's' || is_elapsed;
        has_m |= letter == 'm';
    }
    return has_day || (has_m && !has_clock) ? SHOWN_DATE : has_clock ? SHOWN_TIME : SHOWN_PLAIN;
}

static void open_element(void *context, const char *name, const char **attributes)
{
    StyleReader *reader = context;
    Styles *styles = reader->styles;
    size_t id = xml_whole(xml_attribute(attributes, "numFmtId", ""));
    if (reader->package->depth == 2) {
        reader->section = xml_is(name, "numFmts")   ? IN_FORMATS
                          : xml_is(name, "cellXfs") ? IN_CELL_STYLES
                                                    : IN_OTHER;
    } else if (reader->section == IN_FORMATS && id < FORMAT_IDS) {
        reader->formats[id] = (unsigned char)shown_by(xml_attribute(attributes, "formatCode", ""));
    } else if (reader->section == IN_CELL_STYLES && xml_is(name, "xf")) {
        styles->shown = memory_reserve(styles->shown, &styles->capacity, styles->count + 1, 1);
        styles->shown[styles->count++] = id < FORMAT_IDS ? reader->formats[id] : SHOWN_PLAIN;
    }
}

bool styles_read(Styles *styles, Package *package, const char *part)
{
    StyleReader *reader = memory_zeroed(1, sizeof *reader);
    reader->styles = styles;
    reader->package = package;
    for (size_t i = 0; i < sizeof built_in / sizeof *built_in; i++)
        memset(reader->formats + built_in[i].first, built_in[i].shown,
               built_in[i].last - built_in[i].first + 1U);
    bool done = package_parse(package, part, (XmlReader){open_element, NULL, reader});
    free(reader);
    return done;
}
