/* A plot as a script for gnuplot, which writes the picture to its standard output. */
#ifndef VA_OUTPUT_FIGURE_H
#define VA_OUTPUT_FIGURE_H

#include "lang/figures.h"
#include "text/buffer.h"

/* Returns false where the file's name ends in none of .svg, .pdf and .png. */
bool figure_write_script(Buffer *out, const Plot *plot);
/* The label that was asked for, or else the name and unit. */
void figure_write_label(Buffer *out, const PlotAxis *axis, bool ascii);

#endif
