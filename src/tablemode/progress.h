/* A progress bar for a long table, shown where standard error is a terminal. */
#ifndef VA_TABLEMODE_PROGRESS_H
#define VA_TABLEMODE_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    bool wanted;
    double total;       /* bytes; 0 where that is not known, as on a pipe */
    double start, next; /* seconds */
} Progress;

Progress progress_start(int descriptor);
void progress_update(Progress *progress, size_t bytes, size_t rows);

#endif
