/* Pairs the arguments of a call with the parameters of a function. */
#ifndef VA_LANG_MATCH_H
#define VA_LANG_MATCH_H

#include "lang/builtin.h"

/* Gives each of `parameters`, written as in Builtin.arguments, its tree; the values are left to the
 * caller. The memory is from the session's stack. NULL means that a problem is recorded. */
Argument *match_arguments(Session *session, const Tree *call, const char *parameters,
                          size_t *count);
/* As in mean(1,5, 2,5): some commas have a space after them, and some between numbers have none. */
bool match_has_decimal_commas(const Tree *call);

#endif
