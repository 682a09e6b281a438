/* A warning that a table will take long, and a progress bar where standard error is a terminal. */
#ifndef VA_TABLEMODE_PROGRESS_H
#define VA_TABLEMODE_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    bool wanted, has_warned;
    double total;       /* bytes; 0 where that is not known, as on a pipe */
    double start, next; /* seconds */
} Progress;

Progress progress_start(int descriptor);
/* The seconds that the whole table will take, the first time that this is seen to be long; else 0.
 */
double progress_foresee(Progress *progress, size_t bytes);
void progress_update(Progress *progress, size_t bytes, size_t rows);

#endif
