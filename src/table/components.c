/* Finds the components that columns offer, and gives them to their values. Scripts may add such
 * columns by hand, so unlike those of pairing.c they are used only once they are accepted. */
#include "syntax/message.h"
#include "table/clue.h"
#include "table/qualifiers.h"

#include <stdlib.h>

#define LONGEST_NOTE 300 /* bytes: a few lines, where HEPData may have a hundred components */

static bool is_telling(const Clue *clue)
{
    return clue->spaced_sign || (clue->marked && (!clue->glued || clue->side)) ||
           (clue->nature && (!clue->glued || clue->owner != COLUMN_NONE || !clue->rest.length));
}

static size_t value_before(const Columns *columns, const Clue *clues, size_t index)
{
    while (index-- > 0)
        if (!columns->items[index].is_deviation && !is_telling(&clues[index]))
            return index;
    return COLUMN_NONE;
}

/* A lone "sys" may be a blood pressure, and err1 and err2 may belong to x1 and x2. */
static bool may_stand_bare(const Columns *columns, const Clue *clues, size_t index, size_t value)
{
    const Clue *clue = &clues[index];
    const char *name = columns->items[value].name;
    if (clue->numbered)
        return !*name || !strchr("12", name[strlen(name) - 1]);
    return clue->side ||
           (clue->nature && (clue->marked || value + 1 < index ||
                             (index + 1 < columns->count && clues[index + 1].nature)));
}

/* `has_signs` says that the table is written as HEPData's, where any label may go with + and -. */
static size_t find_value(const Columns *columns, const Clue *clues, size_t index, bool has_signs)
{
    const Clue *clue = &clues[index];
    bool is_labelled = has_signs && clue->spaced_sign;
    if (clue->owner != COLUMN_NONE && !(is_labelled && !clue->marked))
        return clue->owner;
    size_t value = value_before(columns, clues, index);
    if (value == COLUMN_NONE || is_labelled)
        return value;
    if (!clue->marked && !clue->nature)
        return COLUMN_NONE;
    if (!clue->rest.length)
        return may_stand_bare(columns, clues, index, value) ? value : COLUMN_NONE;
    /* T_err after T_in and T_out belongs to neither more than to the other. */
    bool has_rival = value > 0 && !columns->items[value - 1].is_deviation &&
                     !is_telling(&clues[value - 1]) &&
                     clue_resembles(clue, columns->items[value - 1].name);
    return clue->marked && !has_rival && clue_resembles(clue, columns->items[value].name)
               ? value
               : COLUMN_NONE;
}

/* The column with the other side of the same component, or COLUMN_NONE. */
static size_t find_lower(const Columns *columns, const Clue *clues, const size_t *values,
                         size_t upper)
{
    const Clue *clue = &clues[upper];
    size_t start = upper; /* of the neighbours with sides, which tells in which order they come */
    while (start > 0 && clues[start - 1].side)
        start--;
    bool goes_right = clues[start].side == SIDE_UPPER;
    for (size_t step = 2; step < 2 * columns->count; step++) {
        size_t i =
            step % 2 != goes_right ? upper + step / 2 : upper - step / 2; /* the nearest first */
        if (i < columns->count && clues[i].side == SIDE_LOWER && values[i] == values[upper] &&
            clues[i].nature == clue->nature && clues[i].rest.length == clue->rest.length &&
            memcmp(clues[i].rest.text, clue->rest.text, clue->rest.length) == 0)
            return i;
    }
    return COLUMN_NONE;
}

/* Beside e_x, VizieR's E_x is the upper side. */
static size_t find_capital(const Columns *columns, size_t index)
{
    const char *name = columns->items[index].name;
    for (size_t i = 0; i < columns->count && strncmp(name, "e_", 2) == 0; i++)
        if (*columns->items[i].name == 'E' && strcmp(columns->items[i].name + 1, name + 1) == 0)
            return i;
    return COLUMN_NONE;
}

/* Returns false where the header says something of its size that is not understood. */
static bool read_scale(Columns *columns, size_t index, const Clue *clue, Component *component)
{
    const Column *own = &columns->items[index], *value = &columns->items[component->value];
    bool per_cent = clue->per_cent || qualifiers_have_bare_per_cent(own->header);
    Qualifiers qualifiers = qualifiers_read(columns, &(Column){.header = ""}, value,
                                            clue->took_unit ? "" : own->unit, per_cent);
    Scale scale = qualifiers_scale(qualifiers, value);
    const char *unit = qualifiers.converted, *other = component->other_unit;
    bool agrees =
        index == component->upper ||
        (scale == component->scale && (unit && other ? strcmp(unit, other) == 0 : unit == other));
    component->other_unit = unit;
    component->scale = scale;
    return agrees && !qualifiers.unknown && !qualifiers.other_unit;
}

