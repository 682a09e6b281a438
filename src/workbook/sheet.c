#include "workbook/sheet.h"

#include "syntax/message.h"
#include "text/number.h"

#include <ctype.h>
#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>
#include <time.h>

#define LISTED_BYTES 200 /* of sheets' names: keeps the hint to a line or two */
#define LETTERS 26
#define DAY_SECONDS 86400
#define UNIX_EPOCH 25569 /* 1 January 1970, in days after 30 December 1899 */
#define LAST_DAY 2958465 /* 31 December 9999, likewise */

/* Spreadsheets allow no two names that differ only in case. */
bool sheet_choose(Sheet *sheet, const char *name, bool is_hidden)
{
    if (sheet->name)
        return false;
    if (sheet->wanted ? strcasecmp(sheet->wanted, name) == 0 : !is_hidden)
        sheet->name = message_copy(&sheet->package.arena, name, strlen(name));
    else if (sheet->others.length < LISTED_BYTES)
        buffer_printf(&sheet->others, "%s'%s'", sheet->others.length ? ", " : "",
                      message_excerpt(&sheet->package.arena, name, name + strlen(name)));
    return sheet->name;
}

bool sheet_require_choice(Sheet *sheet)
{
    Package *package = &sheet->package;
    if (sheet->name)
        return true;
    if (!sheet->others.length)
        return package_fail(package, FAILURE_FILE, "this document has no sheet of cells",
                            "save the table as .xlsx, .ods or CSV");
    return package_fail(
        package, FAILURE_FILE,
        sheet->wanted ? message_format(&package->arena, "there is no sheet '%s'", sheet->wanted)
                      : "every sheet is hidden, so one must be named",
        message_format(&package->arena, "the workbook has %s%s", buffer_text(&sheet->others),
                       sheet->others.length < LISTED_BYTES ? "" : ", ..."));
}

/* ---- Numbers */

/* To the millisecond, which is all that spreadsheets show. */
void sheet_spell_time(Buffer *out, double seconds)
{
    double milliseconds = round(1000 * seconds), whole = floor(milliseconds / 1000);
    buffer_printf(out, "%02.0f:%02.0f:%02.0f", floor(whole / 3600), fmod(floor(whole / 60), 60),
                  fmod(whole, 60));
    if (milliseconds > 1000 * whole)
        buffer_printf(out, ".%03.0f", milliseconds - 1000 * whole);
}

static void spell_date(Buffer *out, double days)
{
    double seconds = round(days * DAY_SECONDS * 1000) / 1000, day = floor(seconds / DAY_SECONDS);
    time_t midnight = (time_t)(day - UNIX_EPOCH) * DAY_SECONDS;
    struct tm date;
    gmtime_r(&midnight, &date);
    buffer_printf(out, "%04d-%02d-%02d", date.tm_year + 1900, date.tm_mon + 1, date.tm_mday);
    if (seconds > day * DAY_SECONDS) {
        buffer_add_char(out, 'T');
        sheet_spell_time(out, seconds - day * DAY_SECONDS);
    }
}

/* The point is moved in the decimal, since 0.07*100 is not 7. */
static void spell_per_cent(Buffer *out, double value)
{
    char text[NUMBER_MAX_TEXT];
    Number scaled;
    number_read_scaled(text, number_write(fabs(value), text), '.', 2, &scaled);
    number_append(out, copysign(scaled.value, value));
    buffer_add_char(out, '%');
}

/* Leaves alone what is no number. */
static void respell(Buffer *cell, Shown shown, int epoch)
{
    size_t sign = *buffer_text(cell) == '-', length = cell->length - sign;
    Number size;
    if (!length || number_read(cell->data + sign, length, &size) != length || isinf(size.value) ||
        size.underflow)
        return;
    double value = sign ? -size.value : size.value;
    bool is_day = !sign && value + epoch < LAST_DAY;
    buffer_clear(cell);
    if (shown == SHOWN_PER_CENT)
        spell_per_cent(cell, value);
    else if (shown == SHOWN_DATE && is_day)
        spell_date(cell, value + epoch);
    else if (shown == SHOWN_TIME && is_day)
        sheet_spell_time(cell, value * DAY_SECONDS);
    else
        number_append(cell, value);
    if (shown == SHOWN_WITH_SIGN)
        buffer_add_char(cell, '%');
}

void sheet_spell_number(Sheet *sheet, Shown shown, int epoch)
{
    Buffer *cell = &sheet->cell;
    /* Excel stores 2.3 as 2.2999999999999998. Up to DBL_DIG digits are what was typed. */
    if (shown != SHOWN_PLAIN || cell->length > DBL_DIG)
        respell(cell, shown, epoch);
    char *point = sheet->decimal == '.' ? NULL : strchr(buffer_text(cell), '.');
    if (point)
        *point = sheet->decimal;
}

