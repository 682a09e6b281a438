/* Users' texts travel as lines of a data block, which gnuplot never parses. The file's name never
 * reaches it. */
#include "output/figure.h"

#include "output/ticks.h"
#include "text/number.h"
#include "text/utf8.h"
#include "unit/write.h"

#include <math.h>
#include <strings.h>

/* About 12 cm wide, where the letters are of a page's size; the PNG has 400 dots to the inch. */
static const struct {
    char suffix[5], terminal[104];
    double width;
} kinds[] = {
    {".svg", "svg enhanced font 'Helvetica,13' background 'white'", 560},
    {".pdf", "pdfcairo enhanced font 'Helvetica,13'", 4.8},
    {".png", "pngcairo enhanced font 'Helvetica,13' fontscale 2.8 linewidth 3 pointscale 5", 1920},
};

#define HEIGHT 0.7 /* of the width */
#define HEIGHT_WITH_RESIDUALS 0.88
#define RESIDUALS_TOP 0.33 /* of the height */
#define MOST_BARS 300      /* more points get small marks, and bars without ends */
#define FONT_SIZE 13
#define TITLE_ROOM 48 /* characters at that size; a longer title is set smaller */
enum { LABEL_MARGIN = 5, RESIDUAL_WIDTH = 7 }; /* characters: for a label, and for -2×10⁻⁵ */
#define INK "lc rgb '#000000'"
#define CURVE_COLOUR "lc rgb '#0072B2'" /* also for the colour-blind, and grey in print */

void figure_write_label(Buffer *out, const PlotAxis *axis, bool ascii)
{
    buffer_add(out, axis->label ? axis->label : axis->name);
    if (axis->label || !axis->unit)
        return;
    buffer_add(out, " (");
    unit_write(out, axis->unit, ascii ? NOTATION_ASCII : NOTATION_PRINT);
    buffer_add_char(out, ')');
}

/* The mark before it keeps the line from ending the block. */
static void add_text(Buffer *out, const char *text)
{
    buffer_add_char(out, '>');
    for (; text && *text; text++)
        buffer_add_char(out, (char)((unsigned char)*text < ' ' ? ' ' : *text));
    buffer_add_char(out, '\n');
}

static void add_texts(Buffer *out, const Plot *plot)
{
    const PlotAxis axes[] = {
        plot->axes[0],
        plot->axes[1],
        {.name = "residual", .unit = unit_times(UNIT_NONE, plot->axes[1].unit, 1)}};
    Buffer label = {0};
    buffer_add(out, "$text << END\n");
    for (size_t i = 0; i < sizeof axes / sizeof *axes; i++) {
        buffer_clear(&label);
        figure_write_label(&label, &axes[i], false);
        add_text(out, buffer_text(&label));
    }
    add_text(out, plot->title);
    buffer_add(out, "END\n");
    buffer_free(&label);
}

static void add_row(Buffer *out, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        number_append(out, isfinite(numbers[i]) ? numbers[i] : NAN);
        buffer_add_char(out, i + 1 < count ? ' ' : '\n');
    }
}

static double bar_of(const Result *result)
{
    return result->only_rounding ? 0 : result->deviation;
}

/* Returns gnuplot's style for the points, and the columns that it takes. */
static const char *add_data(Buffer *out, const Plot *plot)
{
    bool has_bars[2] = {false, false};
    buffer_add(out, "$points << END\n");
    for (size_t i = 0; i < plot->count; i++) {
        const Result *x = &plot->axes[0].values[i], *y = &plot->axes[1].values[i];
        has_bars[0] |= bar_of(x) > 0;
        has_bars[1] |= bar_of(y) > 0;
        add_row(out,
                (double[]){x->mean, y->mean, bar_of(x), bar_of(y),
                           plot->residuals ? plot->residuals[i] : 0},
                5);
    }
    buffer_add(out, "END\n$curve << END\n");
    for (const CurvePoint *at = plot->curve; at && at < plot->curve + plot->curve_count; at++)
        add_row(out, (double[]){at->x, at->y, at->y - at->band, at->y + at->band}, 4);
    buffer_add(out, "END\n");
    return has_bars[0] ? (has_bars[1] ? ":3:4 with xyerrorbars" : ":3 with xerrorbars")
                       : (has_bars[1] ? ":4 with yerrorbars" : " with points");
}

static void add_points(Buffer *out, const Plot *plot, int column, const char *style)
{
    buffer_printf(out, "$points using 1:%d%s pt 7 ps %s " INK "\n", column, style,
                  plot->count > MOST_BARS ? "0.15" : "0.45");
}

static void add_main_panel(Buffer *out, const Plot *plot, const char *style)
{
    buffer_add(out, "plot ");
    if (!plot->count)
        buffer_add(
            out,
            "[] [0:*] $curve using 1:2 with filledcurves y=0 fs solid 0.25 noborder " CURVE_COLOUR
            ", ");
    else if (plot->curve)
        buffer_add(out, "$curve using 1:3:4 with filledcurves fs solid 0.25 noborder " CURVE_COLOUR
                        ", ");
    if (plot->curve)
        buffer_printf(out, "$curve using 1:2 with lines lw 1.5 " CURVE_COLOUR "%s",
                      plot->count ? ", " : "\n");
    if (plot->count)
        add_points(out, plot, 2, style);
}

