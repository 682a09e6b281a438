/* Puts the engine's refusals, and the graph's faults, into words. */
#ifndef VA_LANG_REFUSAL_H
#define VA_LANG_REFUSAL_H

#include "lang/session.h"
#include "syntax/tree.h"

/* Deviations. A search finds trouble on the centre so far from it, and errors that are smaller by
 * this factor would pass only by drowning in rounding. */
#define REFUSAL_ON_CENTRE 1e-9

/* Records the refusal as the statement's problem, and returns false. The caret goes under the part
 * at fault where this statement wrote it, and else under `span`. `value` is what was evaluated,
 * where the element at fault is worth naming, or NULL. */
bool refusal_report(Session *session, const Refusal *refusal, Span span, const Value *value);
/* Likewise for the graph's fault, which it clears. */
bool refusal_of_fault(Session *session, const Tree *tree);

#endif
