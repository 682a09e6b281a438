/* Points with error bars of one deviation, on a grid of characters with ticks at round values. */
#include "output/charts.h"

#include "output/json.h"
#include "output/measure.h"
#include "unit/write.h"

#include <float.h>
#include <math.h>

enum {
    MOST_COLUMNS = 64, /* with the labels, these fit a terminal of 80 by 24 */
    MOST_ROWS = 20,
    MOST_STEPS = 6,    /* between ticks; with more, the labels crowd each other */
    LABEL_DIGITS = 15, /* the most that hide the rounding of a tick's value */
};
#define FINEST_RANGE 1e-12 /* of the values themselves; any finer, the labels would look alike */

/* A later mark is drawn over an earlier one. */
typedef enum { BLANK, ACROSS, UPRIGHT, LEFT, RIGHT, TOP, BOTTOM, POINT } Mark;

typedef struct {
    double step, spacing; /* from one tick to the next, as a value and in cells */
    double first;         /* the first cell, counted from the value 0 */
    int last;             /* counted from the first */
} Axis;

typedef struct {
    Axis x, y;
    uint8_t marks[MOST_ROWS][MOST_COLUMNS];
} Canvas;

static double clamped(double value)
{
    return fmin(fmax(value, -DBL_MAX / 4), DBL_MAX / 4);
}

static Axis axis_of(const Result *values, size_t count, int cells)
{
    static const double steps[] = {1, 2, 5, 10};
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, clamped(values[i].mean - values[i].deviation));
        high = fmax(high, clamped(values[i].mean + values[i].deviation));
    }
    if (high - low <= fmax(FINEST_RANGE * fabs(high), DBL_MIN)) {
        double margin = fabs(high) > DBL_MIN ? fabs(high) / 10 : 1;
        low -= margin;
        high += margin;
    }
    double least = (high - low) / MOST_STEPS, decade = pow(10, floor(log10(least)));
    Axis axis = {0};
    for (size_t i = 0; i < sizeof steps / sizeof *steps && axis.step < least; i++)
        axis.step = decade * steps[i];
    axis.spacing = floor((cells - 2) * (axis.step / (high - low)));
    axis.first = round(low / axis.step * axis.spacing);
    axis.last = (int)fmin(round(high / axis.step * axis.spacing) - axis.first, cells - 1);
    return axis;
}

static bool is_tick(const Axis *axis, int cell)
{
    return fmod(axis->first + cell, axis->spacing) == 0;
}

static int cell_of(const Axis *axis, double value)
{
    double cell = round(clamped(value) / axis->step * axis->spacing) - axis->first;
    return (int)fmin(fmax(cell, 0), axis->last);
}

static void put(Canvas *canvas, int row, int column, Mark mark)
{
    if (mark > canvas->marks[row][column])
        canvas->marks[row][column] = (uint8_t)mark;
}

static void draw_point(Canvas *canvas, const Result *x, const Result *y)
{
    int column = cell_of(&canvas->x, x->mean), row = cell_of(&canvas->y, y->mean);
    int left = cell_of(&canvas->x, x->mean - x->deviation),
        right = cell_of(&canvas->x, x->mean + x->deviation);
    int bottom = cell_of(&canvas->y, y->mean - y->deviation),
        top = cell_of(&canvas->y, y->mean + y->deviation);
    for (int at = left; at <= right; at++)
        put(canvas, row, at, at == left ? LEFT : at == right ? RIGHT : ACROSS);
    for (int at = bottom; at <= top; at++)
        put(canvas, at, column, at == bottom ? BOTTOM : at == top ? TOP : UPRIGHT);
    put(canvas, row, column, POINT);
}

/* Empty where the cell has no tick. */
static const char *label_of(Buffer *label, const Axis *axis, int cell)
{
    buffer_clear(label);
    if (is_tick(axis, cell))
        measure_write_significant(label, (axis->first + cell) / axis->spacing * axis->step,
                                  LABEL_DIGITS);
    return buffer_text(label);
}

