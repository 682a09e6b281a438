/* --budget and --check: those reports on every result. */
#ifndef VA_CLI_EXAMINE_H
#define VA_CLI_EXAMINE_H

#include "lang/session.h"
#include "output/style.h"

typedef struct {
    bool budget, check;
} Examination;

/* Writes the reports on each measured element of an answered outcome, as lines of text or as
 * members of a JSON object. On a failure it empties `out` and fills the outcome's problem. */
bool examine_outcome(Buffer *out, Session *session, Outcome *outcome, Examination examination,
                     const Style *style);

#endif