static const char *quote(Columns *columns, const Component *component)
{
    const char *upper = columns->items[component->upper].header;
    return component->lower == COLUMN_NONE
               ? message_format(&columns->arena, "'%s'", upper)
               : message_format(&columns->arena, "'%s' with '%s'", upper,
                                columns->items[component->lower].header);
}

/* The note that goes with the value speaks for its components. */
static void add_note(Columns *columns, const Component *component, const char *note)
{
    Column *value = &columns->items[component->value];
    const char *old = value->component_note;
    if (old && strlen(old) > LONGEST_NOTE)
        note = "and so on";
    if (!old || !strstr(old, note))
        value->component_note = old ? message_format(&columns->arena, "%s; %s", old, note) : note;
    columns->items[component->upper].note = NULL;
    if (component->lower != COLUMN_NONE)
        columns->items[component->lower].note = NULL;
}

static Component make_offer(const Columns *columns, const Clue *clues, const size_t *values,
                            size_t index)
{
    const Clue *clue = &clues[index];
    const Column *column = &columns->items[index];
    Component offer = {values[index], index, COLUMN_NONE, .nature = clue->nature};
    if (clue->spaced_sign && !clue->nature && clue->rest.length && clue->owner == COLUMN_NONE &&
        !clue->marked)
        offer.nature = NATURE_SYSTEMATIC; /* as lumi + is */
    if (clue->side == SIDE_UPPER && offer.value != COLUMN_NONE)
        offer.lower = find_lower(columns, clues, values, index);
    bool is_taken = (column->is_deviation && !(clue->took_unit && clue->nature)) ||
                    (column->deviation != COLUMN_NONE && !clues[column->deviation].side);
    if (clue->side ? offer.lower == COLUMN_NONE : is_taken)
        offer.value = COLUMN_NONE;
    if (!clue->side && find_capital(columns, index) != COLUMN_NONE) {
        offer.upper = find_capital(columns, index);
        offer.lower = index;
    }
    return offer;
}

/* Whether the name is that of a value with a word or a letter that deviations go by: Δx, eRV,
 * T_upper, and x_lumi among the errors of x. E_x is a field. */
static bool echoes_value(const Columns *columns, const Clue *clues, const size_t *values,
                         size_t index)
{
    static const char *const affixes[] = {"Δ",           "δ",
                                          "∆",           "e",
                                          "sig",         "upper",
                                          "lower",       "unsicherheit",
                                          "incertitude", "incertidumbre",
                                          "incertezza",  "erreur",
                                          "errore",      NULL};
    const char *name = columns->items[index].name;
    size_t value = index > 0 && values[index - 1] != COLUMN_NONE && clues[index - 1].nature
                       ? values[index - 1]
                       : index - 1;
    if (index == 0)
        return false;
    if (strlen(name) > strlen("upper") && cell_is_among(cell_of(name, strlen(name)), affixes))
        return true;
    const char *own = columns->items[value].name;
    size_t length = strlen(name), size = strlen(own);
    if (!size || length <= size)
        return false;
    bool leads = strncmp(name, own, size) == 0 && name[size] == '_';
    if (leads)
        return value + 1 < index ||
               cell_is_among(cell_of(name + size + 1, length - size - 1), affixes);
    return *name != 'E' && strcmp(name + length - size, own) == 0 &&
           cell_is_among(cell_of(name, length - size - (name[length - size - 1] == '_')), affixes);
}

static void note_stray(Columns *columns, size_t index, const Clue *clue, bool echoes)
{
    Column *column = &columns->items[index];
    bool looks_so = echoes || clue->marked || (clue->nature && !clue->glued) ||
                    strncmp(column->name, "err", 3) == 0;
    if (looks_so && !column->note && !column->is_deviation && column->deviation == COLUMN_NONE)
        columns_note_unpaired(columns, index);
}

void columns_find_offers(Columns *columns)
{
    Clue *clues = memory_alloc(columns->count, sizeof(Clue));
    size_t *values = memory_alloc(columns->count, sizeof(size_t)), capacity = 0;
    bool has_signs = false;
    for (size_t i = 0; i < columns->count; i++) {
        clues[i] = clue_read(columns, i);
        has_signs |= clues[i].spaced_sign && (clues[i].marked || clues[i].nature);
    }
    for (size_t i = 0; i < columns->count; i++) {
        values[i] = find_value(columns, clues, i, has_signs);
        note_stray(columns, i, &clues[i], echoes_value(columns, clues, values, i));
    }
    for (size_t i = 0; i < columns->count; i++) {
        Component offer = make_offer(columns, clues, values, i);
        if (offer.value == COLUMN_NONE || columns->items[offer.value].is_deviation)
            continue;
        offer.is_clear = read_scale(columns, offer.upper, &clues[offer.upper], &offer) &&
                         (offer.lower == COLUMN_NONE ||
                          read_scale(columns, offer.lower, &clues[offer.lower], &offer));
        columns->offers = arena_reserve(&columns->arena, columns->offers, &capacity,
                                        columns->offer_count + 1, sizeof offer);
        columns->offers[columns->offer_count++] = offer;
    }
    free(clues);
    free(values);
}

