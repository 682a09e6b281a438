#include "table/line.h"

#include "table/quantity.h"
#include "table/words.h"

#define LONGEST_DASH 3   /* bytes; so few dashes may mark a missing value, and more are a rule */
#define LONGEST_SYMBOL 2 /* bytes; m, V and Pa may as well be names, but Volt and [s] are units */

static size_t leading(Cell cell, const char *bytes)
{
    size_t count = 0;
    while (count < cell.length && strchr(bytes, cell.text[count]))
        count++;
    return count;
}

static void classify(LineKinds *kinds, Cell cell, size_t column)
{
    uint64_t bit = column < LINE_MASK_COLUMNS ? UINT64_C(1) << column : 0;
    kinds->filled |= bit;
    if ((cell.length > strlen("±") && memcmp(cell.text, "±", strlen("±")) == 0) ||
        (cell.length > strlen("+/-") && memcmp(cell.text, "+/-", strlen("+/-")) == 0))
        kinds->spreads |= bit;
    if (quantity_evidence(cell).number) {
        kinds->numbers |= bit;
        kinds->number_bytes += cell.length;
        kinds->has_fraction |= leading(cell, "0123456789") < cell.length;
    } else if (words_is_missing(cell)) {
        kinds->missing |= bit;
    } else if (bit) {
        bool is_unit = words_is_unit(cell);
        /* 2theta is a name, but 2.5 g and a date are spoilt numbers. */
        kinds->words |= leading(cell, "0123456789.,:/- ") <= 1 ? bit : 0;
        kinds->units |= is_unit ? bit : 0;
        kinds->spells_unit |= is_unit && cell.length > LONGEST_SYMBOL;
        kinds->has_suffix |= !is_unit && strchr(")]", cell.text[cell.length - 1]);
    }
}

/* "Run 3" and "my pendulum data" are more like titles than like headers. */
static bool is_prose(Cell cell)
{
    size_t spaces = 0;
    for (size_t i = 0; i + 1 < cell.length; i++) {
        char next = cell.text[i + 1];
        if (next == '(' || next == '[' || next == '/')
            return false;
        if (cell.text[i] == ' ')
            spaces += next >= '0' && next <= '9' ? 2 : 1;
    }
    return spaces >= 2;
}

LineKinds line_describe(const char *text, size_t length, const Cells *cells)
{
    LineKinds kinds = {.count = cells->count, .extent = cells_extent(cells)};
    Cell previous = {"", 0, false};
    bool has_long_cell = false;
    size_t counted = 0, next = 0;
    for (size_t i = 0; i < kinds.extent; i++) {
        Cell cell = cell_trim(cells->items[i]);
        if (cell.length == 0)
            continue;
        classify(&kinds, cell, i);
        bool is_small = cell.length <= 2 && leading(cell, "0123456789") == cell.length;
        size_t number = is_small ? (size_t)(cell.text[cell.length - 1] - '0') +
                                       (cell.length == 2 ? 10 * (size_t)(*cell.text - '0') : 0)
                                 : 0;
        if (is_small && (counted ? number == next : number <= 1)) {
            counted++;
            next = number + 1;
        }
        has_long_cell |= cell.length > LONGEST_DASH;
        kinds.is_prose |= is_prose(cell);
        kinds.is_label |= i == 0 && cell.text[cell.length - 1] == ':';
        kinds.sums_up |= i == 0 && kinds.words && words_label(cell) >= LABEL_STATISTIC;
        kinds.repeats |=
            cell.length == previous.length && memcmp(cell.text, previous.text, cell.length) == 0;
        previous = cell;
    }
    kinds.counts = counted > 2 && counted == line_count_columns(kinds.numbers);
    Cell whole = {text, length, false};
    kinds.is_rule = (length > LONGEST_DASH && leading(whole, "-=+|: \t") == length) ||
                    (has_long_cell && leading(whole, "-=,;& \t") == length);
    return kinds;
}

bool line_holds_data(const LineKinds *kinds, uint64_t numeric)
{
    if (kinds->words & numeric)
        return 2 * line_count_columns(kinds->numbers & numeric) > line_count_columns(numeric);
    return (kinds->numbers | kinds->missing) & (kinds->words ? numeric : kinds->filled);
}
