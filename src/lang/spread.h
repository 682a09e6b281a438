/* The distribution of a result, as the language and its reports ask for it. */
#ifndef VA_LANG_SPREAD_H
#define VA_LANG_SPREAD_H

#include "distribution/distribution.h"
#include "lang/session.h"

/* The normal probability beyond it on one side. */
#define SPREAD_ONE_DEVIATION 0.15865525393145707
#define SPREAD_ROUGH 1e-4 /* a tolerance that is enough for a hint or a histogram */

/* Begins a distribution, and notes what it leaves out. On NULL a problem is recorded at `span`.
 * `refusal` must last until spread_end. */
Distribution *spread_begin(Session *session, Span span, const NodeId *roots, size_t count,
                           Refusal *refusal);
/* Ends it. Unless it `is_done`, that records the refusal and returns false. */
bool spread_end(Session *session, Span span, Distribution *distribution, bool is_done,
                const Refusal *refusal);

bool spread_middle(Distribution *distribution, Middle *middle);
/* "2.3%" */
const char *spread_per_cent(Session *session, double probability);

/* The moments of a node where it has any, and else NaN for them with the reason in `refusal`. It
 * fails only on an interrupt. */
bool spread_moments(Session *session, Span span, NodeId node, Result *result, Refusal *refusal);
/* Results with a `middle` for each element of a value that varies, whether it has moments or not.
 */
bool spread_medians(Session *session, Span span, const Value *value, Result *results);

#endif
