/* Points with error bars of one deviation, and a curve, on a grid of characters with ticks at round
 * values. */
#include "output/charts.h"

#include "output/diagnostic.h"
#include "output/figure.h"
#include "output/json.h"
#include "output/measure.h"
#include "text/utf8.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum {
    MOST_COLUMNS = 64, /* with the labels, these fit a terminal of 80 by 24 */
    MOST_ROWS = 20,
    RESIDUAL_ROWS = 7, /* which a fit takes of those */
    LOG_DIGITS = 3,
    MOST_STEPS = 6,    /* between ticks; with more, the labels crowd each other */
    LABEL_DIGITS = 15, /* the most that hide the rounding of a tick's value */
};
#define FINEST_RANGE 1e-12 /* of the values themselves; any finer, the labels would look alike */

/* A later mark is drawn over an earlier one. */
typedef enum { BLANK, CURVE, ACROSS, UPRIGHT, LEFT, RIGHT, TOP, BOTTOM, POINT } Mark;

typedef struct {
    double step, spacing; /* from one tick to the next, as a value and in cells */
    double first;         /* the first cell, counted from the value 0 */
    int last;             /* counted from the first */
    bool is_log;          /* then all these are of logarithms */
} Axis;

/* What an axis must hold. */
typedef struct {
    double low, high;
    bool is_log;
} Range;

typedef struct {
    Axis x, y;
    uint8_t marks[MOST_ROWS][MOST_COLUMNS];
} Canvas;

static double clamped(double value)
{
    return fmin(fmax(value, -DBL_MAX / 4), DBL_MAX / 4);
}

/* On a logarithmic axis, what is not above 0 lies below everything. */
static double position(double value, bool is_log)
{
    return clamped(is_log ? log10(fmax(value, 0)) : value);
}

static void include(Range *range, double value, double bar)
{
    for (int side = -1; side <= 1 && isfinite(value); side++) {
        if (range->is_log && !(value + side * bar > 0))
            continue;
        range->low = fmin(range->low, position(value + side * bar, range->is_log));
        range->high = fmax(range->high, position(value + side * bar, range->is_log));
    }
}

static Axis axis_of(Range range, int cells)
{
    static const double steps[] = {1, 2, 5, 10};
    double low = range.low, high = range.high;
    if (high - low <= fmax(FINEST_RANGE * fabs(high), DBL_MIN)) {
        double margin = fabs(high) > DBL_MIN ? fabs(high) / 10 : 1;
        low -= margin;
        high += margin;
    }
    double least = (high - low) / fmin(MOST_STEPS, cells / 3.0),
           decade = pow(10, floor(log10(least)));
    Axis axis = {.is_log = range.is_log};
    for (size_t i = 0; i < sizeof steps / sizeof *steps && axis.step < least; i++)
        axis.step = decade * steps[i];
    axis.spacing = fmax(floor((cells - 2) * (axis.step / (high - low))), 1);
    axis.first = floor(low / axis.step * axis.spacing);
    axis.last = (int)fmin(ceil(high / axis.step * axis.spacing) - axis.first, cells - 1);
    return axis;
}

static bool is_tick(const Axis *axis, int cell)
{
    return fmod(axis->first + cell, axis->spacing) == 0;
}

static int cell_of(const Axis *axis, double value)
{
    double cell = round(position(value, axis->is_log) / axis->step * axis->spacing) - axis->first;
    return (int)fmin(fmax(cell, 0), axis->last);
}

static void put(Canvas *canvas, int row, int column, Mark mark)
{
    if (mark > canvas->marks[row][column])
        canvas->marks[row][column] = (uint8_t)mark;
}

/* Both halves of a bar are as long, whichever cells their ends fall in. */
static int bar_end(const Axis *axis, double value, double bar)
{
    if (axis->is_log)
        return cell_of(axis, value + bar);
    double cell = cell_of(axis, value) + round(clamped(bar) / axis->step * axis->spacing);
    return (int)fmin(fmax(cell, 0), axis->last);
}

static void draw_point(Canvas *canvas, const Result *x, double y, double bar)
{
    int column = cell_of(&canvas->x, x->mean), row = cell_of(&canvas->y, y);
    int left = bar_end(&canvas->x, x->mean, -x->deviation),
        right = bar_end(&canvas->x, x->mean, x->deviation);
    int bottom = bar_end(&canvas->y, y, -bar), top = bar_end(&canvas->y, y, bar);
    for (int at = left; at <= right; at++)
        put(canvas, row, at, at == left ? LEFT : at == right ? RIGHT : ACROSS);
    for (int at = bottom; at <= top; at++)
        put(canvas, at, column, at == bottom ? BOTTOM : at == top ? TOP : UPRIGHT);
    put(canvas, row, column, POINT);
}

static void draw_line(Canvas *canvas, CurvePoint from, CurvePoint to)
{
    if (!isfinite(from.y + to.y) || (canvas->y.is_log && fmin(from.y, to.y) <= 0))
        return;
    int column = cell_of(&canvas->x, from.x), across = cell_of(&canvas->x, to.x) - column;
    int row = cell_of(&canvas->y, from.y), up = cell_of(&canvas->y, to.y) - row;
    int steps = (int)fmax(fmax(abs(across), abs(up)), 1);
    for (int i = 0; i <= steps; i++)
        put(canvas, row + up * i / steps, column + across * i / steps, CURVE);
}

