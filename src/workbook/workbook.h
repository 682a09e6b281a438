/* Reads one sheet of an .xlsx or .ods file as CSV text, in which line n is the sheet's row n.
 *
 * Numbers are the stored ones, in the fewest digits that read back, and with a % where they are
 * shown with one. Dates and times are ISO 8601, and a line end within a cell is a space. */
#ifndef VA_WORKBOOK_WORKBOOK_H
#define VA_WORKBOOK_WORKBOOK_H

#include "syntax/problem.h"
#include "text/buffer.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A small archive can unpack to any size, so these bound the time and the memory that one takes. */
/* Of one part, and of the CSV: a million rows of 20 cells. */
#define WORKBOOK_MAX_UNPACKED_MIB 1024
/* Of texts that are shared or repeated, of one tag, and of an archive from a pipe. */
#define WORKBOOK_MAX_HELD_MIB 128
#define WORKBOOK_MAX_DEPTH 64     /* of XML elements; spreadsheets write about ten */
#define WORKBOOK_MAX_ROWS 1048576 /* these two are those of Excel and LibreOffice */
#define WORKBOOK_MAX_COLUMNS 16384

/* Stands for a formula whose value was not saved. */
#define WORKBOOK_NO_VALUE "#FORMULA!"

typedef struct Workbook Workbook;

#define WORKBOOK_SIGNATURE "PK\3\4" /* the first bytes of any zip archive */

/* An archive is read out of order, so one that came through a pipe is held in memory. */
typedef struct {
    int descriptor;
    const Buffer *bytes; /* all of it, or NULL to read the descriptor */
} Archive;

/* `sheet` is a name, or NULL for the first that is not hidden; `decimal` is the mark that numbers
 * are written with. Returns a workbook even where it has a problem. The archive stays the caller's
 * to free. */
Workbook *workbook_open(Archive archive, const char *sheet, char decimal);
void workbook_close(Workbook *workbook);

/* The next run of whole lines, valid until the next call. False at the end, or on a problem. */
bool workbook_block(Workbook *workbook, const char **text, size_t *length);
/* Why reading has stopped early, or NULL. Its texts last until workbook_close. */
const Problem *workbook_problem(const Workbook *workbook);

/* For a line that has come: a bit for each of its first columns whose formula takes a range of the
 * cells above it, as a mean or a total does. */
uint64_t workbook_sums(const Workbook *workbook, size_t line);
/* How many of the lines so far are hidden or filtered out. */
size_t workbook_hidden_rows(const Workbook *workbook);

/* The name of the sheet, once a block has come. */
const char *workbook_sheet_name(const Workbook *workbook);
/* About how far into the file reading has come. */
size_t workbook_bytes_read(const Workbook *workbook);

#endif
