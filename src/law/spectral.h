/* A law that is known by its characteristic function, as that of a sum of independent terms is. */
#ifndef VA_LAW_SPECTRAL_H
#define VA_LAW_SPECTRAL_H

#include "law/law.h"

#include <complex.h>

/* linear between its points, a quantile is good to a millionth */
enum { SPECTRAL_GRID = 4096 };

/* z has mean 0 and variance 1, and lies within ±half_period. */
struct Spectral {
    double half_period;
    int count;
    const double complex *waves; /* E[exp(i k pi z / half_period)] for k from 0; the rest vanish */
    double cdf[SPECTRAL_GRID + 1];
};

/* The law on the range where its density passes `floor`. It keeps `spectral`, whose `cdf` it fills;
 * law_release frees what it allocates later. */
Law spectral_law(Spectral *spectral, double floor);

double spectral_density(const Spectral *spectral, double z);
/* Good to about a millionth, which is enough for sampling. */
double spectral_quantile(const Spectral *spectral, double p);

#endif
