#include "table/words.h"

#include "workbook/workbook.h"

#include <strings.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

static bool starts_with(const char *text, size_t length, const char *prefix)
{
    return strlen(prefix) <= length && memcmp(text, prefix, strlen(prefix)) == 0;
}

bool words_starts_with_error(const char *text, size_t length)
{
    static const char *const errors[] = {"#N/A",    "#NV",     "#DIV/0!",  "#VALUE!",
                                         "#WERT!",  "#REF!",   "#NAME?",   "#NUM!",
                                         "#NULL!",  "#SPILL!", "#CALC!",   "#ZAHL!",
                                         "#ERROR!", "#BEZUG!", "#VALEUR!", WORKBOOK_NO_VALUE};
    for (size_t i = 0; i < LENGTH(errors); i++)
        if (starts_with(text, length, errors[i]))
            return true;
    return false;
}

bool words_is_missing(Cell cell)
{
    static const char *const words[] = {"n/a",  "n.a.", "n.d.", "nan",     "null",
                                        "none", "inf",  "-inf", "-",       "--",
                                        "–",    "—",    "?",    "missing", NULL};
    cell = cell_trim(cell);
    /* Na and nA are headers and units. */
    bool is_too_wide = cell.length > 2 && strspn(cell.text, "#") >= cell.length; /* ##### */
    return is_too_wide || cell_is_among(cell, words) ||
           words_starts_with_error(cell.text, cell.length) ||
           (cell.length == 2 && memcmp(cell.text, "NA", 2) == 0);
}

/* Whether the text is one of the words, which single spaces part. */
static bool is_listed(const char *text, size_t length, const char *words, bool any_case)
{
    for (size_t size; *words; words += size + (words[size] != '\0')) {
        size = strcspn(words, " ");
        if (size == length && (any_case ? strncasecmp : strncmp)(text, words, size) == 0)
            return true;
    }
    return false;
}

static bool is_symbol(const char *text, size_t length)
{
    static const char *const prefixes[] = {"",  "f",  "p", "n", "u", "µ", "μ", "m",
                                           "c", "d",  "h", "k", "M", "G", "T", "п",
                                           "н", "мк", "м", "с", "к", "М", "Г"};
    static const char symbols[] =
        "m g s A K mol cd Hz N Pa J W C V F Ω ohm Ohm S T H L l M eV bar rad deg ° °C °F Å % "
        "min h sec ppm dB Bq Gy Sv lx rpm psi atm cal in degC Torr count counts second Volt "
        "м г с А К моль Гц Н Па Дж Вт Кл В Ф Ом Тл Гн л эВ °С";
    static const char unprefixed[] =
        "Deg mas mag arcsec arcmin yr pc kpc Mpc au AU Jy mJy dBm dBV cps Vpp Vrms a.u. ℃ "
        "рад град мин сек 秒 米 克 度 伏 安";
    static const char names[] = "second volt amp ampere ohm watt hertz kelvin celsius degree meter "
                                "metre gram newton pascal";
    if (is_listed(text, length, unprefixed, false) ||
        is_listed(text, length - (text[length - 1] == 's'), names, true))
        return true;
    for (size_t i = 0; i < LENGTH(prefixes); i++) {
        size_t skip = strlen(prefixes[i]);
        if (starts_with(text, length, prefixes[i]) &&
            is_listed(text + skip, length - skip, symbols, false))
            return true;
    }
    return false;
}

/* The length of the operator or power at the start of the text, or 0. */
static size_t joint_at(const char *text, size_t length)
{
    static const char *const joints[] = {"/", "*", "^", "-", " ", "1", "2", "3", "·", "²", "³"};
    for (size_t i = 0; i < LENGTH(joints); i++)
        if (starts_with(text, length, joints[i]))
            return strlen(joints[i]);
    return 0;
}

bool words_is_unit(Cell cell)
{
    cell = cell_trim(cell);
    if (cell.length < 1 || words_is_missing(cell))
        return false;
    char first = cell.text[0], last = cell.text[cell.length - 1];
    if ((first == '(' && last == ')') || (first == '[' && last == ']'))
        return true;
    size_t symbols = 0;
    for (size_t start = 0, at = 0; at <= cell.length;) {
        size_t joint = at == cell.length ? 1 : joint_at(cell.text + at, cell.length - at);
        if (joint && at > start && !is_symbol(cell.text + start, at - start))
            return false;
        symbols += joint && at > start;
        at += joint ? joint : 1;
        start = joint ? at : start;
    }
    return symbols > 0 && (first < '0' || first > '9' || starts_with(cell.text, cell.length, "1/"));
}

bool words_is_foreign(Cell cell)
{
    cell = cell_trim(cell);
    for (size_t i = 0; i < cell.length; i++)
        if ((unsigned char)cell.text[i] < 0x80 && (i == 0 || !strchr("/*^.-123", cell.text[i])))
            return false;
    return cell.length > 0;
}

