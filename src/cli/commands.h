/* The words that are commands when they stand alone on a line: help, vars, quit and exit. A
 * variable or function of the same name hides one, so no statement changes its meaning. */
#ifndef VA_CLI_COMMANDS_H
#define VA_CLI_COMMANDS_H

#include "cli/runner.h"

/* Returns false, having done nothing, where the line is no command. */
bool commands_run(Runner *runner, const char *line, size_t length);

/* Each command's name in turn; NULL after the last. */
const char *commands_name(size_t index);

#endif
