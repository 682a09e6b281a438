/* A plain number is read in place. Any other cell is first spelled in ASCII, and then read once
 * with each decimal mark, so that two readings are noticed. */
#include "table/quantity.h"

#include <math.h>

/* In the ASCII spelling, these stand for ± and for a narrow space between thousands. */
#define PLUS_MINUS '\1'
#define THIN_SPACE '\2'
#define GROUP_DIGITS 3

static bool is_digit(char byte)
{
    return byte >= '0' && byte <= '9';
}

static char other_mark(char mark)
{
    return mark == '.' ? ',' : '.';
}

/* ---- Spelling */

static const struct {
    const char *from, *to;
} spellings[] = {
    {"±", "\1"},      {"\\pm", "\1"},   {"+/-", "\1"},    {"+/−", "\1"}, {"+-", "\1"},
    {"\u00A0", "\2"}, {"\u2009", "\2"}, {"\u202F", "\2"}, {"’", "'"},    {"−", "-"},
    {"–", "-"},       {"－", "-"},      {"．", "."},      {"×", "*"},    {"·", "*"},
    {"⁻", "^-"},      {"⁰", "^0"},      {"¹", "^1"},      {"²", "^2"},   {"³", "^3"},
    {"⁴", "^4"},      {"⁵", "^5"},      {"⁶", "^6"},      {"⁷", "^7"},   {"⁸", "^8"},
    {"⁹", "^9"},      {"０", "0"},      {"１", "1"},      {"２", "2"},   {"３", "3"},
    {"４", "4"},      {"５", "5"},      {"６", "6"},      {"７", "7"},   {"８", "8"},
    {"９", "9"},
};

/* The spelling of the character that the cell starts with, which is taken off it; or NULL. */
static const char *take_spelling(Cell *cell)
{
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
        size_t size = strlen(spellings[i].from);
        if (size <= cell->length && memcmp(cell->text, spellings[i].from, size) == 0) {
            cell->text += size;
            cell->length -= size;
            return spellings[i].to;
        }
    }
    return NULL;
}

/* The spelling is never longer than the cell. Returns false for what no number holds. */
static bool spell(Cell cell, char *out)
{
    for (bool raised = false; cell.length > 0;) {
        unsigned char byte = (unsigned char)*cell.text;
        const char *to = byte >= 0x80 || byte == '+' || byte == '\\' ? take_spelling(&cell) : NULL;
        if (to) {
            out = stpcpy(out, to + (raised && *to == '^'));
        } else if (byte < ' ' || byte >= 0x80) {
            return false;
        } else {
            *out++ = *cell.text++;
            cell.length--;
        }
        raised = to && *to == '^';
    }
    *out = '\0';
    return true;
}

/* Spreadsheets write ="007" to keep a cell as it is, and LaTeX $2.0$. */
static Cell unwrap(Cell cell)
{
    const char *quote = cell.quoted ? "\"\"" : "\"";
    size_t size = strlen(quote);
    cell = cell_trim(cell);
    if (cell.length > 2 && cell.text[0] == '$' && cell.text[cell.length - 1] == '$')
        return cell_trim((Cell){cell.text + 1, cell.length - 2, false});
    if (cell.length <= 2 * size || cell.text[0] != '=' || memcmp(cell.text + 1, quote, size) != 0 ||
        memcmp(cell.text + cell.length - size, quote, size) != 0)
        return cell;
    return cell_trim((Cell){cell.text + 1 + size, cell.length - 1 - 2 * size, false});
}

/* ---- Reading with one mark */

typedef struct {
    const char *at;
    char mark;
    bool marked;  /* the mark was met */
    bool grouped; /* the other was met between thousands */
    bool in_range;
} Scanner;

static void skip_spaces(Scanner *scanner)
{
    while (*scanner->at == ' ' || *scanner->at == THIN_SPACE)
        scanner->at++;
}

static bool take(Scanner *scanner, char byte)
{
    skip_spaces(scanner);
    bool found = *scanner->at == byte;
    scanner->at += found;
    return found;
}

static size_t count_digits(const char *text)
{
    size_t count = 0;
    while (is_digit(text[count]))
        count++;
    return count;
}

