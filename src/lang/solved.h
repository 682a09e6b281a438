/* For messages about values that depend on the solution of a fit or a system. */
#ifndef VA_LANG_SOLVED_H
#define VA_LANG_SOLVED_H

#include "lang/state.h"

/* The latest measured OP_SYSTEM under some nodes, or NODE_NONE. A linear one counts only with
 * `any`, as the engine sees plain sums in its place. */
NodeId solved_find(Session *session, const NodeId *nodes, size_t count, bool any);
/* Its nominal parameters or unknowns, as "[10.14, 0.5116]". */
const char *solved_nominal_text(Session *session, NodeId system);
/* Records that no series exists, and returns false. */
bool solved_refuse_series(Session *session, Span span);

#endif
