/* The process's two output streams. Results are gathered and written in blocks; a message first
 * flushes them, so the two keep their order. A failed write ends the process. For one thread. */
#ifndef VA_CONSOLE_CONSOLE_H
#define VA_CONSOLE_CONSOLE_H

#include "text/buffer.h"

#include <stdbool.h>

/* What is waiting for standard output. Append to it, then call console_commit. */
Buffer *console_output(void);
/* Writes the output if a block has gathered, or if it goes to a terminal. */
void console_commit(void);
void console_flush(void);

/* Writes whole lines to standard error. */
void console_message(const char *text, size_t length);
/* Writes "va: ", the text with control characters made safe, and a newline there. */
void console_complain(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Shows a passing line if standard error is a terminal, until it is replaced, cleared, or anything
 * else is written. */
void console_status(const char *text);
void console_clear_status(void);

/* For standard input, output or error. */
bool console_is_terminal(int descriptor);
bool console_has_colour(int descriptor);

/* The handler for memory_on_failure. */
_Noreturn void console_out_of_memory(void);

/* Flushes, and releases the buffer. */
void console_close(void);

#endif
