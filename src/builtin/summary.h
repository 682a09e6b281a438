/* summary(x): all that can be said of one value. */
#ifndef VA_BUILTIN_SUMMARY_H
#define VA_BUILTIN_SUMMARY_H

#include "lang/builtin.h"

bool summary_run(Call *call, Value *result);

#endif
