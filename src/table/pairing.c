/* Finds the columns that hold deviations, and whose they are. */
#include "syntax/message.h"
#include "table/columns.h"
#include "table/qualifiers.h"
#include "table/units.h"
#include "table/words.h"

#include <math.h>
#include <stdio.h>
#include <strings.h>

/* Words that may go with those that mark a deviation. */
static const char *const fillers[] = {"standard", "abs", "absolute", "of", "in", "on", NULL};
static const char *const standard_words[] = {"standard", "std", NULL};
static const char *const deviation_words[] = {"deviation", NULL};
static const char *const mean_words[] = {"mean", "avg", "average", NULL};
/* Beside a name, these mark a multiple of its deviation. */
static const char *const multiple_words[] = {"tol", "tolerance", "ci", "rsd", NULL};
/* Those that are also written without a break, as in errX and xerr. */
static const char *const glued[] = {"uncertainty", "error", "err", "unc", "sigma", "σ", "std", "±"};

/* What a header says, if it is that of a deviation. */
typedef struct {
    char owner[NAME_ROOM]; /* empty for the column before it */
    const char *unit;
    bool marked, bare_allowed, per_cent;
    bool is_guess; /* the name has other readings, so the user is told */
} Claim;

/* sigma_err, in_err: a column's whole name before one marking word, whatever words are in it. */
static bool claim_by_suffix(const Columns *columns, const Column *column, Claim *claim)
{
    const char *joint = strrchr(column->name, '_');
    if (!joint || !cell_is_among(cell_of(joint + 1, strlen(joint + 1)), qualifiers_markers))
        return false;
    *claim = (Claim){.unit = column->unit, .marked = true};
    memcpy(claim->owner, column->name, (size_t)(joint - column->name));
    return columns_by_name(columns, claim->owner).count > 0;
}

/* x_err, error of x, x_std_dev, u_x: what is left without the marking words is the owner. */
static Claim claim_by_words(const Column *column)
{
    Claim claim = {.unit = column->unit};
    size_t length = 0;
    bool is_standard = false;
    for (const char *at = column->name; *at;) {
        Cell word = cell_of(at, strcspn(at, "_"));
        bool is_u = at == column->name && at[0] == 'u' && at[1] == '_';
        bool has_more = at[word.length] != '\0';
        at += word.length + has_more;
        /* A deviation that is not "standard" may be an angle. */
        if (cell_is_among(word, qualifiers_markers) ||
            (is_standard && cell_is_among(word, deviation_words))) {
            claim.marked = claim.bare_allowed = true;
        } else if (is_u || cell_is_among(word, qualifiers_weak_markers)) {
            claim.marked = true;
        } else if (cell_is_among(word, qualifiers_per_cent_words)) {
            claim.per_cent = true;
        } else if (!cell_is_among(word, fillers) || !has_more || (length > 0 && word.length == 2)) {
            length += (size_t)snprintf(claim.owner + length, NAME_ROOM - length, "%s%.*s",
                                       length ? "_" : "", (int)word.length, word.text);
        }
        is_standard = cell_is_among(word, standard_words);
    }
    return claim;
}

/* errX, xerr: taken only where the rest is a column, since "uncle" is no deviation. */
static bool claim_by_affix(const Columns *columns, const Column *column, Claim *claim)
{
    size_t length = strlen(column->name);
    for (size_t i = 0; i < 2 * (sizeof glued / sizeof *glued); i++) {
        size_t size = strlen(glued[i / 2]);
        bool at_end = i % 2;
        if (size >= length ||
            strncasecmp(column->name + (at_end ? length - size : 0), glued[i / 2], size) != 0)
            continue;
        *claim = (Claim){.unit = column->unit, .marked = true};
        memcpy(claim->owner, column->name + (at_end ? 0 : size), length - size);
        if (columns_by_name(columns, claim->owner).count)
            return true;
    }
    return false;
}

