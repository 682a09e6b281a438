/* Enters statements in the session's journal. */
#ifndef VA_LANG_KEEP_H
#define VA_LANG_KEEP_H

#include "lang/state.h"

/* After a statement has run; `symbol` is the one name that it assigns or defines, or NULL. */
void keep_statement(Session *session, const Statement *statement, Symbol *symbol,
                    const Outcome *outcome);
/* After its value has become `ans`. */
void keep_answer(Session *session, Symbol *ans);

#endif
