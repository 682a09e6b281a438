/* What the functions that write for a document share. */
#ifndef VA_BUILTIN_DOCUMENTS_H
#define VA_BUILTIN_DOCUMENTS_H

#include "lang/builtin.h"

/* What to call an argument of a report: its variable, or else its text. */
const char *documents_name(Call *call, const Tree *tree, bool *is_name);

bool propagation_run(Call *call, Value *result);
bool plots_run(Call *call, Value *result);

#endif