/* u(x), σ(x) [cm], error (x). A velocity "u (m)" is told from "u(m)" by its space. */
static bool claim_by_call(const Column *column, Claim *claim)
{
    const char *header = column->header, *open = strchr(header, '(');
    const char *close = open ? strchr(open, ')') : NULL;
    if (!close || !*column->name)
        return false;
    Cell word = cell_of(header, (size_t)(open - header));
    bool is_tight = word.length > 0 && open[-1] != ' ';
    bool is_u = word.length == 1 && *header == 'u';
    if (!cell_is_among(word, qualifiers_markers) &&
        !(is_tight && (is_u || cell_is_among(word, qualifiers_weak_markers))))
        return false;
    /* Unless a unit follows, or a row of units gave one, the brackets were taken for it. */
    bool has_unit = close[1] || strncmp(column->unit, open + 1, strlen(column->unit)) != 0;
    *claim = (Claim){.unit = has_unit ? column->unit : "", .marked = true};
    columns_make_name(open + 1, (size_t)(close - open - 1), claim->owner);
    return *claim->owner;
}

static void set_trouble(Column *column, const char *trouble, const char *remedy)
{
    column->trouble = trouble;
    column->remedy = remedy;
}

static const char *pairing_note(Arena *arena, const Column *value, const Column *deviation,
                                const Claim *claim, Qualifiers qualifiers)
{
    if (qualifiers.per_cent && deviation->scale == SCALE_ABSOLUTE)
        return message_format(
            arena, "'%s' and '%s' are both in per cent, so the deviation is taken as points",
            value->header, deviation->header);
    if (deviation->scale == SCALE_FRACTION)
        return message_format(
            arena, "'%s' is taken as a fraction of '%s'; for per cent, put %% in its header",
            deviation->header, value->header);
    if (strncmp(deviation->header, "u_", 2) == 0 &&
        strcasecmp(deviation->name + 2, value->name) == 0)
        return message_format(arena,
                              "'%s' is taken as the deviation of '%s'; if it is a "
                              "component of u, rename it",
                              deviation->header, value->header);
    if (!*claim->owner && deviation->scale == SCALE_PER_CENT && strstr(deviation->name, "rror"))
        return message_format(arena,
                              "'%s' is taken as the deviation of '%s'; if it is the distance from "
                              "an accepted value, rename it",
                              deviation->header, value->header);
    return claim->is_guess
               ? message_format(arena,
                                "'%s' is taken as the deviation of '%s'; if it is not, rename it",
                                deviation->header, value->header)
               : NULL;
}

static void refuse_other_unit(Columns *columns, Column *value, const Column *deviation,
                              const char *unit)
{
    Arena *arena = &columns->arena;
    const char *own = *value->unit ? message_format(arena, "is in %s", value->unit) : "has no unit";
    value->failure = columns->has_units ? FAILURE_UNIT : FAILURE_NAME;
    set_trouble(value,
                message_format(arena, "'%s' %s, but its deviation '%s' is in %s", value->name, own,
                               deviation->header, unit),
                columns->has_units || isnan(units_factor(unit, value->unit))
                    ? "give both in one unit, or rename the deviation d and scale it: x ± (d/10)"
                    : "let the headers' units count, with --units or in read with units=1");
}

static void pair(Columns *columns, size_t value_index, size_t index, const Claim *claim)
{
    Arena *arena = &columns->arena;
    Column *value = &columns->items[value_index], *deviation = &columns->items[index];
    Qualifiers qualifiers =
        qualifiers_read(columns, deviation, value, claim->unit, claim->per_cent);
    deviation->is_deviation = true;
    deviation->is_stated = deviation->is_stray = false;
    deviation->note = NULL;
    deviation->other_unit = qualifiers.converted;
    deviation->scale = qualifiers_scale(qualifiers, value);
    if (value->is_stated) {
        value->note = NULL;
        set_trouble(value,
                    message_format(arena, "'%s' states a deviation, and '%s' looks like another",
                                   value->header, deviation->header),
                    "keep one of them; x ± d adds a column d as one more error");
    } else if (value->deviation != COLUMN_NONE)
        set_trouble(value,
                    message_format(arena, "both '%s' and '%s' look like the deviation of '%s'",
                                   columns->items[value->deviation].header, deviation->header,
                                   value->header),
                    "rename one of them; x ± d adds a column d as one more error");
    else if (qualifiers.unknown)
        set_trouble(value,
                    message_format(
                        arena,
                        "'%s' in the deviation '%s' is not understood, and is not the unit of '%s'",
                        qualifiers.unknown, deviation->header, value->name),
                    "if it is a unit, give it to both; otherwise rename the deviation d, and scale "
                    "it to one standard deviation: x ± (d/2)");
    else if (qualifiers.other_unit)
        refuse_other_unit(columns, value, deviation, qualifiers.other_unit);
    else
        deviation->note = pairing_note(arena, value, deviation, claim, qualifiers);
    value->deviation = index;
}

