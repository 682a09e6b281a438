#include "unit/write.h"

#include <stdlib.h>
#include <string.h>

static const struct {
    char sign[8], latex[12];
} signs[] = {{"µ", "\\mu "},    {"Ω", "\\Omega "},     {"°", "{}^{\\circ}"},
             {"Δ", "\\Delta "}, {"Å", "\\text{\\AA}"}, {"percent", "\\%"}};

static void write_word(Buffer *out, const char *word, UnitNotation notation)
{
    while (*word && *word != ' ') {
        size_t i = notation == NOTATION_LATEX ? 0 : sizeof signs / sizeof *signs;
        while (i < sizeof signs / sizeof *signs &&
               strncmp(word, signs[i].sign, strlen(signs[i].sign)) != 0)
            i++;
        if (i == sizeof signs / sizeof *signs) {
            buffer_add_char(out, *word++);
        } else {
            buffer_add(out, signs[i].latex);
            word += strlen(signs[i].sign);
        }
    }
}

static void write_power(Buffer *out, int power, UnitNotation notation)
{
    int common = UNIT_WHOLE;
    for (int rest = abs(power), next; rest; common = rest, rest = next)
        next = common % rest;
    if (power == UNIT_WHOLE)
        return;
    bool is_whole = common == UNIT_WHOLE;
    if (notation == NOTATION_PRINT && is_whole && abs(power) < 10 * UNIT_WHOLE) {
        buffer_printf(out, "%s%s", power < 0 ? "⁻" : "",
                      unit_superscripts[abs(power) / UNIT_WHOLE]);
        return;
    }
    buffer_add(out, notation == NOTATION_LATEX ? "^{" : is_whole ? "^" : "^(");
    buffer_printf(out, "%d", power / common);
    if (!is_whole)
        buffer_printf(out, "/%d", UNIT_WHOLE / common);
    buffer_add(out, notation == NOTATION_LATEX ? "}" : is_whole ? "" : ")");
}

/* Before a space and a symbol, °, in and as would be refused as slips. */
static bool needs_star(const Factor *factor)
{
    const char *symbols = catalogue[factor->atom].symbols;
    return strcmp(symbols, "°") == 0 || strcmp(symbols, "deg") == 0 || strcmp(symbols, "in") == 0 ||
           (strcmp(symbols, "s") == 0 && strcmp(catalogue_prefix(factor->decade, true), "a") == 0);
}

/* Those whose power has the sign `which`, with their powers multiplied by `sign`. */
static void write_factors(Buffer *out, const Unit *unit, int which, int sign, UnitNotation notation)
{
    const Factor *last = NULL;
    for (const Factor *factor = unit->factors; factor < unit->factors + unit->count; factor++) {
        if (factor->power * which < 0)
            continue;
        const Atom *atom = &catalogue[factor->atom];
        bool ascii = notation == NOTATION_ASCII;
        if (last)
            buffer_add(out, notation == NOTATION_LATEX ? "\\," : needs_star(last) ? "*" : " ");
        write_word(out, catalogue_prefix(factor->decade, ascii), notation);
        write_word(out, ascii ? catalogue_ascii(atom) : atom->symbols, notation);
        write_power(out, sign * factor->power, notation);
        last = factor;
    }
}

void unit_write(Buffer *out, UnitId unit, UnitNotation notation)
{
    const Unit *own = unit_of(unit);
    size_t below = 0;
    for (size_t i = 0; i < own->count; i++)
        below += own->factors[i].power < 0;
    bool is_latex = notation == NOTATION_LATEX && own->count;
    buffer_add(out, is_latex ? "\\mathrm{" : "");
    write_factors(out, own, below == own->count ? -1 : 1, 1, notation);
    if (below && below < own->count) {
        buffer_add(out, below > 1 ? "/(" : "/");
        write_factors(out, own, -1, -1, notation);
        buffer_add(out, below > 1 ? ")" : "");
    }
    buffer_add(out, is_latex ? "}" : "");
}

void unit_write_after(Buffer *out, UnitId unit, UnitNotation notation)
{
    const Unit *own = unit_of(unit);
    bool is_degree = own->count == 1 && own->factors->power == UNIT_WHOLE &&
                     strcmp(catalogue[own->factors->atom].symbols, "°") == 0;
    if (unit && (!is_degree || notation == NOTATION_ASCII))
        buffer_add(out, notation == NOTATION_LATEX ? "\\," : " ");
    unit_write(out, unit, notation);
}

const char *unit_text(Arena *arena, UnitId unit, UnitNotation notation)
{
    Buffer text = {0};
    unit_write(&text, unit, notation);
    const char *copy = arena_copy(arena, buffer_text(&text), text.length + 1, 1);
    buffer_free(&text);
    return copy;
}
