/* The units of an array's elements: gathering them, and taking them apart. */
#ifndef VA_LANG_TAGS_H
#define VA_LANG_TAGS_H

#include "lang/state.h"

/* A longer array that mixes constants loses their units: to keep them would cost those who use
 * none. */
#define TAGS_MAX_ASLEEP 64

/* Takes the units of `count` elements in turn. Set `arena` and `count`, and zero the rest. */
typedef struct {
    Arena *arena;
    size_t count, added;
    UnitId first;
    UnitId *each; /* once they differ */
} Tags;

void tags_spread(Tags *tags, UnitId unit);

static inline void tags_add(Tags *tags, UnitId unit)
{
    if (!tags->added)
        tags->first = unit;
    else if (tags->each || unit != tags->first)
        tags_spread(tags, unit);
    tags->added++;
}

/* Lets each literal 0 in `value` take the unit that all the others share. */
void tags_fit_zeros(Tags *tags, const Value *value);
/* Gives the units to `value`. */
bool tags_close(Session *session, const Tree *tree, const Tags *tags, Value *value);

/* An element of a vector, or a row of a matrix. */
Value tags_row(Session *session, const Value *array, size_t index);
/* Records a value's units in the inputs that were just made for it, for a budget to show. */
void tags_stamp_inputs(Graph *graph, const Value *value);

bool tags_refuse_lost(Session *session, const Tree *tree);
bool tags_refuse_unwritable(Session *session, const Tree *tree);

#endif
