/* What precision would have done, where a result was refused for trouble within its range. */
#ifndef VA_LANG_ADVICE_H
#define VA_LANG_ADVICE_H

#include "lang/session.h"

/* The hint for a refusal that has a `part`, in the session's arena. `root` is the refused node, or
 * that part where it is not known. */
const char *advice_on_precision(Session *session, const Refusal *refusal, NodeId root);

#endif
