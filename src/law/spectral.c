#include "law/spectral.h"

#include <math.h>

double spectral_density(const Spectral *spectral, double z)
{
    double angle = M_PI * z / spectral->half_period, c = cos(angle), s = -sin(angle), re = 0,
           im = 0;
    for (int k = spectral->count - 1; k > 0; k--) {
        double a = re + creal(spectral->waves[k]), b = im + cimag(spectral->waves[k]);
        re = a * c - b * s;
        im = a * s + b * c;
    }
    return fmax(0.5 + re, 0) / spectral->half_period;
}

static double grid_point(const Spectral *spectral, double index)
{
    return spectral->half_period * (2 * index / SPECTRAL_GRID - 1);
}

double spectral_quantile(const Spectral *spectral, double p)
{
    int low = 0;
    for (int step = SPECTRAL_GRID / 2; step; step /= 2)
        low += spectral->cdf[low + step] <= p ? step : 0;
    double mass = spectral->cdf[low + 1] - spectral->cdf[low];
    return grid_point(spectral, low + (mass > 0 ? (p - spectral->cdf[low]) / mass : 0));
}

Law spectral_law(Spectral *spectral, double floor)
{
    static const Family family = {.name = "sum"};
    Law law = {.family = &family, .spectral = spectral, .deviation = 1, .mass = 1};
    spectral->cdf[0] = 0;
    for (int i = 0; i < SPECTRAL_GRID; i++) {
        double z = grid_point(spectral, i + 0.5), density = spectral_density(spectral, z);
        spectral->cdf[i + 1] =
            spectral->cdf[i] + density * 2 * spectral->half_period / SPECTRAL_GRID;
        law.low = density > floor ? fmin(law.low, z) : law.low;
        law.high = density > floor ? fmax(law.high, z) : law.high;
    }
    law.corners[0] = law.low;
    law.corners[LAW_CORNERS - 1] = law.high;
    law.reach = fmax(-law.low, law.high);
    return law;
}
