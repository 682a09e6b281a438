/* How far a misspelt word is from another. */
#ifndef VA_TEXT_DISTANCE_H
#define VA_TEXT_DISTANCE_H

#include <stddef.h>

enum { DISTANCE_OF_CASE = 1, DISTANCE_OF_EDIT = 4, DISTANCE_MAX_LENGTH = 48 };

/* Edits are insertions, deletions, replacements and swaps of neighbours. Neither word is longer
 * than DISTANCE_MAX_LENGTH. */
int distance_between(const char *a, size_t a_length, const char *b, size_t b_length);

#endif