/* Of several columns of one name, each can only own the deviation right after it. */
static void pair_by_name(Columns *columns, size_t index, const Claim *claim, Matches owners)
{
    if (owners.count == 1) {
        pair(columns, owners.first, index, claim);
    } else if (index > 0 && strcasecmp(columns->items[index - 1].name, claim->owner) == 0 &&
               columns_by_name(columns, columns->items[index].name).count == owners.count) {
        pair(columns, index - 1, index, claim);
    } else {
        const char *trouble =
            message_format(&columns->arena, "'%s' may be the deviation of any of %zu columns",
                           columns->items[index].header, owners.count);
        for (size_t i = 0; i < columns->count; i++)
            if (strcasecmp(columns->items[i].name, claim->owner) == 0)
                set_trouble(&columns->items[i], trouble, "give each column a name of its own");
    }
}

/* "error (m)" after "x (m)", in a table that also has a column m. */
static bool is_unit_or_owner(Columns *columns, size_t index, Matches owners)
{
    Column *column = &columns->items[index];
    if (index == 0 || owners.first == index - 1 || !*column->unit ||
        strcmp(column[-1].unit, column->unit) != 0 || !claim_by_words(column).bare_allowed ||
        *claim_by_words(column).owner)
        return false;
    const char *trouble =
        message_format(&columns->arena, "'%s' may be the deviation of '%s' or of '%s'",
                       column->header, column[-1].header, columns->items[owners.first].header);
    set_trouble(&column[-1], trouble, "name it after its value, as in x_err");
    set_trouble(&columns->items[owners.first], trouble, column[-1].remedy);
    return true;
}

/* x (error), x [unc] (cm), x_err (k=2) (cm): the name is what stands outside all brackets. */
static bool pair_past_brackets(Columns *columns, size_t index)
{
    Arena *arena = &columns->arena;
    Column *column = &columns->items[index];
    if (!*column->name || !strpbrk(column->header, "(["))
        return false;
    Qualifiers qualifiers = {0};
    const char *outside = "", *at = column->header;
    for (Cell inside;;) {
        outside = message_format(arena, "%s %.*s", outside, (int)strcspn(at, "(["), at);
        if (!qualifiers_next_bracket(&at, &inside))
            break;
        qualifiers_sift(arena, message_copy(arena, inside.text, inside.length), &qualifiers);
    }
    char name[NAME_ROOM];
    columns_make_name(outside + 1, strlen(outside + 1), name);
    Claim claim = claim_by_words(&(Column){.name = name, .unit = column->unit});
    if (!claim.marked && (!qualifiers.marked || column->is_stated))
        return false;
    size_t owner = COLUMN_NONE, count = 0;
    for (size_t i = 0; i < columns->count; i++) {
        const Column *other = &columns->items[i];
        if (i != index && !other->is_deviation && *claim.owner &&
            strcmp(other->name, claim.owner) == 0) {
            owner = i;
            count++;
        }
    }
    if (count != 1)
        return false;
    pair(columns, owner, index, &claim);
    if (strcmp(column->name, claim.owner) == 0)
        column->name = message_format(arena, "%s_err", claim.owner);
    return true;
}

/* x_std beside x_mean; mass_err beside mass_kg, where no other column is a mass. */
static bool pair_by_stem(Columns *columns, size_t index, Claim claim)
{
    size_t length = strlen(claim.owner), means = 0, others = 0, mean = 0, other = 0;
    for (size_t i = 0; i < columns->count && length > 0; i++) {
        const char *name = columns->items[i].name;
        if (i == index || strncmp(name, claim.owner, length) != 0 || name[length] != '_')
            continue;
        bool is_mean =
            cell_is_among(cell_of(name + length + 1, strlen(name + length + 1)), mean_words);
        *(is_mean ? &mean : &other) = i;
        ++*(is_mean ? &means : &others);
    }
    if (means != 1) {
        Column *value = &columns->items[other];
        if (means || others != 1 || *value->unit)
            return false;
        const char *unit = value->name + length + 1;
        if (!words_is_unit(cell_of(unit, strlen(unit))))
            return false;
        value->unit = unit;
    }
    claim.is_guess = true;
    pair(columns, means ? mean : other, index, &claim);
    return true;
}