static void write_marks(Buffer *out, const uint8_t *marks, const Style *style)
{
    static const char *const glyphs[][2] = {
        [BLANK] = {" ", " "}, [ACROSS] = {"─", "-"}, [UPRIGHT] = {"│", "|"}, [LEFT] = {"├", "-"},
        [RIGHT] = {"┤", "-"}, [TOP] = {"┬", "|"},    [BOTTOM] = {"┴", "|"},  [POINT] = {"●", "o"}};
    int end = MOST_COLUMNS;
    while (end > 0 && marks[end - 1] == BLANK)
        end--;
    if (end > 0)
        buffer_add_char(out, ' ');
    for (int column = 0; column < end; column++) {
        if (marks[column] == POINT)
            style_colour(out, style, COLOUR_NOTE);
        buffer_add(out, glyphs[marks[column]][style->ascii]);
        if (marks[column] == POINT)
            style_colour(out, style, COLOUR_PLAIN);
    }
    buffer_add_char(out, '\n');
}

/* A label that would run into the one before it is left out. */
static void write_x_axis(Buffer *out, const Axis *axis, int margin, const Style *style)
{
    buffer_printf(out, "%*s %s", margin, "", style->ascii ? "+-" : "└─");
    for (int cell = 0; cell <= axis->last; cell++)
        buffer_add(out,
                   !is_tick(axis, cell) ? (style->ascii ? "-" : "─") : (style->ascii ? "+" : "┬"));
    buffer_add_char(out, '\n');
    Buffer label = {0};
    for (int cell = 0, written = 0; cell <= axis->last; cell++) {
        const char *text = label_of(&label, axis, cell);
        int start = margin + 3 + cell - (int)label.length / 2;
        if (!*text || (written > 0 && start <= written))
            continue;
        start = start > 0 ? start : 0;
        buffer_printf(out, "%*s%s", start - written, "", text);
        written = start + (int)label.length;
    }
    buffer_add_char(out, '\n');
    buffer_free(&label);
}

static void write_unit(Buffer *out, UnitId unit, int indent, const Style *style)
{
    if (!unit)
        return;
    buffer_repeat(out, ' ', (size_t)indent);
    unit_write(out, unit, style->ascii ? NOTATION_ASCII : NOTATION_UNICODE);
    buffer_add_char(out, '\n');
}

void charts_write_plot(Buffer *out, const Report *report, const Style *style)
{
    const Plot *plot = report->plot;
    Canvas canvas = {.x = axis_of(plot->x, plot->count, MOST_COLUMNS),
                     .y = axis_of(plot->y, plot->count, MOST_ROWS)};
    for (size_t i = 0; i < plot->count; i++)
        draw_point(&canvas, &plot->x[i], &plot->y[i]);
    Buffer label = {0};
    int margin = 0;
    for (int row = 0; row <= canvas.y.last; row++)
        margin = (int)fmax(margin, (double)strlen(label_of(&label, &canvas.y, row)));
    write_unit(out, plot->y_unit, margin + 1, style);
    for (int row = canvas.y.last; row >= 0; row--) {
        buffer_printf(out, "%*s %s", margin, label_of(&label, &canvas.y, row),
                      is_tick(&canvas.y, row) ? (style->ascii ? "+" : "┤")
                                              : (style->ascii ? "|" : "│"));
        write_marks(out, canvas.marks[row], style);
    }
    write_x_axis(out, &canvas.x, margin, style);
    write_unit(out, plot->x_unit, margin + 3 + canvas.x.last / 2, style);
    buffer_free(&label);
}

static void write_list(Buffer *out, const char *key, const Plot *plot, bool of_deviations)
{
    json_key(out, key);
    for (size_t i = 0; i < plot->count; i++) {
        buffer_add_char(out, i ? ',' : '[');
        json_number(out, of_deviations ? plot->x[i].deviation : plot->x[i].mean);
    }
    buffer_add_char(out, ']');
}

void charts_plot_members(Buffer *out, const Report *report)
{
    write_list(out, "x_mean", report->plot, false);
    write_list(out, "x_deviation", report->plot, true);
    json_unit_member(out, "x_unit", report->plot->x_unit);
}
