#include "table/qualifiers.h"

#include "syntax/message.h"
#include "table/units.h"
#include "table/words.h"

#include <math.h>
#include <strings.h>

const char *const qualifiers_markers[] = {
    "err",         "error",  "errors", "unc", "uncert", "std",           "stdev",  "stddev",
    "uncertainty", "stderr", "sd",     "sem", "±",      "uncertainties", "fehler", NULL};
const char *const qualifiers_weak_markers[] = {"sigma", "σ", "dev", "se", NULL};
const char *const qualifiers_per_cent_words[] = {"pct", "percent", "percentage", NULL};
static const char *const relative_words[] = {"rel",      "rel.",       "relative",
                                             "fraction", "fractional", NULL};

bool qualifiers_next_bracket(const char **at, Cell *inside)
{
    const char *open = strpbrk(*at, "(["), *end = open;
    if (!open)
        return false;
    for (size_t depth = 1; depth > 0 && *++end;) {
        depth += *end == '(' || *end == '[';
        depth -= *end == ')' || *end == ']';
    }
    *inside = cell_trim(cell_of(open + 1, (size_t)(end - open - 1)));
    *at = end + (*end != '\0');
    return true;
}

const char *qualifiers_sift(Arena *arena, const char *text, Qualifiers *qualifiers)
{
    static const char *const idle[] = {"abs",   "abs.",    "absolute",  "standard", "of",
                                       "value", "reading", "deviation", NULL};
    const char *rest = "";
    while (*(text += strspn(text, " ,;"))) {
        size_t length = strncmp(text, "±", strlen("±")) == 0 ? strlen("±")
                        : *text == '%' && text[1] != '/'     ? 1
                                                             : strcspn(text, " ,;");
        Cell word = cell_of(text, length);
        bool is_in = !*rest && strncmp(text, "in ", 3) == 0;
        text += length;
        if ((length == 1 && *word.text == '%') || cell_is_among(word, qualifiers_per_cent_words))
            qualifiers->per_cent = true;
        else if (cell_is_among(word, relative_words))
            qualifiers->fraction = true;
        else if (cell_is_among(word, qualifiers_markers) ||
                 cell_is_among(word, qualifiers_weak_markers))
            qualifiers->marked = true;
        else if (!is_in && !cell_is_among(word, idle))
            rest =
                message_format(arena, "%s%s%.*s", rest, *rest ? " " : "", (int)length, word.text);
    }
    return rest;
}

static void qualify(Columns *columns, const char *text, const Column *value, Qualifiers *qualifiers)
{
    static const char *const once[] = {"",       "1",       "1σ",  "1 σ",   "1sd",
                                       "1sigma", "1-sigma", "k=1", "k = 1", NULL};
    const char *rest = qualifiers_sift(&columns->arena, text, qualifiers);
    Cell cell = cell_of(rest, strlen(rest));
    if (cell_is_among(cell, once) || words_same_unit(rest, value->unit) ||
        words_same_unit(text, value->unit))
        return;
    /* Parts per million may be a unit, or a share of the value. */
    bool is_unit = words_is_unit(cell) || (columns->has_units && units_are_known(rest));
    if (!is_unit || strpbrk(rest, "%([") == rest || strstr(rest, "ppm"))
        qualifiers->unknown = text;
    else if (columns->has_units && !qualifiers->per_cent && !qualifiers->fraction &&
             !isnan(units_factor(rest, value->unit)))
        qualifiers->converted = rest;
    else if (*value->unit || columns->has_units)
        qualifiers->other_unit = rest;
}

/* Whether the brackets only name the value, as in u(x), or repeat a part of its name. */
static bool names_value(Cell inside, const Column *value)
{
    char name[NAME_ROOM];
    columns_make_name(inside.text, inside.length, name);
    if (*name && strcasecmp(name, value->name) == 0)
        return true;
    Cell own;
    for (const char *at = value->header; qualifiers_next_bracket(&at, &own) && *at;)
        if (own.length == inside.length && memcmp(own.text, inside.text, own.length) == 0)
            return true;
    return false;
}

bool qualifiers_have_bare_per_cent(const char *header)
{
    Cell inside;
    for (const char *at = header;;) {
        if (at[strcspn(at, "%([")] == '%')
            return true;
        if (!qualifiers_next_bracket(&at, &inside))
            return false;
    }
}

Qualifiers qualifiers_read(Columns *columns, const Column *deviation, const Column *value,
                           const char *unit, bool per_cent)
{
    Arena *arena = &columns->arena;
    Qualifiers qualifiers = {.per_cent =
                                 per_cent || qualifiers_have_bare_per_cent(deviation->header)};
    Cell inside;
    for (const char *at = deviation->header; qualifiers_next_bracket(&at, &inside);)
        if (!names_value(inside, value))
            qualify(columns, message_copy(arena, inside.text, inside.length), value, &qualifiers);
    qualify(columns, unit, value, &qualifiers);
    return qualifiers;
}

static bool is_in_per_cent(const Column *value)
{
    const char *sign = strrchr(value->unit, '%');
    return sign
               ? sign[1] == '\0'
               : !*value->unit && !value->is_stated && qualifiers_have_bare_per_cent(value->header);
}

Scale qualifiers_scale(Qualifiers qualifiers, const Column *value)
{
    if (qualifiers.per_cent && (qualifiers.fraction || !is_in_per_cent(value)))
        return SCALE_PER_CENT;
    return qualifiers.fraction ? SCALE_FRACTION : SCALE_ABSOLUTE;
}
