/* Runs statements in one session and prints what comes of them. Scripts and the REPL both feed it
 * lines; it gathers those that an open bracket joins. */
#ifndef VA_CLI_RUNNER_H
#define VA_CLI_RUNNER_H

#include "cli/notes.h"
#include "cli/options.h"
#include "lang/session.h"
#include "output/diagnostic.h"

/* The input in hand. */
typedef struct Reader Reader;
struct Reader {
    const char *file; /* what messages call it */
    bool is_file;     /* that is its path */
    size_t line;      /* how many of its lines were fed */
    Buffer gathered;  /* lines that wait for a closing bracket */
    size_t first_gathered, open_brackets;
    const Reader *outer; /* which includes it; or NULL */
};

typedef struct {
    Session *session;
    Style style;
    Examination examination;
    int status; /* the highest so far */
    bool quit;  /* the `quit` command was given */
    Notes notes;
    Buffer message;
    Reader reader;
} Runner;

void runner_init(Runner *runner, const Options *options);
void runner_free(Runner *runner);

/* Starts on a new input. `file` must last until the next. */
void runner_begin(Runner *runner, const char *file, bool is_file);
/* Takes one line, without its end. */
void runner_feed(Runner *runner, const char *line, size_t length);
/* Runs the gathered lines although a bracket is open, as at the end of an input; or drops them. */
void runner_finish(Runner *runner);
void runner_discard(Runner *runner);

/* Reports a failure that comes from no statement. */
void runner_fail(Runner *runner, Passage *passage, const Problem *problem);
/* And one of the statement at `span`. */
void runner_refuse(Runner *runner, Passage *passage, Span span, const Problem *problem);
void runner_note(Runner *runner, Passage *passage, size_t offset, const char *note);

#endif
