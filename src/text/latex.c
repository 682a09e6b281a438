#include "text/latex.h"

#include "text/utf8.h"

#include <stdbool.h>
#include <uchar.h>

/* From alpha to omega, in Unicode's order. A capital that looks Latin has no command. */
static const struct {
    char name[9], capital;
} greek[] = {{"alpha", 'A'}, {"beta", 'B'}, {"gamma", 0},      {"delta", 0},  {"epsilon", 'E'},
             {"zeta", 'Z'},  {"eta", 'H'},  {"theta", 0},      {"iota", 'I'}, {"kappa", 'K'},
             {"lambda", 0},  {"mu", 'M'},   {"nu", 'N'},       {"xi", 0},     {"o", 'O'},
             {"pi", 0},      {"rho", 'P'},  {"varsigma", 'S'}, {"sigma", 0},  {"tau", 'T'},
             {"upsilon", 0}, {"phi", 0},    {"chi", 'X'},      {"psi", 0},    {"omega", 0}};

enum { GREEK_COUNT = sizeof greek / sizeof *greek };

static const struct {
    uint32_t sign;
    char math[14];
} signs[] = {{'<', "<"},        {'>', ">"},        {'|', "|"},          {'\\', "\\backslash"},
             {'~', "\\sim"},    {U'±', "\\pm"},    {U'°', "{}^\\circ"}, {U'µ', "\\mu"},
             {U'×', "\\times"}, {U'·', "\\cdot"},  {U'−', "-"},         {U'√', "\\surd"},
             {U'≤', "\\le"},    {U'≥', "\\ge"},    {U'≈', "\\approx"},  {U'→', "\\to"},
             {U'∞', "\\infty"}, {U'∆', "\\Delta"}, {U'∂', "\\partial"}, {U'\u2126', "\\Omega"},
             {U'¹', "{}^1"},    {U'²', "{}^2"},    {U'³', "{}^3"},      {U'⁻', "{}^-"},
             {U'ħ', "\\hbar"},  {U'ϕ', "\\phi"}};

static void add_greek(Buffer *out, size_t index, bool is_capital)
{
    const char *name = greek[index].name;
    if (is_capital && greek[index].capital)
        buffer_printf(out, "\\mathrm{%c}", greek[index].capital);
    else
        buffer_printf(out, "%s%c%s ", name[1] ? "\\" : "", *name - (is_capital ? 'a' - 'A' : 0),
                      name + 1);
}

/* Returns whether the character has a form in a formula, which it writes between two marks. */
static bool add_sign(Buffer *out, uint32_t c, const char *mark)
{
    size_t i = 0, count = sizeof signs / sizeof *signs;
    while (i < count && signs[i].sign != c)
        i++;
    bool is_capital = c - U'Α' < GREEK_COUNT;
    if (i == count && !is_capital && c - U'α' >= GREEK_COUNT)
        return false;
    buffer_add(out, mark);
    if (i < count)
        buffer_printf(out, "%s ", signs[i].math);
    else
        add_greek(out, c - (is_capital ? U'Α' : U'α'), is_capital);
    buffer_add(out, mark);
    return true;
}

/* The accented letters and dashes that the default fonts have. */
static bool is_latin(uint32_t c)
{
    for (const char32_t *lacking = U"ĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų"; *lacking; lacking++)
        if (c == *lacking)
            return false;
    return (c >= U'À' && c <= U'ž' && (c | 0x20) != U'ð' && (c | 0x20) != U'þ') || c == U'–' ||
           c == U'—' || c == U'’';
}

void latex_add_text(Buffer *out, const char *text, size_t length)
{
    for (size_t at = 0, size; at < length; at += size) {
        uint32_t c;
        size = utf8_decode(text + at, length - at, &c);
        if (add_sign(out, c, "$"))
            continue;
        if (c < ' ' || c == 0x7F || c == U'\u00a0')
            buffer_add_char(out, ' ');
        else if (c < 0x80 && strchr("#$%&_{}", (int)c))
            buffer_printf(out, "\\%c", (int)c);
        else if (c == '^')
            buffer_add(out, "\\^{}");
        else if (c == '"')
            buffer_add(out, "\\texttt{\"}");
        else if (c == '-' && at + 1 < length && text[at + 1] == '-')
            buffer_add(out, "-{}");
        else if (c == '[' || c == '*' || c == '`') /* after \\ or ?, these would act */
            buffer_printf(out, "{%c}", (int)c);
        else if (c < 0x80 || is_latin(c))
            buffer_append(out, text + at, size);
        else
            buffer_printf(out, "{[}U+%04X]", c < UTF8_INCOMPLETE ? (unsigned)c : 0xFFFDU);
    }
}

static bool add_greek_word(Buffer *out, const char *word, size_t length)
{
    for (size_t i = 0; length > 1 && i < GREEK_COUNT; i++) {
        if (strlen(greek[i].name) == length && (*word | ' ') == *greek[i].name &&
            memcmp(word + 1, greek[i].name + 1, length - 1) == 0) {
            add_greek(out, i, *word < 'a');
            return true;
        }
    }
    return false;
}

/* One letter is in italics, and a word upright. */
static void add_word(Buffer *out, const char *word, size_t length)
{
    if (!length || add_greek_word(out, word, length))
        return;
    bool is_word = utf8_count(word, length) > 1;
    buffer_add(out, is_word ? "\\mathrm{" : "");
    for (size_t at = 0, size; at < length; at += size) {
        uint32_t c;
        size = utf8_decode(word + at, length - at, &c);
        if ((c >= '0' && c <= '9') || ((c | ' ') >= 'a' && (c | ' ') <= 'z') || c == ',') {
            buffer_add_char(out, (char)c);
        } else if (!add_sign(out, c, "")) {
            buffer_add(out, "\\text{");
            latex_add_text(out, word + at, size);
            buffer_add_char(out, '}');
        }
    }
    buffer_add(out, is_word ? "}" : "");
}

void latex_add_name(Buffer *out, const char *name)
{
    name += strncmp(name, "const.", strlen("const.")) == 0 ? strlen("const.") : 0;
    size_t whole = strcspn(name, "["), stem = *name ? 1 + strcspn(name + 1, "_[") : 0;
    if (stem + 1 >= whole)
        for (stem = whole; stem > 1 && name[stem - 1] >= '0' && name[stem - 1] <= '9';)
            stem--;
    add_word(out, name, stem);
    if (!name[stem])
        return;
    size_t below = stem + (name[stem] == '_');
    buffer_add(out, "_{");
    add_word(out, name + below, whole - below);
    buffer_add(out, name[whole] && whole > below ? "," : "");
    for (const char *at = name + whole; *at; at++)
        if ((*at >= '0' && *at <= '9') || *at == ',')
            buffer_add_char(out, *at);
    buffer_add_char(out, '}');
}