/* e3, D3, *10^3 or x 10^3; 0 where there is none. */
static long take_exponent(Scanner *scanner)
{
    Scanner ahead = *scanner;
    if (*ahead.at && strchr("eEdD", *ahead.at)) {
        ahead.at++;
    } else {
        if (!take(&ahead, '*') && !take(&ahead, 'x'))
            return 0;
        skip_spaces(&ahead);
        if (strncmp(ahead.at, "10^", strlen("10^")) != 0)
            return 0;
        ahead.at += strlen("10^");
    }
    char text[TABLE_MAX_NUMBER + 2] = "e";
    size_t length = (size_t)(stpcpy(text + 1, ahead.at) - text);
    long exponent = 0;
    size_t used = number_read_exponent(text, length, &exponent);
    if (used)
        scanner->at = ahead.at + used - 1;
    return exponent;
}

/* Copies the digits before the mark, less what parts their thousands. */
static size_t take_whole_part(Scanner *scanner, char *digits)
{
    size_t count = count_digits(scanner->at);
    bool may_group = count >= 1 && count <= GROUP_DIGITS && *scanner->at != '0';
    memcpy(digits, scanner->at, count);
    scanner->at += count;
    char parting = *scanner->at, other = other_mark(scanner->mark);
    if (!may_group || (parting != other && parting != THIN_SPACE && parting != '\''))
        return count;
    while (*scanner->at == parting && count_digits(scanner->at + 1) == GROUP_DIGITS) {
        memcpy(digits + count, scanner->at + 1, GROUP_DIGITS);
        count += GROUP_DIGITS;
        scanner->at += GROUP_DIGITS + 1;
        scanner->grouped |= parting == other;
    }
    return count;
}

static void check_range(Scanner *scanner, Number number)
{
    scanner->in_range &= !isinf(number.value) && !number.underflow;
}

static bool take_number(Scanner *scanner, long scale, Number *number)
{
    char digits[TABLE_MAX_NUMBER + 1];
    skip_spaces(scanner);
    size_t whole = take_whole_part(scanner, digits), count = whole;
    if (*scanner->at == scanner->mark) {
        size_t decimals = 1 + count_digits(scanner->at + 1);
        memcpy(digits + count, scanner->at, decimals);
        count += decimals;
        scanner->at += decimals;
        scanner->marked = true;
    }
    const char *before = scanner->at;
    scale += take_exponent(scanner);
    /* Nobody writes thousands and an exponent at once, so 1.234e5 has a decimal point. */
    if (count == 0 || (scanner->at != before && scanner->grouped) ||
        number_read_scaled(digits, count, scanner->mark, scale, number) != count)
        return false;
    check_range(scanner, *number);
    return true;
}

static bool take_concise(Scanner *scanner, Quantity *quantity)
{
    Number deviation;
    size_t used = number_read_concise(scanner->at, strlen(scanner->at), scanner->mark,
                                      &quantity->size, &deviation);
    if (!used)
        return false;
    scanner->marked |= memchr(scanner->at, scanner->mark, used) != NULL;
    scanner->at += used;
    check_range(scanner, quantity->size);
    check_range(scanner, deviation);
    quantity->deviation = deviation.value;
    quantity->measured = true;
    return true;
}

/* A signed number and whatever deviation follows it. */
static bool take_measured(Scanner *scanner, long scale, Quantity *quantity)
{
    quantity->negative = take(scanner, '-');
    if (!quantity->negative)
        take(scanner, '+');
    if (scale == 0 && take_concise(scanner, quantity))
        return true;
    if (!take_number(scanner, scale, &quantity->size))
        return false;
    quantity->measured = take(scanner, PLUS_MINUS);
    if (!quantity->measured)
        return true;
    Number deviation;
    if (!take_number(scanner, scale, &deviation))
        return false;
    quantity->deviation = deviation.value;
    if (!take(scanner, '%'))
        return true;
    quantity->deviation = quantity_share(quantity->size.value, deviation.value);
    scanner->in_range &= !isinf(quantity->deviation);
    return scale == 0;
}

/* What follows the bracket of (2.0 ± 0.1)e3. A lone (2.0) is an accountant's minus, and refused. */
static bool take_bracketed(Scanner *scanner, Quantity *quantity)
{
    const char *close = strchr(scanner->at, ')');
    if (!close)
        return false;
    Scanner after = {.at = close + 1};
    long scale = take_exponent(&after);
    if (!take_measured(scanner, scale, quantity) || !quantity->measured || !take(scanner, ')'))
        return false;
    scanner->at = after.at;
    return true;
}