/* ---- Formulas */

size_t sheet_take_column(const char **reference)
{
    size_t column = 0;
    for (; **reference >= 'A' && **reference <= 'Z' && column <= WORKBOOK_MAX_COLUMNS; ++*reference)
        column = LETTERS * column + (size_t)(**reference - 'A') + 1;
    return column;
}

/* The row of $A$2 or .A2, from 1, if it is in that column; else 0. */
static size_t row_in_column(const char *reference, size_t column)
{
    reference += strspn(reference, ".$");
    if (sheet_take_column(&reference) != column + 1)
        return 0;
    return strtoul(reference + (*reference == '$'), NULL, 10);
}

bool sheet_sums_column(const char *formula, size_t column, size_t row)
{
    for (const char *colon = formula; (colon = strchr(colon, ':')); colon++) {
        const char *start = colon;
        while (start > formula && (isalnum((unsigned char)start[-1]) || strchr(".$", start[-1])))
            start--;
        size_t last = row_in_column(colon + 1, column);
        bool is_here = start == formula || !strchr("!'", start[-1]); /* and on no other sheet */
        if (is_here && row_in_column(start, column) && last && last <= row)
            return true;
    }
    return false;
}

void sheet_note_sum(Sheet *sheet, size_t column)
{
    sheet->row_sums |= column < CHAR_BIT * sizeof sheet->row_sums ? UINT64_C(1) << column : 0;
}

/* ---- Cells and rows */

/* Whether `count` times `length` more bytes may be held, and written. */
static bool has_room(Sheet *sheet, size_t length, size_t count)
{
    size_t held = sheet->line.length + sheet->lines.length;
    if ((double)length * (double)count + (double)held > (double)MEBIBYTES(WORKBOOK_MAX_HELD_MIB))
        return package_past_limit(&sheet->package,
                                  MESSAGE_NUMBER(WORKBOOK_MAX_HELD_MIB) " MiB of repeated cells");
    return sheet->bytes + length * count <= MEBIBYTES(WORKBOOK_MAX_UNPACKED_MIB) ||
           package_past_limit(&sheet->package,
                              MESSAGE_NUMBER(WORKBOOK_MAX_UNPACKED_MIB) " MiB in a sheet, as CSV");
}

static void add_cell(Buffer *line, Buffer *cell)
{
    const char *text = buffer_text(cell);
    if (!text[strcspn(text, ",\"\r\n")]) {
        buffer_append(line, text, cell->length);
        return;
    }
    buffer_add_char(line, '"');
    for (; *text; text++)
        buffer_repeat(line, (char)(*text == '\r' || *text == '\n' ? ' ' : *text),
                      *text == '"' ? 2 : 1);
    buffer_add_char(line, '"');
}

void sheet_put(Sheet *sheet, size_t column, size_t count)
{
    if (sheet->cell.length == 0)
        return;
    if (column < sheet->commas + (sheet->line.length > 0))
        package_damaged(&sheet->package, "its cells are out of order");
    else if (column + count > WORKBOOK_MAX_COLUMNS)
        package_past_limit(&sheet->package, MESSAGE_NUMBER(WORKBOOK_MAX_COLUMNS) " columns");
    else if (has_room(sheet, sheet->cell.length, count))
        for (size_t i = column; i < column + count; i++) {
            buffer_repeat(&sheet->line, ',', i - sheet->commas);
            sheet->commas = i;
            add_cell(&sheet->line, &sheet->cell);
        }
    buffer_clear(&sheet->cell);
}

void sheet_end_row(Sheet *sheet, size_t row, size_t count)
{
    RowSums sums = {row, sheet->row_sums};
    sheet->row_sums = 0;
    if (sheet->line.length == 0)
        return;
    buffer_add_char(&sheet->line, '\n');
    if (row < sheet->rows) {
        package_damaged(&sheet->package, "its rows are out of order");
    } else if (row + count > WORKBOOK_MAX_ROWS) {
        package_past_limit(&sheet->package, MESSAGE_NUMBER(WORKBOOK_MAX_ROWS) " rows");
    } else if (has_room(sheet, sheet->line.length, count)) {
        buffer_repeat(&sheet->lines, '\n', row - sheet->rows);
        for (size_t i = 0; i < count; i++)
            buffer_append(&sheet->lines, sheet->line.data, sheet->line.length);
        sheet->rows = row + count;
        sheet->hidden_rows += sheet->is_row_hidden ? count : 0;
        if (sums.columns) {
            sheet->sums = memory_reserve(sheet->sums, &sheet->sum_capacity, sheet->sum_count + 1,
                                         sizeof sums);
            sheet->sums[sheet->sum_count++] = sums;
        }
        sheet->bytes += count * sheet->line.length;
    }
    buffer_clear(&sheet->line);
    sheet->commas = 0;
}
