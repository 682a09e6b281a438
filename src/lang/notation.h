/* Formulas in a session's own names. The texts are in its arena. */
#ifndef VA_LANG_NOTATION_H
#define VA_LANG_NOTATION_H

#include "lang/session.h"
#include "syntax/tree.h"

/* As render_formula. NULL means that a problem is recorded. */
const char *notation_formula(Session *session, const Tree *tree, const Value *value, bool is_latex);
/* With these names for these inputs, and none for others. NULL where it is too large. */
const char *notation_named(Session *session, NodeId node, const NodeId *inputs,
                           const char *const *names, size_t count, bool is_latex);
/* Says that a formula has no units, where its value has. */
void notation_note_units(Session *session, const Value *value);
/* As render_brief. */
const char *notation_brief(Session *session, NodeId node);

#endif
