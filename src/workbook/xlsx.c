/* Office Open XML (ECMA-376). Parts name each other through relationships: the package its
 * workbook, and that its sheets, its styles and the texts that cells share. */
#include "syntax/message.h"
#include "workbook/styles.h"

#include <stdint.h>
#include <stdlib.h>

#define EPOCH_1904 1462 /* 1 January 1904, in days after 30 December 1899 */
/* Whose kind is remembered; a sheet has one for each drag of a cell. */
#define SHARED_FORMULAS 4096

typedef enum { STORED_NUMBER, STORED_SHARED, STORED_TRUTH, STORED_TEXT } Stored;

typedef struct {
    Sheet *sheet;
    Package *package;
    const char *folder, *sheet_id;                                   /* of the workbook's part */
    const char *book_part, *sheet_part, *styles_part, *strings_part; /* or NULL */
    int epoch;
    bool is_uncalculated; /* its writer asks for all formulas to be worked out on opening */
    Styles styles;
    Buffer strings; /* each ends in a null byte */
    size_t *starts, string_count, string_capacity;
    bool in_phonetics;

    size_t row, column; /* of the cell in hand, from 1 */
    Stored stored;
    Shown shown;
    bool has_formula, has_value;
    Buffer formula;
    size_t shared; /* the number of that formula, where cells share it */
    bool shared_sums[SHARED_FORMULAS];
} Xlsx;

/* ---- Finding the parts */

static void open_relationship(void *context, const char *name, const char **attributes)
{
    Xlsx *xlsx = context;
    const char *kind = strrchr(xml_attribute(attributes, "Type", ""), '/');
    if (!xml_is(name, "Relationship") || !kind)
        return;
    bool is_sheet = xlsx->sheet_id && xml_is(xml_attribute(attributes, "Id", ""), xlsx->sheet_id);
    const char **part = is_sheet                          ? &xlsx->sheet_part
                        : xml_is(kind, "/officeDocument") ? &xlsx->book_part
                        : xml_is(kind, "/styles")         ? &xlsx->styles_part
                        : xml_is(kind, "/sharedStrings")  ? &xlsx->strings_part
                                                          : NULL;
    const char *target = xml_attribute(attributes, "Target", "");
    if (is_sheet && !xml_is(kind, "/worksheet"))
        package_fail(xlsx->package, FAILURE_FILE,
                     message_format(&xlsx->package->arena, "the sheet '%s' holds no cells",
                                    xlsx->sheet->name),
                     "name another with --sheet, or in read with sheet=");
    else if (part && !*part)
        *part = message_format(&xlsx->package->arena, "%s%s", *target == '/' ? "" : xlsx->folder,
                               target + (*target == '/'));
}

static bool is_true(const char **attributes, const char *name)
{
    const char *value = xml_attribute(attributes, name, "");
    return xml_is(value, "1") || xml_is(value, "true");
}

static void open_in_book(void *context, const char *name, const char **attributes)
{
    Xlsx *xlsx = context;
    if (xml_is(name, "workbookPr") && is_true(attributes, "date1904"))
        xlsx->epoch = EPOCH_1904;
    else if (xml_is(name, "calcPr"))
        xlsx->is_uncalculated = is_true(attributes, "fullCalcOnLoad");
    else if (xml_is(name, "sheet") &&
             sheet_choose(xlsx->sheet, xml_attribute(attributes, "name", ""),
                          !xml_is(xml_attribute(attributes, "state", "visible"), "visible")))
        xlsx->sheet_id =
            message_format(&xlsx->package->arena, "%s", xml_attribute(attributes, "id", ""));
}

static bool find_parts(Xlsx *xlsx)
{
    Package *package = xlsx->package;
    XmlReader relationships = {open_relationship, NULL, xlsx};
    if (!package_parse(package, workbook_xlsx.part, relationships))
        return false;
    const char *book = xlsx->book_part ? xlsx->book_part : "", *slash = strrchr(book, '/');
    const char *file = slash ? slash + 1 : book;
    if (strstr(file, ".bin"))
        return package_fail(package, FAILURE_FILE, "a binary .xlsb workbook cannot be read",
                            "save it as .xlsx or CSV");
    xlsx->folder = message_copy(&package->arena, book, (size_t)(file - book));
    return package_parse(package, book, (XmlReader){open_in_book, NULL, xlsx}) &&
           sheet_require_choice(xlsx->sheet) &&
           package_parse(package,
                         message_format(&package->arena, "%s_rels/%s.rels", xlsx->folder, file),
                         relationships);
}

