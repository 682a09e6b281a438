/* Rules for complex arguments, for the rows of other topics. */
#ifndef VA_BUILTIN_COMPLEX_H
#define VA_BUILTIN_COMPLEX_H

#include "lang/builtin.h"
#include "lang/complex.h"

/* For a function that is linear in its first argument: runs it on each part of that. */
bool complex_by_parts(Call *call, Value *result);

#endif
