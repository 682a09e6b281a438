/* Runs the built command on a real pseudo-terminal. Its home is command_directory(). */
#ifndef VA_TESTS_TERMINAL_H
#define VA_TESTS_TERMINAL_H

#include <sys/types.h>

#define TERMINAL_MAX_TEXT 65536

typedef struct {
    int master;
    pid_t child;
    size_t length, seen;
    char text[TERMINAL_MAX_TEXT]; /* all that was shown, less carriage returns; terminated */
} Terminal;

/* Both lists end with NULL. `environment` holds NAME=value, to lay over these: TERM=xterm,
 * LANG=C.UTF-8 and NO_COLOR=1. */
void terminal_start(Terminal *terminal, const char *const *arguments,
                    const char *const *environment);
void terminal_type(Terminal *terminal, const char *keys);

/* Reads until `text` appears after what the last call found. Fails the test if it never does. */
void terminal_expect(Terminal *terminal, const char *text);

/* Reads to the end, and returns the exit status, or 128 + N after signal N. */
int terminal_wait(Terminal *terminal);

#endif
