/* Runs another program, with no shell between. */
#ifndef VA_CONSOLE_PROGRAM_H
#define VA_CONSOLE_PROGRAM_H

#include "text/buffer.h"

/* Finds arguments[0] in PATH, gives it `input`, and gathers both its streams. Returns its status,
 * which is not 0 after a signal; or -1 with errno set where it could not be run. */
int program_filter(const char *const *arguments, const Buffer *input, Buffer *output,
                   Buffer *errors);

#endif
