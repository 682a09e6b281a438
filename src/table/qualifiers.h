/* What the header of a deviation says about its size: per cent, a fraction, a unit, a multiple. */
#ifndef VA_TABLE_QUALIFIERS_H
#define VA_TABLE_QUALIFIERS_H

#include "table/columns.h"

#define NAME_ROOM (TABLE_MAX_NAME + 3) /* what columns_make_name may write */

/* Words that mark a deviation, alone or only beside a name; and those that mean per cent. */
extern const char *const qualifiers_markers[], *const qualifiers_weak_markers[],
                                                   *const qualifiers_per_cent_words[];

typedef struct {
    bool per_cent, fraction, marked;
    const char *other_unit, *unknown; /* qualifiers that forbid its use, or NULL */
    const char *converted;            /* another unit than the value's that can be used, or NULL */
} Qualifiers;

static inline Cell cell_of(const char *text, size_t length)
{
    return (Cell){.text = text, .length = length};
}

/* `unit` and `per_cent` are what the column's name has already said. */
Qualifiers qualifiers_read(Columns *columns, const Column *deviation, const Column *value,
                           const char *unit, bool per_cent);
/* Per cent beside a value in per cent are points. */
Scale qualifiers_scale(Qualifiers qualifiers, const Column *value);
/* Notes the words that are understood, and returns the others. */
const char *qualifiers_sift(Arena *arena, const char *text, Qualifiers *qualifiers);
/* Moves to the next outermost brackets, and gives what is in them. */
bool qualifiers_next_bracket(const char **at, Cell *inside);
bool qualifiers_have_bare_per_cent(const char *header);

#endif