/* ---- Texts: runs of <t>, and among them guides to pronunciation, which are no part of them */

static void open_in_text(Xlsx *xlsx, const char *name, Buffer *text)
{
    xlsx->in_phonetics |= xml_is(name, "rPh");
    if (xml_is(name, "t") && !xlsx->in_phonetics)
        xlsx->package->text = text;
}

static void close_in_text(void *context, const char *name)
{
    Xlsx *xlsx = context;
    xlsx->in_phonetics &= !xml_is(name, "rPh");
    xlsx->package->text = NULL;
}

static void open_in_strings(void *context, const char *name, const char **attributes)
{
    (void)attributes;
    Xlsx *xlsx = context;
    open_in_text(xlsx, name, &xlsx->strings);
    if (!xml_is(name, "si"))
        return;
    buffer_add_char(&xlsx->strings, '\0');
    xlsx->starts = memory_reserve(xlsx->starts, &xlsx->string_capacity, xlsx->string_count + 1,
                                  sizeof(size_t));
    xlsx->starts[xlsx->string_count++] = xlsx->strings.length;
    if (xlsx->strings.length + xlsx->string_count * sizeof(size_t) >
        MEBIBYTES(WORKBOOK_MAX_HELD_MIB))
        package_past_limit(xlsx->package, MESSAGE_NUMBER(WORKBOOK_MAX_HELD_MIB) " MiB of text");
}

/* Excel writes the carriage return of a line end as _x000D_. */
static void drop_returns(Buffer *cell)
{
    static const char escape[] = "_x000D_";
    const char *text = buffer_text(cell);
    size_t length = 0;
    for (size_t i = 0; i < cell->length; i++)
        if (text[i] == '_' && strncmp(text + i, escape, strlen(escape)) == 0)
            i += strlen(escape) - 1;
        else
            cell->data[length++] = text[i];
    cell->length = length;
}

/* ---- Cells */

static void open_cell(Xlsx *xlsx, const char **attributes)
{
    const char *type = xml_attribute(attributes, "t", "n");
    const char *reference = xml_attribute(attributes, "r", "");
    size_t column = sheet_take_column(&reference);
    xlsx->column = column ? column : xlsx->column + 1;
    xlsx->stored = xml_is(type, "n")   ? STORED_NUMBER
                   : xml_is(type, "s") ? STORED_SHARED
                   : xml_is(type, "b") ? STORED_TRUTH
                                       : STORED_TEXT;
    xlsx->shown = styles_shown(&xlsx->styles, xml_whole(xml_attribute(attributes, "s", "0")));
    xlsx->has_formula = xlsx->has_value = false;
    buffer_clear(&xlsx->sheet->cell);
}

/* XlsxWriter, which cannot calculate, stores a 0 for each formula. */
static bool lacks_value(const Xlsx *xlsx, const char *text)
{
    if (xlsx->stored != STORED_NUMBER)
        return !xlsx->has_value && !*text;
    return !*text || (xlsx->is_uncalculated && xml_is(text, "0"));
}

/* Only the first of the cells that share a formula spells it out. */
static void weigh_formula(Xlsx *xlsx)
{
    bool sums = sheet_sums_column(buffer_text(&xlsx->formula), xlsx->column - 1, xlsx->row - 1);
    if (xlsx->shared < SHARED_FORMULAS && xlsx->formula.length)
        xlsx->shared_sums[xlsx->shared] = sums;
    if (xlsx->shared < SHARED_FORMULAS ? xlsx->shared_sums[xlsx->shared] : sums)
        sheet_note_sum(xlsx->sheet, xlsx->column - 1);
}

