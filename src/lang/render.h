/* Nodes of the graph as text in the language. The texts are in the session's arena. */
#ifndef VA_LANG_RENDER_H
#define VA_LANG_RENDER_H

#include "lang/session.h"
#include "syntax/tree.h"

/* One line that gives the same value when this session runs it. Parts that must not be written
 * twice are assigned first, to names that are not in use. NULL means that a problem is recorded. */
const char *render_formula(Session *session, const Tree *tree, const Value *value);

/* The top of a formula, short enough for a message; "this" for NODE_NONE. */
const char *render_brief(Session *session, NodeId node);

#endif
