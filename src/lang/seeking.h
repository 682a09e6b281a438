/* Built-in functions that call the user's function on unknowns, such as findroot. Steps within that
 * function (steps/steps.h) must suit the values that the unknowns end at. So where it has any, the
 * search is run again from its result, until that stays. */
#ifndef VA_LANG_SEEKING_H
#define VA_LANG_SEEKING_H

#include "lang/builtin.h"
#include "steps/steps.h"

/* As builtin_run, for a row with a `guess`. */
bool seeking_run(Call *call, Value *result);
/* The unknown for one element of the guess; NODE_NONE on failure. */
NodeId seeking_unknown(Call *call, NodeId guess);
/* Says that an unknown takes values all over `range`. The caller restores `run.reaches`, unless
 * seeking_run does. */
const Reach *seeking_sweep(Session *session, NodeId unknown, Interval range);
const Reach *seeking_sweep_between(Session *session, NodeId unknown, Limit from, Limit to);

#endif
