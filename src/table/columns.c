#include "table/columns.h"

#include "syntax/message.h"
#include "table/qualifiers.h"
#include "table/quantity.h"
#include "table/units.h"
#include "table/words.h"

#include <assert.h>
#include <math.h>
#include <strings.h>

static bool is_letter(char byte)
{
    return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') ||
           (unsigned char)byte >= 0x80;
}

static bool is_digit(char byte)
{
    return byte >= '0' && byte <= '9';
}

void columns_make_name(const char *text, size_t length, char *name)
{
    char *out = name;
    bool parted = false;
    for (size_t i = 0; i < length; i++) {
        bool is_space = length - i >= 2 && memcmp(text + i, "\u00A0", 2) == 0;
        i += is_space;
        if (is_space || (!is_letter(text[i]) && !is_digit(text[i]) && text[i] != '_')) {
            parted = true;
            continue;
        }
        if (out == name ? is_digit(text[i]) : parted && out[-1] != '_' && text[i] != '_')
            *out++ = '_';
        *out++ = text[i];
        parted = false;
    }
    *out = '\0';
}

/* The cell's text, with full-width brackets as plain ones and +/- as ±. */
static const char *plain_text(Arena *arena, Cell cell, Buffer *scratch)
{
    static const char *const swaps[][2] = {{"（", "("}, {"）", ")"},  {"［", "["},
                                           {"］", "]"}, {"+/-", "±"}, {"μ", "µ"}};
    buffer_clear(scratch);
    cell_append(scratch, cell_trim(cell));
    char *text = arena_copy(arena, buffer_text(scratch), scratch->length + 1, 1), *out = text;
    for (const char *at = text; *at;) {
        size_t i = 0, count = sizeof swaps / sizeof *swaps;
        while (i < count && strncmp(at, swaps[i][0], strlen(swaps[i][0])) != 0)
            i++;
        size_t size = i < count ? strlen(swaps[i][1]) : 1;
        memmove(out, i < count ? swaps[i][1] : at, size);
        out += size;
        at += i < count ? strlen(swaps[i][0]) : 1;
    }
    *out = '\0';
    return text;
}

static const char *copy_trimmed(Arena *arena, const char *start, const char *stop)
{
    Cell cell = cell_trim((Cell){start, (size_t)(stop - start), false});
    return message_copy(arena, cell.text, cell.length);
}

/* The bracket that opens the one which ends the text, or NULL. */
static const char *last_bracket(const char *text, const char *end)
{
    if (end == text || (end[-1] != ')' && end[-1] != ']'))
        return NULL;
    for (size_t depth = 0; end > text;) {
        end--;
        depth += *end == ')' || *end == ']';
        if ((*end == '(' || *end == '[') && --depth == 0)
            return end;
    }
    return NULL;
}

/* Finds the unit in "l (cm)", "l [cm]", "l / cm", "l/cm", "l, cm", "l in cm" or "l %", and returns
 * where the name stops. */
static const char *split_unit(Arena *arena, const char *text, const char **unit)
{
    static const char *const joints[] = {"/", ",", " in "};
    const char *end = text + strlen(text), *open = last_bracket(text, end);
    *unit = "";
    /* The brackets of e_[Fe/H] are part of a name. */
    if (open && open > text &&
        (open[-1] != '_' || words_is_unit((Cell){open + 1, (size_t)(end - open - 2), false}))) {
        *unit = copy_trimmed(arena, open + 1, end - 1);
        return open;
    }
    for (size_t i = 0; i < sizeof joints / sizeof *joints; i++) {
        const char *joint = strstr(text, joints[i]);
        const char *rest = joint ? joint + strlen(joints[i]) : end;
        Cell cell = {rest, (size_t)(end - rest), false};
        /* α/β is a ratio, but a comma leaves no doubt in any script. */
        if (joint && joint > text &&
            (words_is_unit(cell) || (*joint == ',' && words_is_foreign(cell)))) {
            *unit = copy_trimmed(arena, rest, end);
            return joint;
        }
    }
    if (end > text && end[-1] == '%')
        *unit = "%";
    return end;
}

