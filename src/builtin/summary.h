/* summary(x): all that can be said of one value. */
#ifndef VA_BUILTIN_SUMMARY_H
#define VA_BUILTIN_SUMMARY_H

#include "lang/builtin.h"

bool summary_run(Call *call, Value *result);
/* Of the first argument, which is a number; or NULL. It also gives the statement its result. */
const Portrait *summary_portrait(Call *call, size_t most_bins);

#endif
