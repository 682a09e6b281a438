/* What the header of a deviation says about its size: per cent, a fraction, a unit, a multiple. */
#ifndef VA_TABLE_TERMS_H
#define VA_TABLE_TERMS_H

#include "table/columns.h"

#define NAME_ROOM (TABLE_MAX_NAME + 3)

/* Words that mark a deviation, alone or only beside a name; and those that mean per cent. */
extern const char *const terms_markers[], *const terms_weak_markers[],
                                              *const terms_per_cent_words[];

typedef struct {
    bool per_cent, fraction, marked;
    const char *other_unit, *unknown; /* qualifiers that forbid its use, or NULL */
} Terms;

static inline Cell cell_of(const char *text, size_t length)
{
    return (Cell){.text = text, .length = length};
}

/* `unit` and `per_cent` are what the column's name has already said. */
Terms terms_read(Arena *arena, const Column *deviation, const Column *value, const char *unit,
                 bool per_cent);
/* Notes the words that are understood, and returns the others. */
const char *terms_sift(Arena *arena, const char *text, Terms *terms);
/* Moves to the next outermost brackets, and gives what is in them. */
bool terms_next_bracket(const char **at, Cell *inside);
bool terms_have_bare_per_cent(const char *header);

#endif