/* Empty where the cell has no tick. */
static const char *label_of(Buffer *label, const Axis *axis, int cell)
{
    buffer_clear(label);
    double value = (axis->first + cell) / axis->spacing * axis->step;
    if (is_tick(axis, cell))
        measure_write_significant(label, axis->is_log ? pow(10, value) : value,
                                  axis->is_log ? LOG_DIGITS : LABEL_DIGITS);
    return buffer_text(label);
}

static void write_marks(Buffer *out, const uint8_t *marks, const Style *style)
{
    static const char *const glyphs[][2] = {
        [BLANK] = {" ", " "},   [CURVE] = {"·", "."},  [ACROSS] = {"─", "-"},
        [UPRIGHT] = {"│", "|"}, [LEFT] = {"├", "-"},   [RIGHT] = {"┤", "-"},
        [TOP] = {"┬", "|"},     [BOTTOM] = {"┴", "|"}, [POINT] = {"●", "o"}};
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

/* Centred on the column `middle`, as far as it can be. */
static void write_label(Buffer *out, const PlotAxis *axis, int middle, const Style *style)
{
    Buffer text = {0};
    figure_write_label(&text, axis, style->ascii);
    buffer_repeat(out, ' ',
                  (size_t)fmax(middle - (double)utf8_width(text.data, text.length) / 2, 0));
    diagnostic_add_safely(out, text.data, text.length);
    buffer_add_char(out, '\n');
    buffer_free(&text);
}

static int margin_of(const Axis *axis)
{
    Buffer label = {0};
    int margin = 0;
    for (int row = 0; row <= axis->last; row++)
        margin = (int)fmax(margin, (double)strlen(label_of(&label, axis, row)));
    buffer_free(&label);
    return margin;
}

static void write_rows(Buffer *out, const Canvas *canvas, int margin, const Style *style)
{
    Buffer label = {0};
    for (int row = canvas->y.last; row >= 0; row--) {
        buffer_printf(out, "%*s %s", margin, label_of(&label, &canvas->y, row),
                      is_tick(&canvas->y, row) ? (style->ascii ? "+" : "┤")
                                               : (style->ascii ? "|" : "│"));
        write_marks(out, canvas->marks[row], style);
    }
    buffer_free(&label);
}

static void draw_main(Canvas *canvas, const Plot *plot)
{
    const Result *x = plot->axes[0].values, *y = plot->axes[1].values;
    Range across = {INFINITY, -INFINITY, plot->axes[0].is_log},
          up = {INFINITY, -INFINITY, plot->axes[1].is_log};
    for (size_t i = 0; i < plot->count; i++) {
        include(&across, x[i].mean, x[i].deviation);
        include(&up, y[i].mean, y[i].deviation);
    }
    for (size_t i = 0; i < plot->curve_count; i++) {
        include(&across, plot->curve[i].x, 0);
        include(&up, plot->curve[i].y, 0);
    }
    canvas->x = axis_of(across, MOST_COLUMNS);
    canvas->y = axis_of(up, MOST_ROWS - (plot->residuals ? RESIDUAL_ROWS : 0));
    for (size_t i = 1; i < plot->curve_count; i++)
        draw_line(canvas, plot->curve[i - 1], plot->curve[i]);
    for (size_t i = 0; i < plot->count; i++)
        draw_point(canvas, &x[i], y[i].mean, y[i].deviation);
}

static void draw_residuals(Canvas *canvas, const Plot *plot)
{
    const Result *x = plot->axes[0].values, *y = plot->axes[1].values;
    Range up = {0};
    for (size_t i = 0; i < plot->count; i++)
        include(&up, plot->residuals[i], y[i].deviation);
    canvas->y = axis_of(up, RESIDUAL_ROWS);
    for (int column = 0; column <= canvas->x.last; column++)
        put(canvas, cell_of(&canvas->y, 0), column, CURVE);
    for (size_t i = 0; i < plot->count; i++)
        if (isfinite(plot->residuals[i]))
            draw_point(canvas, &x[i], plot->residuals[i], y[i].deviation);
}

void charts_write_plot(Buffer *out, const Report *report, const Style *style)
{
    const Plot *plot = report->plot;
    Canvas upper = {0};
    draw_main(&upper, plot);
    Canvas lower = {.x = upper.x};
    int margin = margin_of(&upper.y);
    if (plot->residuals) {
        draw_residuals(&lower, plot);
        margin = (int)fmax(margin, margin_of(&lower.y));
    }
    int middle = margin + 3 + upper.x.last / 2;
    if (plot->title)
        write_label(out, &(PlotAxis){.label = plot->title}, middle, style);
    write_label(out, &plot->axes[1], margin + 2, style);
    write_rows(out, &upper, margin, style);
    if (plot->residuals) {
        write_label(out, &(PlotAxis){.label = "residual"}, margin + 2, style);
        write_rows(out, &lower, margin, style);
    }
    write_x_axis(out, &upper.x, margin, style);
    write_label(out, &plot->axes[0], middle, style);
}

static void write_list(Buffer *out, const char *key, const Plot *plot, bool of_deviations)
{
    const Result *x = plot->axes[0].values;
    json_key(out, key);
    buffer_add_char(out, '[');
    for (size_t i = 0; i < plot->count; i++) {
        buffer_add(out, i ? "," : "");
        json_number(out, of_deviations ? x[i].deviation : x[i].mean);
    }
    buffer_add_char(out, ']');
}

void charts_plot_members(Buffer *out, const Report *report)
{
    write_list(out, "x_mean", report->plot, false);
    write_list(out, "x_deviation", report->plot, true);
    json_unit_member(out, "x_unit", report->plot->axes[0].unit);
}
