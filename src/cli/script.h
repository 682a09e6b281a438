/* Feeds a runner from a file, standard input or an argument. */
#ifndef VA_CLI_SCRIPT_H
#define VA_CLI_SCRIPT_H

#include "cli/runner.h"

/* Returns false where the script could not be read to its end. That is reported, and nothing more
 * should run, as it might use values that the unread part would have changed. */
bool script_run(Runner *runner, Script script);

/* Feeds the lines of a text, whatever their ends, until an interrupt or `quit`. */
void script_feed(Runner *runner, const char *text);
/* Appends the statements of an argument. There the remark after a result that the shell has pasted
 * in is blanked, so that it does not comment out what follows. */
void script_add_argument(Buffer *out, const char *text);

#endif