/* The parts of "±0.05 cm". The size is NULL where no deviation is stated. */
typedef struct {
    const char *size, *unit;
} Stated;

/* Returns the text without the deviation that it states. */
static const char *split_stated(Arena *arena, const char *text, Stated *stated)
{
    const char *sign = strstr(text, "±");
    if (!sign)
        return text;
    const char *size = sign + strlen("±");
    size += strspn(size, " ");
    if (!is_digit(size[*size == '.']))
        return text;
    const char *unit = size + strspn(size, "0123456789.,");
    if ((*unit == 'e' || *unit == 'E') && is_digit(unit[1 + (unit[1] == '-' || unit[1] == '+')]))
        unit += 2 + strspn(unit + 2, "0123456789");
    const char *rest = unit + strcspn(unit, "()[]");
    *stated = (Stated){copy_trimmed(arena, size, unit), copy_trimmed(arena, unit, rest)};
    while (sign > text && strchr(" ,;/", sign[-1]))
        sign--;
    if (sign > text && strchr("([", sign[-1]) && (*rest == ')' || *rest == ']')) {
        sign--;
        rest++;
    }
    const char *joined = message_format(arena, "%.*s%s", (int)(sign - text), text, rest);
    return copy_trimmed(arena, joined, joined + strlen(joined));
}

static void take_stated(Columns *columns, Column *column, Stated stated, const Dialect *dialect)
{
    Arena *arena = &columns->arena;
    bool per_cent = strcmp(stated.unit, "%") == 0;
    if (!per_cent && !*column->unit &&
        words_is_unit((Cell){stated.unit, strlen(stated.unit), false}) &&
        !strstr(stated.unit, "ppm") && !strchr(stated.unit, '%'))
        column->unit = stated.unit;
    bool fits = per_cent ? !strchr(column->unit, '%')
                         : !*stated.unit || words_same_unit(stated.unit, column->unit);
    double factor = fits ? 1 : NAN;
    if (!fits && columns->has_units && !per_cent && !strstr(stated.unit, "ppm"))
        factor = units_factor(stated.unit, column->unit);
    Quantity size;
    if (isnan(factor) || quantity_read((Cell){stated.size, strlen(stated.size), false}, dialect,
                                       &size) != QUANTITY_OK) {
        column->trouble =
            message_format(arena, "the '±%s%s%s' of '%s' is not a plain deviation in its unit",
                           stated.size, *stated.unit ? " " : "", stated.unit, column->name);
        column->remedy = "take it out of the header, and write x ± 0.05 in the formula";
        return;
    }
    column->is_stated = true;
    column->stated = factor * size.size.value;
    column->scale = per_cent ? SCALE_PER_CENT : SCALE_ABSOLUTE;
    column->note = message_format(
        arena, "the header's ±%s%s is taken as the deviation of each '%s'", stated.size,
        per_cent ? "%"
        : fits   ? ""
                 : message_format(arena, " %s", stated.unit),
        column->name);
}

/* "Force (N) Run #1" has its unit in the middle, and "sin(x) raw" has none. */
static const char *inner_unit(Arena *arena, const char *text)
{
    Cell inside;
    for (const char *at = text, *open;
         (open = strpbrk(at, "([")) && qualifiers_next_bracket(&at, &inside);) {
        const char *unit = message_copy(arena, inside.text, inside.length);
        if (open > text && (*open == '[' || open[-1] == ' ') && units_are_known(unit))
            return unit;
    }
    return "";
}

