/* Notes a result that the cut at kappa decides. */
#ifndef VA_LANG_TAILS_H
#define VA_LANG_TAILS_H

#include "lang/session.h"

/* A larger array is not looked into, as each of its elements may be worked out again. */
#define TAILS_MAX_ELEMENTS 32

void tails_note(Session *session, const NodeId *nodes, size_t count, const Result *results);

#endif
