/* Carries out the statements that ask for a file: include, save, and a plot with file=. */
#ifndef VA_CLI_WORK_H
#define VA_CLI_WORK_H

#include "cli/runner.h"

#define WORK_MAX_INCLUDES 16 /* within one another; real scripts nest two or three deep */

/* Returns false for any other outcome. It reports its own failures, and prints nothing else. After
 * an include, what the outcome points to is gone. */
bool work_carry_out(Runner *runner, Passage *passage, const Outcome *outcome);

#endif
