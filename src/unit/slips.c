/* What to say of a unit that cannot be read. Every spelling that a hint offers has been looked up.
 */
#include "text/distance.h"
#include "unit/read.h"

#include <stdio.h>
#include <string.h>

#define TEXT(text) (int)((text).end - (text).start), (text).start

enum { LONGEST_QUOTED = 60 }; /* bytes; more would fill the line */

static const struct {
    char symbol[8], hint[104];
} absent[] = {
    {"dB", "a level is a plain number, such as 20*log10(U/U0); 10^(L/20) gives the ratio back"},
    {"dBm", "a level is a plain number, such as 10*log10(P/(1 mW)); 10^(L/10) mW is the power"},
    {"t", "a tonne is written tonne"},
    {"a", "a year is written yr"},
    {"c", "c is a unit only after eV, as in MeV/c^2; the speed of light is const.c"},
    {"mph", "write mi/h"},
    {"kph", "write km/h"},
    {"cps", "write s^-1"},
    {"b", "a barn is written barn"},
    {"Cal", "a food calorie is written kcal"},
    {"mil", "a thousandth of an inch is 0.001 in"},
    {"psig", "a gauge pressure is written in psi; add 1 atm for the absolute one"},
};

static bool is_known(const char *text, size_t length, bool loosely, Factor *factor)
{
    return catalogue_find(text, length, loosely, factor) &&
           !unit_is_stray_light(factor, 1, *factor);
}

static void offer(Buffer *hint, Factor factor)
{
    const char *symbols = catalogue[factor.atom].symbols;
    buffer_printf(hint, "write %s%.*s", catalogue_prefix(factor.decade, false),
                  (int)strcspn(symbols, " "), symbols);
}

/* mm Hg, ° C, degrees Celsius */
static bool offer_joined(const UnitReading *reading, Buffer *hint)
{
    UnitText before = reading->before, symbol = reading->symbol;
    if (!before.start || before.end + 1 != symbol.start || *before.end != ' ')
        return false;
    char joined[2 * CATALOGUE_MAX_SPELLING];
    (void)snprintf(joined, sizeof joined, "%.*s%.*s", TEXT(before), TEXT(symbol));
    Factor factor;
    bool is_degree = strncmp(joined, "deg", strlen("deg")) == 0 && strchr("CcFf", *symbol.start);
    if (is_degree)
        factor = catalogue_get(strchr("Cc", *symbol.start) ? "°C" : "°F");
    else if (!is_known(joined, strlen(joined), true, &factor))
        return false;
    offer(hint, factor);
    return true;
}

/* Nm, cm3 */
static bool offer_split(const char *text, size_t length, Buffer *hint)
{
    Factor factor;
    for (size_t cut = length - 1; cut > 0; cut--) {
        const char *rest = text + cut;
        bool is_power = cut + 1 == length && *rest >= '2' && *rest <= '9';
        if (is_known(text, cut, false, &factor) &&
            (is_power || (*text != 'K' && is_known(rest, length - cut, false, &factor)))) {
            buffer_printf(hint, "write %.*s%c%.*s", (int)cut, text, is_power ? '^' : ' ',
                          (int)(length - cut), rest);
            return true;
        }
    }
    return false;
}

typedef struct {
    const char *text;
    size_t length;
    int cost; /* a better one costs less */
    char best[CATALOGUE_MAX_SPELLING];
} Guess;

static void consider(void *context, const char *spelling, bool is_prefixed)
{
    (void)is_prefixed;
    Guess *guess = context;
    int cost = distance_between(guess->text, guess->length, spelling, strlen(spelling));
    if (cost < guess->cost && strcmp(spelling, "c") != 0) {
        guess->cost = cost;
        (void)snprintf(guess->best, sizeof guess->best, "%s", spelling);
    }
}

/* Among so many short symbols, any short word is one edit from some; so only its case may differ.
 */
static bool offer_nearest(const char *text, size_t length, int edits, Buffer *hint)
{
    Guess guess = {text, length, (edits + 1) * DISTANCE_OF_EDIT, ""};
    catalogue_each_spelling(consider, &guess);
    if (!*guess.best)
        return false;
    buffer_printf(hint, "did you mean '%s'", guess.best);
    Factor factor;
    bool is_milli = *guess.best == 'm';
    *guess.best = 'M';
    if (is_milli && is_known(guess.best, strlen(guess.best), false, &factor))
        buffer_printf(hint, " or '%s'", guess.best);
    buffer_add_char(hint, '?');
    return true;
}

static void advise(const UnitReading *reading, Buffer *hint)
{
    const char *text = reading->symbol.start;
    size_t length = (size_t)(reading->symbol.end - text);
    if (length >= CATALOGUE_MAX_SPELLING || offer_joined(reading, hint))
        return;
    for (size_t i = 0; i < sizeof absent / sizeof *absent; i++) {
        if (strlen(absent[i].symbol) == length && memcmp(absent[i].symbol, text, length) == 0) {
            buffer_add(hint, absent[i].hint);
            return;
        }
    }
    Factor factor;
    if (is_known(text, length, true, &factor))
        offer(hint, factor);
    else if (length > 2 && text[length - 1] == 's' && is_known(text, length - 1, false, &factor))
        buffer_printf(hint, "write %.*s, or %.*s s for a product", (int)length - 1, text,
                      (int)length - 1, text);
    else if (length > 1 && !(*text == 'N' && offer_split(text, length, hint)) &&
             !offer_nearest(text, length, 0, hint) && !offer_split(text, length, hint) &&
             length > 3)
        offer_nearest(text, length, length < 7 ? 1 : 2, hint);
}

void unit_explain(const UnitReading *reading, Buffer *message, Buffer *hint)
{
    UnitText text = reading->text, symbol = reading->symbol;
    UnitText head = {text.start, symbol.start}, tail = {symbol.end, text.end};
    if (reading->slip == SLIP_LIMIT || text.end - text.start > LONGEST_QUOTED) {
        buffer_add(message, "this cannot be read as a unit");
        buffer_printf(hint,
                      "a unit has at most %d symbols, with powers that are multiples of 1/%d, "
                      "other than 0 and up to %d",
                      UNIT_MAX_FACTORS, UNIT_WHOLE, UNIT_MAX_POWER);
    } else if (reading->slip == SLIP_UNKNOWN) {
        Factor factor;
        bool is_torn = is_known(symbol.start, (size_t)(symbol.end - symbol.start), false, &factor);
        buffer_printf(message, "unknown unit '%.*s'", TEXT(is_torn ? text : symbol));
        advise(reading, hint);
    } else if (reading->slip == SLIP_WORD) {
        buffer_printf(message, "'%.*s' does not convert", TEXT(symbol));
        buffer_add(hint, "convert with ->, as in 100 cm -> m; inches in a product are in*lbf");
    } else if (reading->slip == SLIP_FRACTION) {
        buffer_printf(message, "this could mean %.*s(%.*s)%.*s, or a division by a number",
                      TEXT(head), TEXT(symbol), TEXT(tail));
        buffer_add(hint, "add those brackets, or put spaces around the /");
    } else {
        UnitText above = {text.start, reading->before.start};
        UnitText below = {reading->before.start + 1, reading->before.end};
        buffer_printf(message, "this could mean %.*s/(%.*s %.*s)%.*s or %.*s %.*s/%.*s%.*s",
                      TEXT(above), TEXT(below), TEXT(symbol), TEXT(tail), TEXT(above), TEXT(symbol),
                      TEXT(below), TEXT(tail));
        buffer_add(hint, "write the one that you mean; to multiply by a variable, put spaces "
                         "around the *");
    }
}
