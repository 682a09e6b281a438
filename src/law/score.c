/* A double's leading bits divide each octave of a tail's probability into cells, in each of which
 * the score is Hermite's cubic. */
#include "law/score.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <math.h>
#include <pthread.h>
#include <stdint.h>
#include <string.h>

enum {
    CELL_BITS = 6, /* the error falls as the fourth power of the cells' width */
    OCTAVES = 22,  /* down to 1e-7, which is past five deviations */
    CELLS = OCTAVES << CELL_BITS,
    REST_BITS = 52 - CELL_BITS,
    FIRST_CELL = (1022 - OCTAVES) << CELL_BITS, /* the last one ends at a half */
};

static double cubics[CELLS][4];

static double start_of(int cell)
{
    double p;
    memcpy(&p, &(uint64_t){(uint64_t)(FIRST_CELL + cell) << REST_BITS}, sizeof p);
    return p;
}

static void fill_cubics(void)
{
    double score = gsl_cdf_ugaussian_Pinv(start_of(0)), density = gsl_ran_ugaussian_pdf(score);
    for (int cell = 0; cell < CELLS; cell++) {
        double width = start_of(cell + 1) - start_of(cell), first = score, slope = width / density;
        score = gsl_cdf_ugaussian_Pinv(start_of(cell + 1));
        density = gsl_ran_ugaussian_pdf(score);
        double rise = score - first, cube = slope + width / density - 2 * rise;
        memcpy(cubics[cell], (double[]){first, slope, rise - slope - cube, cube}, sizeof *cubics);
    }
}

void score_near(const double *p, size_t count, double *scores)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_cubics);
    for (size_t i = 0; i < count; i++) {
        double tail = p[i] < 1 - p[i] ? p[i] : 1 - p[i];
        uint64_t bits;
        memcpy(&bits, &tail, sizeof bits);
        uint64_t cell = (bits >> REST_BITS) - FIRST_CELL, whole = UINT64_C(1) << REST_BITS;
        if (cell >= CELLS) {
            scores[i] = gsl_cdf_ugaussian_Pinv(p[i]);
            continue;
        }
        const double *c = cubics[cell];
        double x = (double)(int64_t)(bits % whole) / (double)whole;
        scores[i] = copysign(c[0] + x * (c[1] + x * (c[2] + x * c[3])), p[i] - 0.5);
    }
}