static Column make_column(Columns *columns, Cell header, Cell unit, const Dialect *dialect,
                          Buffer *scratch)
{
    Arena *arena = &columns->arena;
    Stated stated = {0};
    Column column = {.header = plain_text(arena, header, scratch),
                     .name = "",
                     .full_name = "",
                     .unit = "",
                     .factor = 1,
                     .deviation = COLUMN_NONE,
                     .failure = FAILURE_NAME};
    if (strlen(column.header) <= TABLE_MAX_NAME) {
        const char *text = split_stated(arena, column.header, &stated);
        size_t length = (size_t)(split_unit(arena, text, &column.unit) - text);
        if (!*column.unit && columns->has_units)
            column.unit = inner_unit(arena, text);
        char name[TABLE_MAX_NAME + 3];
        columns_make_name(text, length, name);
        column.name = message_copy(arena, name, strlen(name));
        columns_make_name(text, strlen(text), name);
        column.full_name = message_copy(arena, name, strlen(name));
    }
    const char *below = plain_text(arena, unit, scratch);
    if (below[strspn(below, "-")] && !words_is_missing(unit) &&
        (!quantity_evidence(unit).number || strstr(below, "±") == below)) {
        const char *text = split_stated(arena, below, &stated);
        const char *end = text + strlen(text);
        if (*text)
            column.unit =
                last_bracket(text, end) == text ? copy_trimmed(arena, text + 1, end - 1) : text;
    }
    if (stated.size)
        take_stated(columns, &column, stated, dialect);
    return column;
}

void columns_init(Columns *columns, size_t width, const Cells *headers, const Cells *units,
                  const Dialect *dialect, bool has_units)
{
    assert(width <= TABLE_MAX_COLUMNS);
    *columns = (Columns){.count = width, .has_units = has_units};
    columns->items = arena_alloc(&columns->arena, width, sizeof(Column));
    Buffer scratch = {0};
    for (size_t i = 0; i < width; i++)
        columns->items[i] =
            make_column(columns, cells_at(headers, i), cells_at(units, i), dialect, &scratch);
    buffer_free(&scratch);
    columns->unpaired = arena_copy(&columns->arena, columns->items, width, sizeof(Column));
    columns_pair(columns);
    columns_find_offers(columns);
}

void columns_free(Columns *columns)
{
    arena_free(&columns->arena);
    *columns = (Columns){0};
}

typedef enum { BY_HEADER, BY_NAME, BY_FULL_NAME } Spelling;

static Matches match(const Columns *columns, const char *text, Spelling spelling)
{
    Matches matches = {0, COLUMN_NONE, COLUMN_NONE};
    for (int pass = 0; pass < 2 && matches.count == 0 && *text; pass++) {
        for (size_t i = 0; i < columns->count; i++) {
            const Column *column = &columns->items[i];
            const char *own = spelling == BY_HEADER ? column->header
                              : spelling == BY_NAME ? column->name
                                                    : column->full_name;
            if ((pass ? strcasecmp(own, text) : strcmp(own, text)) != 0)
                continue;
            if (matches.count < 2)
                *(matches.count ? &matches.second : &matches.first) = i;
            matches.count++;
        }
    }
    return matches;
}

Matches columns_by_name(const Columns *columns, const char *name)
{
    Matches matches = match(columns, name, BY_NAME);
    return matches.count ? matches : match(columns, name, BY_FULL_NAME);
}

Matches columns_by_header(const Columns *columns, const char *header)
{
    Arena arena = {0};
    Buffer scratch = {0};
    const char *plain = plain_text(&arena, (Cell){header, strlen(header), false}, &scratch), *unit;
    Matches matches = match(columns, plain, BY_HEADER);
    size_t length = strlen(plain);
    if (matches.count == 0 && length <= TABLE_MAX_NAME) {
        char name[TABLE_MAX_NAME + 3];
        columns_make_name(plain, (size_t)(split_unit(&arena, plain, &unit) - plain), name);
        matches = columns_by_name(columns, name);
        /* Asked for millimetres, it must not give centimetres. */
        if (matches.count && *unit && strcasecmp(unit, columns->items[matches.first].unit) != 0)
            matches.count = 0;
    }
    buffer_free(&scratch);
    arena_free(&arena);
    return matches;
}
