/* The words that are commands at the start of a statement, such as help, set and quit. A variable
 * or function of the same name hides one, so no statement changes its meaning. */
#ifndef VA_CLI_COMMANDS_H
#define VA_CLI_COMMANDS_H

#include "cli/runner.h"

/* Runs the command at `offset`, and moves past it. Returns false where there is none. */
bool commands_run(Runner *runner, Passage *passage, size_t *offset);

/* Each command's name in turn; NULL after the last. */
const char *commands_name(size_t index);

#endif