static bool take_cell(Scanner *scanner, Quantity *quantity)
{
    *quantity = (Quantity){0};
    quantity->spread = take(scanner, PLUS_MINUS);
    if (!(quantity->spread     ? take_number(scanner, 0, &quantity->size)
          : take(scanner, '(') ? take_bracketed(scanner, quantity)
                               : take_measured(scanner, 0, quantity)))
        return false;
    quantity->per_cent = !quantity->measured && take(scanner, '%');
    return *scanner->at == '\0';
}

/* ---- Reading with both */

typedef struct {
    bool valid;
    Scanner scanner;
    Quantity quantity;
} Reading;

/* Fills readings[0] with `mark`, and readings[1] with the other. */
static QuantityStatus read_both(Cell cell, char mark, Reading readings[static 2])
{
    char text[TABLE_MAX_NUMBER + 1] = "";
    cell = unwrap(cell);
    if (cell.length == 0)
        return QUANTITY_EMPTY;
    if (cell.length > TABLE_MAX_NUMBER)
        return QUANTITY_TOO_LONG;
    if (!spell(cell, text))
        return QUANTITY_TEXT;
    for (int i = 0; i < 2; i++) {
        readings[i].scanner = (Scanner){.at = text, .mark = mark, .in_range = true};
        readings[i].valid = take_cell(&readings[i].scanner, &readings[i].quantity);
        readings[i].scanner.at = NULL;
        mark = other_mark(mark);
    }
    return readings[0].valid || readings[1].valid ? QUANTITY_OK : QUANTITY_TEXT;
}

__attribute__((noinline)) static QuantityStatus read_any(Cell cell, const Dialect *dialect,
                                                         Quantity *quantity)
{
    Reading readings[2];
    QuantityStatus status = read_both(cell, dialect->decimal, readings);
    if (status != QUANTITY_OK)
        return status;
    const Reading *own = &readings[0], *chosen = own->valid ? own : &readings[1];
    if (!own->valid && dialect->strict)
        return QUANTITY_OTHER_MARK;
    if (own->valid && readings[1].valid &&
        ((own->scanner.marked && !dialect->sure_decimal) ||
         (own->scanner.grouped && !dialect->sure_groups)))
        return QUANTITY_AMBIGUOUS;
    *quantity = chosen->quantity;
    return chosen->scanner.in_range ? QUANTITY_OK : QUANTITY_RANGE;
}

QuantityStatus quantity_read(Cell cell, const Dialect *dialect, Quantity *quantity)
{
    size_t at = 0;
    while (at < cell.length && cell.text[at] == ' ')
        at++;
    *quantity = (Quantity){.negative = at < cell.length && cell.text[at] == '-'};
    at += quantity->negative;
    size_t rest = cell.length - at;
    if (rest > 0 && rest < TABLE_MAX_NUMBER && dialect->sure_decimal &&
        number_read_scaled(cell.text + at, rest, dialect->decimal, 0, &quantity->size) == rest)
        return isinf(quantity->size.value) || quantity->size.underflow ? QUANTITY_RANGE
                                                                       : QUANTITY_OK;
    return read_any(cell, dialect, quantity);
}

bool quantity_make_fraction(Cell cell, const Dialect *dialect, Quantity *quantity)
{
    size_t sign = *cell.text == '-', length = cell.length - sign - strlen("%");
    return length > 0 && number_read_scaled(cell.text + sign, length, dialect->decimal, -2,
                                            &quantity->size) == length;
}

double quantity_share(double centre, double per_cent)
{
    double product = fabs(centre) * per_cent;
    return isinf(product) ? fabs(centre) * (per_cent / 100) : product / 100;
}

Evidence quantity_evidence(Cell cell)
{
    Reading readings[2];
    if (read_both(cell, '.', readings) != QUANTITY_OK)
        return (Evidence){0};
    if (readings[0].valid && readings[1].valid)
        return (Evidence){.number = true};
    const Scanner *only = &readings[readings[1].valid].scanner;
    return (Evidence){true, only->mark, only->grouped};
}
