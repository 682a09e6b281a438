/* The printed table, and the statistics that its figures come from. */
#include "validate/lab.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

void lab_check(Lab *lab, double ours, const char *paper, Interval margin, const char *name, ...)
{
    char label[100], range[40];
    va_list arguments;
    va_start(arguments, name);
    vsnprintf(label, sizeof label, name, arguments);
    va_end(arguments);
    snprintf(range, sizeof range, "%.5g to %.5g", margin.low, margin.high);

    bool holds = ours >= margin.low && ours <= margin.high;
    lab->checked++;
    lab->failed += !holds;
    printf("  %-50s %10.5g  %-17s %-21s %s\n", label, ours, paper ? paper : "-", range,
           holds ? "ok" : "FAILED");
    fflush(stdout);
}

double lab_normal(Lab *lab)
{
    for (;;) {
        double z = gsl_ran_gaussian_ziggurat(lab->random, 1);
        if (fabs(z) < KAPPA)
            return z;
    }
}

void tally_add(Tally *tally, double value)
{
    double square = value * value;
    tally->count++;
    tally->sum += value;
    tally->squares += square;
    tally->fourths += square * square;
}

void tally_add_error(Tally *tally, long double error, double deviation)
{
    if (error != 0 || deviation != 0)
        tally_add(tally, (double)(error / deviation));
}

double tally_mean(const Tally *tally)
{
    return tally->sum / tally->count;
}

double tally_rms(const Tally *tally)
{
    return sqrt(tally->squares / tally->count);
}

double tally_rms_error(const Tally *tally)
{
    double second = tally->squares / tally->count, fourth = tally->fourths / tally->count;
    return sqrt((fourth - second * second) / tally->count / second) / 2;
}

void trend_add(Trend *trend, double x, double y)
{
    x = log(x);
    y = log(y);
    trend->count++;
    trend->x += x;
    trend->y += y;
    trend->xx += x * x;
    trend->xy += x * y;
    trend->yy += y * y;
}

double trend_slope(const Trend *trend)
{
    return (trend->count * trend->xy - trend->x * trend->y) /
           (trend->count * trend->xx - trend->x * trend->x);
}

double trend_correlation(const Trend *trend)
{
    return trend_slope(trend) * sqrt((trend->count * trend->xx - trend->x * trend->x) /
                                     (trend->count * trend->yy - trend->y * trend->y));
}

double worse_of(double a, double b)
{
    return isnan(a) || a > b ? a : b;
}
