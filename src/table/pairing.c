/* Finds the columns that hold deviations, and whose they are. */
#include "syntax/message.h"
#include "table/columns.h"

#include <stdio.h>
#include <strings.h>

#define NAME_ROOM (TABLE_MAX_NAME + 3)

/* Words that mark a deviation: alone; only beside a name; and those that may go with either. */
static const char *const markers[] = {
    "err",         "error",  "errors", "unc", "uncert", "std",           "stdev",  "stddev",
    "uncertainty", "stderr", "sd",     "sem", "±",      "uncertainties", "fehler", NULL};
static const char *const weak_markers[] = {"sigma", "σ", "dev", "se", NULL};
static const char *const fillers[] = {"standard", "abs", "absolute", "of", "in", "on", NULL};
static const char *const standard_words[] = {"standard", "std", NULL};
static const char *const deviation_words[] = {"deviation", NULL};
static const char *const per_cent_words[] = {"pct", "percent", "percentage", NULL};
/* Those that are also written without a break, as in errX and xerr. */
static const char *const glued[] = {"uncertainty", "error", "err", "unc", "sigma", "σ", "std", "±"};

/* What a header says, if it is that of a deviation. */
typedef struct {
    char owner[NAME_ROOM]; /* empty for the column before it */
    const char *unit;
    bool marked, bare_allowed, per_cent;
} Claim;

static Cell slice(const char *text, size_t length)
{
    return (Cell){text, length, false};
}

/* sigma_err, in_err: a column's whole name before one marking word, whatever words are in it. */
static bool claim_by_suffix(const Columns *columns, const Column *column, Claim *claim)
{
    const char *joint = strrchr(column->name, '_');
    if (!joint || !cell_is_among(slice(joint + 1, strlen(joint + 1)), markers))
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
        Cell word = slice(at, strcspn(at, "_"));
        bool is_u = at == column->name && at[0] == 'u' && at[1] == '_';
        bool has_more = at[word.length] != '\0';
        at += word.length + has_more;
        /* A deviation that is not "standard" may be an angle. */
        if (cell_is_among(word, markers) || (is_standard && cell_is_among(word, deviation_words))) {
            claim.marked = claim.bare_allowed = true;
        } else if (is_u || cell_is_among(word, weak_markers)) {
            claim.marked = true;
        } else if (cell_is_among(word, per_cent_words)) {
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
    Cell word = slice(header, (size_t)(open - header));
    bool is_tight = word.length > 0 && open[-1] != ' ';
    bool is_u = word.length == 1 && *header == 'u';
    if (!cell_is_among(word, markers) && !(is_tight && (is_u || cell_is_among(word, weak_markers))))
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

static void pair(Columns *columns, size_t value_index, size_t index, const Claim *claim)
{
    Arena *arena = &columns->arena;
    Column *value = &columns->items[value_index], *deviation = &columns->items[index];
    bool per_cent = claim->per_cent || strcmp(claim->unit, "%") == 0;
    deviation->is_deviation = true;
    deviation->relative = per_cent && strcmp(value->unit, "%") != 0;
    if (value->deviation != COLUMN_NONE)
        set_trouble(value,
                    message_format(arena, "both '%s' and '%s' look like the deviation of '%s'",
                                   columns->items[value->deviation].header, deviation->header,
                                   value->header),
                    "rename one of them; x ± d adds a column d as one more error");
    else if (!per_cent && *claim->unit && *value->unit && strcmp(claim->unit, value->unit) != 0)
        set_trouble(value,
                    message_format(arena, "'%s' is in %s, but its deviation '%s' is in %s",
                                   value->name, value->unit, deviation->header, claim->unit),
                    "give both in one unit, or rename the deviation d and scale it: x ± (d/10)");
    else if (per_cent && !deviation->relative)
        deviation->note = message_format(
            arena, "'%s' and '%s' are both in per cent, so the deviation is taken as points",
            value->header, deviation->header);
    else if (strncmp(deviation->header, "u_", 2) == 0 &&
             strcasecmp(deviation->name + 2, value->name) == 0)
        deviation->note = message_format(arena,
                                         "'%s' is taken as the deviation of '%s'; if it is a "
                                         "component of u, rename it",
                                         deviation->header, value->header);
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
    if (!claim.marked && !claim_by_affix(columns, column, &claim) && !is_call)
        return;
    owners = columns_by_name(columns, claim.owner);
    if (claim.marked && owners.count && owners.first != index)
        pair_by_name(columns, index, &claim, owners);
    else if (!*claim.owner && claim.bare_allowed && index > 0 && !column[-1].is_deviation)
        pair(columns, index - 1, index, &claim);
    else
        column->note =
            message_format(&columns->arena,
                           "'%s' looks like a deviation, but pairs with no column, so it is not "
                           "used as one; the deviation of x is named x_err",
                           column->header);
}

void columns_pair(Columns *columns)
{
    for (size_t i = 0; i < columns->count; i++)
        pair_column(columns, i);
    /* A sigma that has a deviation of its own is plainly a value. */
    for (size_t i = 0; i < columns->count; i++)
        if (columns->items[i].deviation != COLUMN_NONE && !columns->items[i].is_deviation)
            columns->items[i].note = NULL;
}
