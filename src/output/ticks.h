/* Chooses the ticks of a figure's axis, so that their labels differ, and do not touch. */
#ifndef VA_OUTPUT_TICKS_H
#define VA_OUTPUT_TICKS_H

#include "engine/engine.h"
#include "lang/figures.h"

typedef struct {
    double step;     /* 0 leaves it to gnuplot */
    char format[16]; /* gnuplot's */
    int width;       /* of a label, in characters */
} Ticks;

/* `axis` is 0 for x, and 1 for y. */
Ticks ticks_choose(const Plot *plot, int axis);
/* To 1, 2 or 5 times a power of ten. */
double ticks_round_down(double size);

#endif
