// Checks the reference itself.
#ifndef TRUTH_SELFTEST_H
#define TRUTH_SELFTEST_H

#include <stdbool.h>

// Prints what fails.
bool selftest_passes(void);

#endif
