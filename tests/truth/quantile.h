// Holds a quantile or a probability that va gives against the reference.
#ifndef TRUTH_QUANTILE_H
#define TRUTH_QUANTILE_H

#include "judge.h"

#include <stddef.h>

// `number` chooses what is asked about the script's formula. `text` gets the question and answers.
Verdict quantile_judge(const char *va, long number, const char *script, Reply *reply, char *text,
                       size_t size);

#endif