static void close_cell(Xlsx *xlsx)
{
    Buffer *cell = &xlsx->sheet->cell;
    const char *text = buffer_text(cell), *other = NULL;
    if (xlsx->has_formula)
        weigh_formula(xlsx);
    if (xlsx->has_formula && lacks_value(xlsx, text))
        other = WORKBOOK_NO_VALUE;
    else if (!*text)
        return;
    else if (xlsx->stored == STORED_NUMBER)
        sheet_spell_number(xlsx->sheet, xlsx->shown, xlsx->epoch);
    else if (xlsx->stored == STORED_TRUTH)
        other = xml_is(text, "0") ? "FALSE" : "TRUE";
    else if (xlsx->stored == STORED_SHARED && xml_whole(text) < xlsx->string_count)
        other = buffer_text(&xlsx->strings) + xlsx->starts[xml_whole(text)];
    else if (xlsx->stored == STORED_SHARED)
        package_damaged(xlsx->package, "the text of a cell is missing");
    if (other) {
        buffer_clear(cell);
        buffer_add(cell, other);
    }
    if (xlsx->stored != STORED_NUMBER)
        drop_returns(cell);
    sheet_put(xlsx->sheet, xlsx->column - 1, 1);
}

/* Cells stand at worksheet/sheetData/row/c. Drawings and extensions use the same names. */
enum { ROW_DEPTH = 3, CELL_DEPTH = 4 };

static void open_in_sheet(void *context, const char *name, const char **attributes)
{
    Xlsx *xlsx = context;
    int depth = xlsx->package->depth;
    if (depth == CELL_DEPTH && xml_is(name, "c")) {
        open_cell(xlsx, attributes);
    } else if (xml_is(name, "v")) {
        xlsx->has_value = true;
        xlsx->package->text = &xlsx->sheet->cell;
    } else if (depth == ROW_DEPTH && xml_is(name, "row")) {
        size_t row = xml_whole(xml_attribute(attributes, "r", ""));
        xlsx->row = row && row != SIZE_MAX ? row : xlsx->row + 1;
        xlsx->column = 0;
        xlsx->sheet->is_row_hidden = is_true(attributes, "hidden");
    } else if (xml_is(name, "f")) {
        xlsx->has_formula = true;
        xlsx->shared = xml_whole(xml_attribute(attributes, "si", ""));
        buffer_clear(&xlsx->formula);
        xlsx->package->text = &xlsx->formula;
    } else {
        open_in_text(xlsx, name, &xlsx->sheet->cell);
    }
}

static void close_in_sheet(void *context, const char *name)
{
    Xlsx *xlsx = context;
    close_in_text(xlsx, name);
    if (xlsx->package->depth == CELL_DEPTH && xml_is(name, "c"))
        close_cell(xlsx);
    else if (xlsx->package->depth == ROW_DEPTH && xml_is(name, "row"))
        sheet_end_row(xlsx->sheet, xlsx->row - 1, 1);
}

static void *xlsx_open(Sheet *sheet)
{
    Package *package = &sheet->package;
    Xlsx *xlsx = memory_alloc(1, sizeof *xlsx);
    *xlsx = (Xlsx){.sheet = sheet, .package = package, .folder = ""};
    if (find_parts(xlsx) &&
        (!xlsx->styles_part || styles_read(&xlsx->styles, package, xlsx->styles_part)) &&
        (!xlsx->strings_part || !package_has(package, xlsx->strings_part) ||
         package_parse(package, xlsx->strings_part,
                       (XmlReader){open_in_strings, close_in_text, xlsx})))
        package_begin(package, xlsx->sheet_part ? xlsx->sheet_part : "",
                      (XmlReader){open_in_sheet, close_in_sheet, xlsx});
    return xlsx;
}

static void xlsx_free(void *reader)
{
    Xlsx *xlsx = reader;
    free(xlsx->styles.shown);
    buffer_free(&xlsx->strings);
    buffer_free(&xlsx->formula);
    free(xlsx->starts);
    free(xlsx);
}

const WorkbookFormat workbook_xlsx = {"_rels/.rels", xlsx_open, xlsx_free};
