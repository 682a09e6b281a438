/* The normal score of a probability, from a table: sampling spends much of its time here. */
#ifndef VA_LAW_SCORE_H
#define VA_LAW_SCORE_H

#include <stddef.h>

/* Fills the scores of so many probabilities, to 1e-9. The two arrays may be the same. */
void score_near(const double *p, size_t count, double *scores);

#endif
