/* A law as many weighted points, on which smooth functions integrate to full precision. */
#ifndef VA_LAW_GRID_H
#define VA_LAW_GRID_H

#include "law/law.h"

/* Each half is exact to degree 1023, far past the degree 256 that the largest rule needs. */
enum { GRID_POINTS = 1024 };

typedef struct {
    double w[GRID_POINTS], weight[GRID_POINTS]; /* w = z / reach */
} Grid;

void grid_fill(Grid *grid, const Law *law);

#endif
