/* OpenDocument spreadsheets. One part holds all sheets, and a cell has its value as an attribute
 * and its look as paragraphs. Equal cells and rows are written once, with a count. */
#include "text/number.h"
#include "workbook/sheet.h"

#include <stdint.h>
#include <stdlib.h>

#define SHEET_DEPTH 4     /* document-content/body/spreadsheet/table */
#define HIDING_BYTES 4096 /* of styles' names: some hundreds, where a workbook has a few */

typedef struct {
    Sheet *sheet;
    Package *package;
    bool in_spreadsheet, in_sheet;
    int cell_depth, aside_depth; /* of the open cell, and of a comment or a drawing in it; or 0 */
    size_t row, rows, column, columns; /* where the row and the cell in hand start, and how many */
    Buffer look;
    Buffer style, hiding; /* the style in hand, and all that hide a sheet, each between line ends */
    bool has_formula, has_look, is_number, is_per_cent;
} Ods;

static size_t repeats(Ods *ods, const char **attributes, const char *name)
{
    size_t count = xml_whole(xml_attribute(attributes, name, "1"));
    if (count == 0 || count == SIZE_MAX)
        return package_damaged(ods->package, "a count of repeats is no count");
    return count;
}

/* PT10H30M05.5S is 10:30:05.500. Any other duration is kept as it is. */
static void spell_duration(Buffer *out, const char *text)
{
    double seconds = 0;
    const char *at = strncmp(text, "PT", 2) == 0 ? text + 2 : NULL;
    for (const char *unit = "HMS"; at && *unit; unit++) {
        Number part = {0};
        at += number_read(at, strlen(at), &part);
        at = *at == *unit ? at + 1 : NULL;
        seconds = 60 * seconds + part.value;
    }
    if (at && seconds < UINT32_MAX)
        sheet_spell_time(out, seconds);
    else
        buffer_add(out, text);
}

static void open_cell(Ods *ods, const char **attributes)
{
    Buffer *cell = &ods->sheet->cell;
    const char *type = xml_attribute(attributes, "value-type", "");
    ods->cell_depth = ods->package->depth;
    ods->columns = repeats(ods, attributes, "number-columns-repeated");
    const char *formula = xml_attribute(attributes, "formula", NULL);
    ods->has_formula = formula;
    if (formula && sheet_sums_column(formula, ods->column, ods->row))
        sheet_note_sum(ods->sheet, ods->column);
    ods->has_look = false;
    ods->is_per_cent = xml_is(type, "percentage");
    ods->is_number = ods->is_per_cent || xml_is(type, "float") || xml_is(type, "currency");
    buffer_clear(&ods->look);
    if (ods->is_number)
        buffer_add(cell, xml_attribute(attributes, "value", ""));
    else if (xml_is(type, "date"))
        buffer_add(cell, xml_attribute(attributes, "date-value", ""));
    else if (xml_is(type, "time"))
        spell_duration(cell, xml_attribute(attributes, "time-value", ""));
    else
        buffer_add(cell, xml_attribute(attributes, "string-value", ""));
}

/* Gnumeric has no type for per cent, so the look tells: 0.07 shown as 7%, but not 7 shown so. */
static bool looks_per_cent(const char *stored, const char *look)
{
    const char *digits = strpbrk(look, "0123456789");
    Number value = {0}, shown = {0};
    if (!digits || !strchr(look, '%'))
        return false;
    stored += *stored == '-';
    number_read(stored, strlen(stored), &value);
    number_read_scaled(digits, strlen(digits), strchr(digits, '.') ? '.' : ',', 0, &shown);
    return shown.value == 0 || shown.value > 10 * value.value; /* halfway, by ratio */
}

static void close_cell(Ods *ods)
{
    Buffer *cell = &ods->sheet->cell;
    const char *look = buffer_text(&ods->look);
    /* A formula that failed may have the value 0, and only its look tells. */
    bool failed = ods->has_formula && ((*look == '#' && look[1] != '#') || strstr(look, "Err:"));
    if (failed || cell->length == 0) {
        buffer_clear(cell);
        buffer_add(cell, ods->has_formula && !ods->has_look ? WORKBOOK_NO_VALUE : look);
    } else if (ods->is_number) {
        bool is_per_cent = ods->is_per_cent || looks_per_cent(buffer_text(cell), look);
        bool has_sign = *look && look[strlen(look) - 1] == '%';
        sheet_spell_number(ods->sheet,
                           is_per_cent ? SHOWN_PER_CENT
                           : has_sign  ? SHOWN_WITH_SIGN
                                       : SHOWN_PLAIN,
                           0);
    }
    sheet_put(ods->sheet, ods->column, ods->columns);
    ods->column += ods->columns;
    ods->cell_depth = 0;
}

