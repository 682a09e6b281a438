#include "table/row.h"

#include "syntax/message.h"
#include "table/line.h"

#include <math.h>

__attribute__((format(printf, 4, 5))) static bool
complain(const Complaint *complaint, Failure failure, const char *hint, const char *format, ...)
{
    if (!complaint)
        return false;
    va_list arguments;
    va_start(arguments, format);
    *complaint->problem = (Problem){.failure = failure,
                                    .message = message_vformat(complaint->arena, format, arguments),
                                    .hint = hint};
    va_end(arguments);
    return false;
}

bool row_split(const Table *table, const Batch *batch, const Row *row, Cells *cells,
               const Complaint *complaint)
{
    const Survey *survey = &table->survey;
    record_split(batch->text.data + row->start, row->length, &survey->dialect, cells);
    if (row->fault == RECORD_TOO_LONG)
        return complain(complaint, FAILURE_LIMIT, NULL, "the row is past the limit of %zu bytes",
                        TABLE_MAX_ROW);
    if (row->fault == RECORD_OPEN_QUOTE)
        return complain(complaint, FAILURE_FILE, "close it; within a quoted cell, write it twice",
                        "a quote is never closed");
    if (cells->count == survey->width)
        return true;
    /* Among aligned columns, a missing cell shifts those after it. */
    bool fits = cells->count < survey->width
                    ? survey->dialect.delimiter != ' '
                    : cells->count <= survey->most_cells && cells_extent(cells) <= survey->width;
    return fits ||
           complain(complaint, FAILURE_FILE,
                    "quote a cell that holds the separator, or name the separator with "
                    "--delimiter and the lines above the header with --skip",
                    "the row has %zu cell%s, but the table has %zu column%s", cells->count,
                    cells->count == 1 ? "" : "s", survey->width, survey->width == 1 ? "" : "s");
}

/* `what` completes "'cell' in column 'x' ...". */
__attribute__((cold)) static bool complain_of_cell(const Table *table, const Cells *cells,
                                                   size_t column, const char *what,
                                                   const char *hint, const Complaint *complaint)
{
    if (!complaint)
        return false;
    Arena *arena = complaint->arena;
    const char *header = table->columns.items[column].header;
    const char *name =
        *header
            ? message_format(arena, "'%s'", message_excerpt(arena, header, header + strlen(header)))
            : message_format(arena, "%zu", column);
    Cell cell = cell_trim(cells_at(cells, column));
    if (cell.length == 0)
        return complain(complaint, FAILURE_FILE, hint, "column %s is empty", name);
    if (cell_is_among(cell, (const char *const[]){WORKBOOK_NO_VALUE, NULL}))
        return complain(complaint, FAILURE_FILE,
                        "open the workbook in a spreadsheet, recalculate it and save it",
                        "column %s has a formula with no stored value", name);
    return complain(complaint, FAILURE_FILE, hint, "'%s' in column %s %s",
                    message_excerpt(arena, cell.text, cell.text + cell.length), name, what);
}

/* 3+4i, (3+4j), 3-j4 */
static bool looks_complex(Cell cell)
{
    size_t units = 0, digits = 0;
    for (size_t i = 0; i < cell.length; i++) {
        units += cell.text[i] == 'i' || cell.text[i] == 'j';
        digits += cell.text[i] >= '0' && cell.text[i] <= '9';
        if (!strchr("0123456789.,+-eEij() ", cell.text[i]))
            return false;
    }
    return units == 1 && digits;
}

/* The way out where a bad cell is due to its line as a whole, or is a missing deviation. */
__attribute__((cold)) static const char *line_hint(const Table *table, const Cells *cells,
                                                   size_t column, QuantityStatus status)
{
    uint64_t numeric = table->survey.numeric;
    LineKinds line = line_describe("", 0, cells);
    if (line_count_columns(numeric) > 1 && (line.words & numeric) == numeric)
        return "if this line heads another table, split the file there, or pass the lines above it "
               "with --skip";
    if (status == QUANTITY_TEXT && looks_complex(cells_at(cells, column)))
        return "a complex value takes two columns, named as in Z_re and Z_im";
    if (status != QUANTITY_EMPTY)
        return NULL;
    if (line.words && !line.numbers)
        return "if this line is a title or a remark, start it with #";
    return table->columns.items[column].is_deviation
               ? "give each value its deviation, or 0 if it is exact"
               : NULL;
}

static inline bool read_cell(const Table *table, const Cells *cells, size_t column,
                             Quantity *quantity, const Complaint *complaint)
{
    static const struct {
        const char *what, *hint;
    } reasons[] = {
        [QUANTITY_EMPTY] = {"is empty", NULL},
        [QUANTITY_TEXT] = {"is not a number",
                           "a cell holds 2.0, -2.0 ± 0.1 or 2.0(1), and its unit "
                           "belongs in the header"},
        [QUANTITY_AMBIGUOUS] = {"may have decimals or thousands",
                                "name the decimal mark with --decimal . or --decimal ,"},
        [QUANTITY_OTHER_MARK] = {"does not have the decimal mark that --decimal names", NULL},
        [QUANTITY_RANGE] = {"is too large or too small for a double", "choose another unit"},
        [QUANTITY_TOO_LONG] = {"is past the limit on the length of a number", NULL},
    };
    QuantityStatus status =
        quantity_read(cells_at(cells, column), &table->survey.dialect, quantity);
    if (status == QUANTITY_OK || !complaint)
        return status == QUANTITY_OK;
    const char *hint = line_hint(table, cells, column, status);
    return complain_of_cell(table, cells, column, reasons[status].what,
                            hint ? hint : reasons[status].hint, complaint);
}