/* The two panels share the range of x, and margins wide enough for either. */
static void add_both_panels(Buffer *out, const Plot *plot, const char *style, const Ticks *ticks)
{
    buffer_printf(out,
                  "set multiplot\nset lmargin %d\nset rmargin 3\nset bmargin at screen %g\n"
                  "unset xlabel\nset format x ''\n",
                  LABEL_MARGIN +
                      (ticks[1].width > RESIDUAL_WIDTH ? ticks[1].width : RESIDUAL_WIDTH),
                  RESIDUALS_TOP + 0.03);
    add_main_panel(out, plot, style);
    buffer_printf(
        out,
        "set xrange [GPVAL_X_MIN:GPVAL_X_MAX]\nunset title\nunset logscale y\n"
        "set tmargin at screen %g\nset bmargin 3.8\nset format x '%s'\nset format y '%%h'\n"
        "set xlabel $text[1][2:] noenhanced\nset ylabel $text[3][2:] noenhanced\nset xzeroaxis lt "
        "1 " CURVE_COLOUR "\n",
        RESIDUALS_TOP, ticks[0].format);
    double reach = 0;
    for (size_t i = 0; i < plot->count; i++)
        reach = fmax(reach, fabs(plot->residuals[i]) + bar_of(&plot->axes[1].values[i]));
    reach = isnormal(reach) ? reach : 1;
    double step = ticks_round_down(reach);
    buffer_printf(
        out,
        "set offsets 0, 0, 0, 0\nset yrange [%.17g:%.17g]\nset ytics %.17g, %.17g, %.17g\nplot ",
        -1.2 * reach, 1.2 * reach, -step, step, step);
    add_points(out, plot, 5, style);
    buffer_add(out, "unset multiplot\n");
}

/* Powers of ten alone would leave a short range with one label, or none. */
static void add_log_scale(Buffer *out, const Result *values, size_t count, char axis)
{
    double low = INFINITY, high = 0;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, values[i].mean);
        high = fmax(high, values[i].mean);
    }
    buffer_printf(out, "set logscale %c\n", axis);
    double step = ticks_round_down(fmax(high - low, high / 100) / 3);
    if (high < 5 * low)
        buffer_printf(out, "do for [k=%.0f:%.0f] { set %ctics add (k*%.6e) }\n",
                      fmax(floor(low / step), 1), ceil(high / step), axis, step);
    else if (high < 300 * low)
        buffer_printf(out, "do for [k=%d:%d] { set %ctics add (2*10.**k, 5*10.**k) }\n",
                      (int)floor(log10(low)) - 1, (int)ceil(log10(high)), axis);
}

bool figure_write_script(Buffer *out, const Plot *plot)
{
    const char *suffix = strrchr(plot->file, '.');
    size_t kind = 0;
    while (suffix && kind < sizeof kinds / sizeof *kinds &&
           strcasecmp(suffix, kinds[kind].suffix) != 0)
        kind++;
    if (!suffix || kind == sizeof kinds / sizeof *kinds)
        return false;
    double width = kinds[kind].width;
    buffer_printf(out, "set encoding utf8\nset terminal %s size %g, %g\n", kinds[kind].terminal,
                  width, width * (plot->residuals ? HEIGHT_WITH_RESIDUALS : HEIGHT));
    add_texts(out, plot);
    const char *style = add_data(out, plot);
    buffer_add(out, "unset key\nset minussign\nset xlabel $text[1][2:] noenhanced\nset ylabel "
                    "$text[2][2:] noenhanced\n"
                    "set autoscale fix\nset pointintervalbox 0.01\n");
    buffer_printf(out,
                  "set offsets graph 0.04, graph 0.04, graph 0.06, graph %s\nset errorbars %s\n",
                  plot->count ? "0.06" : "0", plot->count > MOST_BARS ? "0" : "0.6");
    if (plot->title)
        buffer_printf(
            out, "set title $text[4][2:] noenhanced font ',%g'\n",
            FONT_SIZE * fmin(1, TITLE_ROOM / (double)utf8_count(plot->title, strlen(plot->title))));
    Ticks ticks[2];
    for (int i = 0; i < 2; i++) {
        ticks[i] = ticks_choose(plot, i);
        buffer_printf(out, "set format %c '%s'\n", "xy"[i], ticks[i].format);
        if (plot->axes[i].is_log)
            add_log_scale(out, plot->axes[i].values, plot->count, "xy"[i]);
        else if (ticks[i].step > 0)
            buffer_printf(out, "set %ctics %.6g\n", "xy"[i], ticks[i].step);
    }
    if (plot->residuals)
        add_both_panels(out, plot, style, ticks);
    else
        add_main_panel(out, plot, style);
    return true;
}