void columns_decline(Columns *columns)
{
    for (size_t i = 0; i < columns->offer_count; i++) {
        const Component *offer = &columns->offers[i];
        Column *value = &columns->items[offer->value];
        value->component_note = NULL;
        add_note(columns, offer,
                 message_format(
                     &columns->arena,
                     "'%s' has errors in columns such as %s, which read uses %sonly with pair=1",
                     value->header, quote(columns, offer),
                     value->deviation == COLUMN_NONE ? "" : "in full "));
    }
}

/* ---- Accepting */

static bool is_reached(const Component *offer, const bool *reached)
{
    return reached &&
           (reached[offer->upper] || (offer->lower != COLUMN_NONE && reached[offer->lower]));
}

static bool has_nature(const Columns *columns, size_t value, Nature nature)
{
    for (size_t i = 0; i < columns->offer_count; i++)
        if (columns->offers[i].value == value && columns->offers[i].nature == nature)
            return true;
    return false;
}

/* A value has one deviation of unnamed nature. Beside a statistical one, that is the total. */
static bool is_surplus(const Columns *columns, const Component *offer)
{
    const Column *value = &columns->items[offer->value];
    bool has_whole = value->deviation != COLUMN_NONE || value->is_stated;
    for (size_t i = 0; i < value->component_count; i++)
        has_whole |= value->components[i]->nature == NATURE_UNNAMED;
    return has_whole && (offer->nature == NATURE_UNNAMED ||
                         has_nature(columns, offer->value, NATURE_STATISTICAL));
}

static void take_offer(Columns *columns, const Component *offer, const bool *reached)
{
    static const char *const natures[] = {[NATURE_UNNAMED] = "",
                                          [NATURE_STATISTICAL] = "statistical ",
                                          [NATURE_SYSTEMATIC] = "systematic "};
    Arena *arena = &columns->arena;
    Column *value = &columns->items[offer->value];
    const char *refusal =
        is_reached(offer, reached) ? "the statements use it themselves"
        : !offer->is_clear         ? "its unit or scale differs; add it by hand, as in x ± (d/10)"
        : is_surplus(columns, offer) ? "that has its whole deviation in another column"
                                     : NULL;
    if (refusal) {
        add_note(columns, offer,
                 message_format(arena, "%s is not added to '%s', since %s", quote(columns, offer),
                                value->header, refusal));
        return;
    }
    add_note(columns, offer,
             message_format(arena, "%s is taken as the %s%s of '%s'", quote(columns, offer),
                            natures[offer->nature],
                            offer->lower != COLUMN_NONE ? "upper and lower error"
                            : offer->nature             ? "error"
                                                        : "deviation",
                            value->header));
    if (offer->lower == COLUMN_NONE && !offer->nature) { /* a plain deviation, and as fast */
        value->deviation = offer->upper;
        columns->items[offer->upper].scale = offer->scale;
        return;
    }
    value->components = arena_reserve(arena, value->components, &value->component_capacity,
                                      value->component_count + 1, sizeof(Component *));
    value->components[value->component_count++] = offer;
}

void columns_accept(Columns *columns, const bool *reached)
{
    if (columns->offer_count == 0)
        return;
    for (size_t i = 0; i < columns->count; i++) {
        const char *stray = columns->items[i].note;
        bool is_stray = columns->items[i].is_stray;
        columns->items[i] = columns->unpaired[i];
        columns->items[i].note = stray;
        columns->items[i].is_stray = is_stray;
    }
    for (size_t i = 0; i < columns->offer_count; i++) {
        const Component *offer = &columns->offers[i];
        size_t sides[] = {offer->upper, offer->lower == COLUMN_NONE ? offer->upper : offer->lower};
        for (size_t k = 0; k < 2 && offer->is_clear && !is_reached(offer, reached); k++) {
            Column *column = &columns->items[sides[k]];
            column->is_deviation = true;
            if (strcmp(column->name, columns->items[offer->value].name) == 0) /* x (stat) */
                column->name = column->full_name;
        }
    }
    columns_pair(columns);
    for (Nature nature = NATURE_UNNAMED; nature <= NATURE_SYSTEMATIC; nature++)
        for (size_t i = 0; i < columns->offer_count; i++)
            if (columns->offers[i].nature == nature)
                take_offer(columns, &columns->offers[i], reached);
}