static double scaled(const Quantity *value, double deviation, Scale scale)
{
    if (scale == SCALE_PER_CENT)
        return quantity_share(value->size.value, deviation);
    return scale == SCALE_FRACTION ? value->size.value * deviation : deviation;
}

static bool take_stated(const Table *table, const Cells *cells, size_t column, Quantity *quantity,
                        const Complaint *complaint)
{
    const Column *own = &table->columns.items[column];
    if (quantity->measured)
        return complain_of_cell(table, cells, column, "has a second deviation",
                                "the header states one: keep one of the two", complaint);
    quantity->measured = true;
    quantity->deviation = scaled(quantity, own->stated, own->scale);
    return !isinf(quantity->deviation) ||
           complain_of_cell(table, cells, column, "has a deviation too large for a double", NULL,
                            complaint);
}

/* Reads a cell of deviations in the value's own unit. Only a side may be negative. */
static inline bool read_size(const Table *table, const Cells *cells, size_t column,
                             const Column *owner, const Quantity *value, Scale scale, bool is_side,
                             double *deviation, const Complaint *complaint)
{
    Quantity size;
    if (!read_cell(table, cells, column, &size, complaint))
        return false;
    bool is_negative = size.negative && size.size.value > 0;
    if (size.measured || (is_negative && !is_side))
        return complain_of_cell(table, cells, column, "cannot be a deviation",
                                "a deviation is one number, and is not negative", complaint);
    bool is_shown = value->per_cent && table->in_per_cent[owner - table->columns.items];
    bool has_unit = strcmp(owner->unit, "%") == 0;
    if (is_shown ? !has_unit && scale == SCALE_PER_CENT : has_unit && size.per_cent)
        return complain_of_cell(table, cells, column, "may be points or a share of its value",
                                is_shown ? "for points, put (%) in the value's header too"
                                         : "leave out the % for points",
                                complaint);
    if (is_shown && size.per_cent && scale == SCALE_ABSOLUTE) /* points */
        *deviation = has_unit ? size.size.value : quantity_share(1, size.size.value);
    else
        *deviation = size.per_cent ? quantity_share(value->size.value, size.size.value)
                                   : scaled(value, size.size.value, scale) *
                                         table->columns.items[column].factor;
    *deviation = is_negative ? -*deviation : *deviation;
    return !isinf(*deviation) ||
           complain_of_cell(table, cells, column, "is too large for a double", NULL, complaint);
}

static bool is_spare(const Table *table, const Cells *cells, size_t column,
                     const Complaint *complaint)
{
    return cell_trim(cells_at(cells, column)).length == 0 ||
           complain_of_cell(table, cells, column, "is a second deviation",
                            "the value's own cell has one: keep one of the two", complaint);
}

static bool read_deviation(const Table *table, const Cells *cells, const Column *owner,
                           Quantity *quantity, const Complaint *complaint)
{
    size_t column = owner->deviation;
    if (quantity->measured)
        return is_spare(table, cells, column, complaint);
    quantity->measured = true;
    return read_size(table, cells, column, owner, quantity, table->columns.items[column].scale,
                     false, &quantity->deviation, complaint);
}

bool row_read_component(const Table *table, const Cells *cells, const Component *component,
                        const Quantity *value, double *below, double *above,
                        const Complaint *complaint)
{
    const Column *owner = &table->columns.items[component->value];
    bool has_sides = component->lower != COLUMN_NONE;
    size_t lower = has_sides ? component->lower : component->upper;
    double up = 0, down = 0;
    *below = *above = 0;
    if (value->measured && component->nature != NATURE_SYSTEMATIC)
        return is_spare(table, cells, component->upper, complaint) &&
               is_spare(table, cells, lower, complaint);
    if (!read_size(table, cells, component->upper, owner, value, component->scale, has_sides, &up,
                   complaint) ||
        !read_size(table, cells, lower, owner, value, component->scale, has_sides, &down,
                   complaint))
        return false;
    /* The lower error is written with its sign or without. HEPData turns both signs round where the
     * value falls as the cause rises. */
    *above = fabs(up < 0 ? down : up);
    *below = fabs(up < 0 ? up : down);
    return up >= 0 || down >= 0 ||
           complain_of_cell(table, cells, component->upper, "cannot be an upper error",
                            "both errors are negative, so they lie on one side", complaint);
}

bool row_read(const Table *table, const Cells *cells, size_t column, Quantity *quantity,
              const Complaint *complaint)
{
    const Column *own = &table->columns.items[column];
    if (!read_cell(table, cells, column, quantity, complaint))
        return false;
    /* A sheet stores the fraction, and computes with it. */
    if (quantity->per_cent && strcmp(own->unit, "%") != 0 &&
        !(table->in_per_cent[column] && !own->is_deviation &&
          quantity_make_fraction(cells_at(cells, column), &table->survey.dialect, quantity)))
        return complain_of_cell(table, cells, column, "may be that number or a hundredth of it",
                                "write it as a fraction, or put (%) in the header", complaint);
    if (quantity->spread && !own->is_deviation)
        return complain_of_cell(table, cells, column, "is a deviation without a value",
                                "name the column after its value, as in x_err; one for all rows "
                                "goes in the header, as in x (±0.05)",
                                complaint);
    if (own->is_stated)
        return take_stated(table, cells, column, quantity, complaint);
    return own->deviation == COLUMN_NONE || read_deviation(table, cells, own, quantity, complaint);
}