/* Takes the next byte or word off a unit, and gives it in one spelling. */
static Cell next_of_unit(const char **at)
{
    static const char *const spellings[][2] = {
        {"µ", "u"},    {"seconds", "s"}, {"second", "s"}, {"secs", "s"}, {"sec", "s"},
        {"ohms", "Ω"}, {"ohm", "Ω"},     {"Ohm", "Ω"},    {"Ω", "Ω"},    {"degrees", "°"},
        {"deg", "°"},  {"°", "°"},       {"²", "2"},      {"^2", "2"},   {"³", "3"},
        {"^3", "3"},   {"·", " "},       {"*", " "}};
    for (size_t i = 0; i < LENGTH(spellings); i++) {
        if (strncmp(*at, spellings[i][0], strlen(spellings[i][0])) == 0) {
            *at += strlen(spellings[i][0]);
            return (Cell){spellings[i][1], strlen(spellings[i][1]), false};
        }
    }
    return (Cell){(*at)++, 1, false};
}

bool words_same_unit(const char *a, const char *b)
{
    while (*a && *b) {
        Cell left = next_of_unit(&a), right = next_of_unit(&b);
        if (left.length != right.length || memcmp(left.text, right.text, left.length) != 0)
            return false;
    }
    return !*a && !*b;
}

typedef struct {
    char text[20];
    Label kind;
} LabelWord;

/* Every row's label is asked about, and its length and first letter rule out nearly all words. */
static Label kind_of_word(const char *text, size_t length)
{
    static const LabelWord words[] = {
        {"total", LABEL_TOTAL},
        {"totals", LABEL_TOTAL},
        {"grand total", LABEL_TOTAL},
        {"sum", LABEL_TOTAL},
        {"summe", LABEL_TOTAL},
        {"gesamt", LABEL_TOTAL},
        {"Итого", LABEL_TOTAL},
        {"合計", LABEL_TOTAL},
        {"合计", LABEL_TOTAL},
        {"mean", LABEL_MEAN},
        {"average", LABEL_MEAN},
        {"avg", LABEL_MEAN},
        {"median", LABEL_MEAN},
        {"mittelwert", LABEL_MEAN},
        {"durchschnitt", LABEL_MEAN},
        {"moyenne", LABEL_MEAN},
        {"promedio", LABEL_MEAN},
        {"Среднее", LABEL_MEAN},
        {"平均", LABEL_MEAN},
        {"平均值", LABEL_MEAN},
        {"sd", LABEL_STATISTIC},
        {"s.d", LABEL_STATISTIC},
        {"sem", LABEL_STATISTIC},
        {"rsd", LABEL_STATISTIC},
        {"stdev", LABEL_STATISTIC},
        {"stddev", LABEL_STATISTIC},
        {"stderr", LABEL_STATISTIC},
        {"dev", LABEL_STATISTIC},
        {"deviation", LABEL_STATISTIC},
        {"err", LABEL_STATISTIC},
        {"error", LABEL_STATISTIC},
        {"uncertainty", LABEL_STATISTIC},
        {"sigma", LABEL_STATISTIC},
        {"σ", LABEL_STATISTIC},
        {"variance", LABEL_STATISTIC},
        {"min", LABEL_STATISTIC},
        {"max", LABEL_STATISTIC},
        {"minimum", LABEL_STATISTIC},
        {"maximum", LABEL_STATISTIC},
        {"x̄", LABEL_STATISTIC},
        {"standardabweichung", LABEL_STATISTIC},
        {"stabw", LABEL_STATISTIC},
        {"fehler", LABEL_STATISTIC},
        {"écart", LABEL_STATISTIC},
        {"desviación", LABEL_STATISTIC},
        {"std", LABEL_BELOW_TOTAL},
        {"se", LABEL_BELOW_TOTAL},
        {"n", LABEL_BELOW_TOTAL},
        {"count", LABEL_BELOW_TOTAL},
        {"cv", LABEL_BELOW_TOTAL},
        {"range", LABEL_BELOW_TOTAL},
    };
    for (size_t i = 0; i < LENGTH(words) && length > 0 && length < sizeof words->text; i++) {
        const char *word = words[i].text;
        if ((*text | ' ') == (*word | ' ') && !word[length] && word[length - 1] &&
            strncasecmp(text, word, length) == 0)
            return words[i].kind;
    }
    return LABEL_OTHER;
}

Label words_label(Cell cell)
{
    cell = cell_trim(cell);
    if (cell.length == 0 ||
        (cell.text[cell.length - 1] >= '0' && cell.text[cell.length - 1] <= '9'))
        return LABEL_OTHER;
    Label best = kind_of_word(cell.text, cell.length - (cell.text[cell.length - 1] == ':'));
    if (best)
        return best == LABEL_MEAN ? LABEL_TOTAL : best;
    for (size_t start = 0, at = 0; at <= cell.length; at++) {
        if (at < cell.length && !strchr(" _-:=()[]", cell.text[at]))
            continue;
        Label kind =
            kind_of_word(cell.text + start, at - start - (at > start && cell.text[at - 1] == '.'));
        kind = kind == LABEL_TOTAL         ? LABEL_STATISTIC
               : kind == LABEL_BELOW_TOTAL ? LABEL_OTHER
                                           : kind;
        best = kind > best ? kind : best;
        start = at + 1;
    }
    return best;
}
