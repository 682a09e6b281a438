/* The REPL's history. Each line is added to the file as it is entered, so a kill loses nothing and
 * several REPLs can share the file. Where it cannot be written, a note says so once. */
#ifndef VA_CLI_HISTORY_H
#define VA_CLI_HISTORY_H

#include "text/buffer.h"

/* Bounds what each start has to load. A file is cut back to this only when it has grown to twice as
 * much, so it is seldom rewritten under another REPL. */
#define HISTORY_MAX_LINES 10000

typedef struct {
    Buffer path; /* empty where there is no file */
} History;

/* Loads the file into Readline's list. */
void history_open(History *history);
/* Adds each line of the text that is not blank or a repeat of the one before. */
void history_record(History *history, const char *text);
void history_close(History *history);

#endif
