/* Formulas in a session's own names. The texts are in its arena. */
#ifndef VA_LANG_NOTATION_H
#define VA_LANG_NOTATION_H

#include "lang/session.h"
#include "syntax/tree.h"

/* As render_formula. NULL means that a problem is recorded. */
const char *notation_formula(Session *session, const Tree *tree, const Value *value);
/* As render_brief. */
const char *notation_brief(Session *session, NodeId node);

#endif