static void open_in_cell(Ods *ods, const char *name)
{
    int depth = ods->package->depth;
    bool is_paragraph = xml_is(name, "p");
    if (ods->aside_depth)
        return;
    if (xml_is(name, "annotation") || (depth == ods->cell_depth + 1 && !is_paragraph))
        ods->aside_depth = depth;
    else if ((is_paragraph && ods->has_look) || xml_is(name, "s") || xml_is(name, "tab") ||
             xml_is(name, "line-break"))
        buffer_add_char(&ods->look, ' ');
    ods->has_look |= is_paragraph;
    ods->package->text = ods->aside_depth ? NULL : &ods->look;
}

/* A sheet is hidden by its style. Styles stand before the sheets. */
static void open_in_styles(Ods *ods, const char *name, const char **attributes)
{
    if (xml_is(name, "style")) {
        buffer_clear(&ods->style);
        buffer_printf(&ods->style, "\n%s\n", xml_attribute(attributes, "name", ""));
    } else if (xml_is(name, "table-properties") &&
               xml_is(xml_attribute(attributes, "display", ""), "false") &&
               ods->hiding.length < HIDING_BYTES) {
        buffer_add(&ods->hiding, buffer_text(&ods->style));
    }
}

static bool is_hidden(Ods *ods, const char **attributes)
{
    buffer_clear(&ods->style);
    buffer_printf(&ods->style, "\n%s\n", xml_attribute(attributes, "style-name", ""));
    return strstr(buffer_text(&ods->hiding), buffer_text(&ods->style));
}

static void open_element(void *context, const char *name, const char **attributes)
{
    Ods *ods = context;
    if (!ods->in_spreadsheet)
        open_in_styles(ods, name, attributes);
    if (ods->cell_depth) {
        open_in_cell(ods, name);
    } else if (ods->package->depth == SHEET_DEPTH - 1) {
        ods->in_spreadsheet = xml_is(name, "spreadsheet");
    } else if (ods->package->depth == SHEET_DEPTH) {
        ods->in_sheet = ods->in_spreadsheet && xml_is(name, "table") &&
                        sheet_choose(ods->sheet, xml_attribute(attributes, "name", ""),
                                     is_hidden(ods, attributes));
    } else if (ods->in_sheet && xml_is(name, "table-cell")) {
        open_cell(ods, attributes);
    } else if (ods->in_sheet && xml_is(name, "covered-table-cell")) {
        ods->column += repeats(ods, attributes, "number-columns-repeated");
    } else if (ods->in_sheet && xml_is(name, "table-row")) {
        ods->rows = repeats(ods, attributes, "number-rows-repeated");
        ods->column = 0;
        ods->sheet->is_row_hidden =
            !xml_is(xml_attribute(attributes, "visibility", "visible"), "visible");
    }
}

static void close_element(void *context, const char *name)
{
    Ods *ods = context;
    int depth = ods->package->depth;
    if (depth == ods->cell_depth) {
        close_cell(ods);
    } else if (ods->cell_depth) {
        ods->aside_depth = depth == ods->aside_depth ? 0 : ods->aside_depth;
        ods->package->text = !ods->aside_depth && depth > ods->cell_depth + 1 ? &ods->look : NULL;
    } else if (ods->in_sheet && xml_is(name, "table-row")) {
        sheet_end_row(ods->sheet, ods->row, ods->rows);
        ods->row += ods->rows;
    }
}

static void open_in_manifest(void *package, const char *name, const char **attributes)
{
    (void)attributes;
    if (xml_is(name, "encryption-data"))
        package_encrypted(package);
}

static void *ods_open(Sheet *sheet)
{
    Package *package = &sheet->package;
    Ods *ods = memory_alloc(1, sizeof *ods);
    *ods = (Ods){.sheet = sheet, .package = package};
    if (package_parse(package, workbook_ods.part, (XmlReader){open_in_manifest, NULL, package}))
        package_begin(package, "content.xml", (XmlReader){open_element, close_element, ods});
    return ods;
}

static void ods_free(void *reader)
{
    Ods *ods = reader;
    buffer_free(&ods->look);
    buffer_free(&ods->style);
    buffer_free(&ods->hiding);
    free(ods);
}

const WorkbookFormat workbook_ods = {"META-INF/manifest.xml", ods_open, ods_free};
