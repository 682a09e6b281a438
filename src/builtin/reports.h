/* The statistical reports, asked for from outside a statement. */
#ifndef VA_BUILTIN_REPORTS_H
#define VA_BUILTIN_REPORTS_H

#include "lang/session.h"

/* Makes the REPORT_BUDGET or REPORT_CHECK that `report->kind` names, on one element of an outcome
 * that session_evaluate has answered; or sets that to REPORT_NONE where the element does not vary.
 * On a refusal it returns false and fills `problem`. */
bool reports_examine(Session *session, Outcome *outcome, size_t element, Report *report);

#endif