/* Names that say something of a deviation only where the rest is a column: s_x, x_tol, U(x), ex. */
static void pair_by_hint(Columns *columns, size_t index)
{
    Column *column = &columns->items[index];
    const char *name = column->name, *first = strchr(name, '_'), *last = strrchr(name, '_');
    Claim claim = {.unit = column->unit, .is_guess = true};
    bool is_whole = strncmp(name, "s_", 2) == 0 || strncasecmp(name, "sig_", 4) == 0;
    bool is_short = strlen(name) == 2 && strchr("es", name[0]);
    if (*name && strncmp(column->header, "U(", 2) == 0)
        columns_make_name(column->header + 2, strcspn(column->header + 2, ")"), claim.owner);
    else if (first && (is_whole || strncmp(name, "U_", 2) == 0 ||
                       cell_is_among(cell_of(name, (size_t)(first - name)), multiple_words)))
        memcpy(claim.owner, first + 1, strlen(first + 1));
    else if (last && cell_is_among(cell_of(last + 1, strlen(last + 1)), multiple_words))
        memcpy(claim.owner, name, (size_t)(last - name));
    else if (is_short)
        claim.owner[0] = name[1];
    Matches owners = columns_by_name(columns, claim.owner);
    if (!owners.count || owners.first == index)
        return;
    if (is_whole)
        pair_by_name(columns, index, &claim, owners);
    else if (is_short)
        columns_note_unpaired(columns, index);
    else
        column->note =
            message_format(&columns->arena,
                           "'%s' may be a multiple of the deviation of '%s', and is not "
                           "used; to add it as one standard deviation, write %s ± col(%zu)",
                           column->header, claim.owner, claim.owner, index);
}

void columns_note_unpaired(Columns *columns, size_t index)
{
    Column *column = &columns->items[index];
    if (strstr(column->name, "_over_")) /* a ratio to a deviation */
        return;
    column->is_stray = true;
    column->note =
        message_format(&columns->arena,
                       "%s looks like a deviation, but pairs with no column, so it is not "
                       "used as one; for a value x, name it x_err, or write x ± col(%zu)",
                       *column->header ? message_format(&columns->arena, "'%s'", column->header)
                                       : message_format(&columns->arena, "column %zu", index),
                       index);
}

static void pair_column(Columns *columns, size_t index)
{
    Column *column = &columns->items[index];
    Claim claim;
    bool is_call = claim_by_call(column, &claim);
    Matches owners = is_call ? columns_by_name(columns, claim.owner) : (Matches){0};
    if (owners.count && owners.first != index) {
        if (!is_unit_or_owner(columns, index, owners))
            pair_by_name(columns, index, &claim, owners);
        /* u(x) and u(y) are not two columns called u. */
        column->name =
            message_format(&columns->arena, "%.*s_%s", (int)strcspn(column->header, " ("),
                           column->header, claim.owner);
        return;
    }
    if (!claim_by_suffix(columns, column, &claim))
        claim = claim_by_words(column);
    if (!claim.marked && !claim_by_affix(columns, column, &claim) && !is_call) {
        if (!pair_past_brackets(columns, index))
            pair_by_hint(columns, index);
        return;
    }
    owners = columns_by_name(columns, claim.owner);
    if (claim.marked && owners.count && owners.first != index)
        pair_by_name(columns, index, &claim, owners);
    else if (!*claim.owner && claim.bare_allowed && index > 0 && !column[-1].is_deviation)
        pair(columns, index - 1, index, &claim);
    else if (!pair_past_brackets(columns, index) &&
             !(claim.marked && pair_by_stem(columns, index, claim)))
        columns_note_unpaired(columns, index);
}

void columns_pair(Columns *columns)
{
    for (size_t i = 0; i < columns->count; i++)
        if (!columns->items[i].is_deviation)
            pair_column(columns, i);
    /* A sigma that has a deviation of its own is plainly a value. */
    for (size_t i = 0; i < columns->count; i++)
        if (columns->items[i].deviation != COLUMN_NONE && !columns->items[i].is_deviation)
            columns->items[i].note = NULL;
}
