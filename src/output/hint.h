/* Completes the hint of a refusal. */
#ifndef VA_OUTPUT_HINT_H
#define VA_OUTPUT_HINT_H

#include "lang/session.h"
#include "output/style.h"

/* Does what session_advise does, and puts the median into the hint. That takes work, so it is for a
 * problem that is about to be shown. */
void hint_complete(Session *session, Outcome *outcome, const Style *style);

#endif
