/* The interactive loop. */
#ifndef VA_CLI_REPL_H
#define VA_CLI_REPL_H

#include "cli/runner.h"

/* Prompts on the terminal until `quit` or the end of input. A mistake at the prompt has been seen
 * and dealt with, so it leaves the runner's status as it was. */
void repl_run(Runner *runner);

#endif
