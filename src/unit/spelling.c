/* Finds a unit in the catalogue by any of its spellings. */
#include "unit/catalogue.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

typedef struct {
    char symbol[3], name[7];
    int16_t decade;
} Prefix;

/* Of those for one decade, the first is printed, and the last is ASCII. */
static const Prefix prefixes[] = {
    {"", "", 0},         {"k", "kilo", 3},    {"m", "milli", -3},   {"c", "centi", -2},
    {"µ", "", -6},       {"μ", "", -6},       {"u", "micro", -6},   {"n", "nano", -9},
    {"M", "mega", 6},    {"G", "giga", 9},    {"T", "tera", 12},    {"P", "peta", 15},
    {"E", "exa", 18},    {"Z", "zetta", 21},  {"Y", "yotta", 24},   {"R", "ronna", 27},
    {"Q", "quetta", 30}, {"h", "hecto", 2},   {"da", "deca", 1},    {"d", "deci", -1},
    {"p", "pico", -12},  {"f", "femto", -15}, {"a", "atto", -18},   {"z", "zepto", -21},
    {"y", "yocto", -24}, {"r", "ronto", -27}, {"q", "quecto", -30},
};

#define PREFIX_END (prefixes + sizeof prefixes / sizeof *prefixes)

/* What headers write, and the language leaves alone. */
static const struct {
    char theirs[6], ours[6];
} abbreviations[] = {{"sec", "s"}, {"secs", "s"}, {"mins", "min"}, {"hr", "h"},    {"hrs", "h"},
                     {"d", "day"}, {"yrs", "yr"}, {"lbs", "lb"},   {"RPM", "rpm"}, {"ºC", "°C"},
                     {"oC", "°C"}, {"˚C", "°C"},  {"°K", "K"},     {"º", "°"},     {"cc", "mL"}};

const char *catalogue_prefix(int decade, bool ascii)
{
    const char *found = NULL;
    for (const Prefix *prefix = prefixes; prefix < PREFIX_END; prefix++)
        if (prefix->decade == decade && (!found || ascii))
            found = prefix->symbol;
    return found;
}

const char *catalogue_prefix_name(int decade)
{
    const Prefix *prefix = PREFIX_END - 1;
    while (prefix > prefixes && prefix->decade != decade)
        prefix--;
    return prefix->name;
}

static bool takes(const Atom *atom, const Prefix *prefix)
{
    const char *letter = catalogue_prefix(prefix->decade, true);
    return !prefix->decade || *atom->prefixes == '*' ||
           (!letter[1] && strchr(atom->prefixes, *letter));
}

const char *catalogue_ascii(const Atom *atom)
{
    const char *symbol = atom->symbols;
    while ((unsigned char)*symbol > 0x7F)
        symbol = strchr(symbol, ' ') ? strchr(symbol, ' ') + 1 : (++atom)->symbols;
    return symbol;
}

bool catalogue_is_hidden(const Atom *atom)
{
    return atom->role == ATOM_INTERVAL && atom[-1].role == ATOM_KELVIN;
}

typedef int Comparison(const char *a, const char *b, size_t length);

static bool is_among(const char *words, const char *text, size_t length, Comparison *compare)
{
    for (size_t size; *words; words += size + (words[size] == ' ')) {
        for (size = 0; words[size] && words[size] != ' ';)
            size++;
        if (size == length && compare(words, text, length) == 0)
            return true;
    }
    return false;
}

static bool is_named(const Atom *atom, const char *text, size_t length, Comparison *compare)
{
    return is_among(atom->names, text, length, compare) ||
           (compare(text + length - 1, "s", 1) == 0 &&
            is_among(atom->names, text, length - 1, compare));
}

/* The length of `start` where the text begins with it and goes on; else the text's own. */
static size_t skip(const char *text, size_t length, const char *start, Comparison *compare)
{
    size_t size = strlen(start);
    return size < length && compare(text, start, size) == 0 ? size : length;
}

static size_t count_readings(const char *text, size_t length, bool loosely, Factor *factor)
{
    Comparison *compare = loosely ? strncasecmp : strncmp;
    size_t count = 0;
    for (const Prefix *prefix = prefixes; prefix < PREFIX_END; prefix++) {
        size_t symbol = skip(text, length, prefix->symbol, strncmp);
        size_t name =
            *prefix->name || !prefix->decade ? skip(text, length, prefix->name, compare) : length;
        for (size_t i = 0; i < catalogue_count && (symbol < length || name < length); i++) {
            const Atom *atom = &catalogue[i];
            bool matches =
                (symbol < length &&
                 (is_among(atom->symbols, text + symbol, length - symbol, strncmp) ||
                  (loosely && is_named(atom, text + symbol, length - symbol, compare)))) ||
                (name < length && is_named(atom, text + name, length - name, compare));
            if (matches && takes(atom, prefix) && !catalogue_is_hidden(atom) && count++ == 0)
                *factor = (Factor){(int16_t)i, prefix->decade, UNIT_WHOLE};
        }
    }
    return count;
}

static size_t find_abbreviation(const char *text, size_t length, Factor *factor)
{
    for (size_t i = 0; i < sizeof abbreviations / sizeof *abbreviations; i++) {
        size_t size = strlen(abbreviations[i].theirs);
        if (size > length || memcmp(text + length - size, abbreviations[i].theirs, size) != 0)
            continue;
        char spelling[CATALOGUE_MAX_SPELLING];
        (void)snprintf(spelling, sizeof spelling, "%.*s%s", (int)(length - size), text,
                       abbreviations[i].ours);
        bool takes_prefix = strcmp(abbreviations[i].ours, "s") == 0 && length - size <= strlen("µ");
        if ((size == length || takes_prefix) &&
            count_readings(spelling, strlen(spelling), false, factor))
            return 1;
    }
    return 0;
}

size_t catalogue_find(const char *text, size_t length, bool loosely, Factor *factor)
{
    size_t count = count_readings(text, length, false, factor);
    if (count || !loosely)
        return count;
    return find_abbreviation(text, length, factor) ||
           count_readings(text, length, true, factor) == 1;
}

Factor catalogue_get(const char *spelling)
{
    Factor factor = {0};
    catalogue_find(spelling, strlen(spelling), false, &factor);
    assert(factor.power);
    return factor;
}

typedef void Visit(void *context, const char *spelling, bool is_prefixed);

static void each_word(const char *prefix, const char *words, Visit *visit, void *context)
{
    for (size_t size; *words; words += size + (words[size] == ' ')) {
        size = strcspn(words, " ");
        char spelling[CATALOGUE_MAX_SPELLING];
        (void)snprintf(spelling, sizeof spelling, "%s%.*s", prefix, (int)size, words);
        visit(context, spelling, *prefix);
    }
}

void catalogue_each_spelling(Visit *visit, void *context)
{
    for (const Prefix *prefix = prefixes; prefix < PREFIX_END; prefix++) {
        for (const Atom *atom = catalogue; atom < catalogue + catalogue_count; atom++) {
            if (!takes(atom, prefix) || catalogue_is_hidden(atom))
                continue;
            each_word(prefix->symbol, atom->symbols, visit, context);
            if (*prefix->name || !prefix->decade)
                each_word(prefix->name, atom->names, visit, context);
        }
    }
}
