/* The command line. Strings point into argv or into the Options, and last until options_free. */
#ifndef VA_CLI_OPTIONS_H
#define VA_CLI_OPTIONS_H

#include "cli/examine.h"
#include "engine/engine.h"
#include "output/style.h"
#include "table/dialect.h"
#include "text/buffer.h"

typedef struct {
    enum { SCRIPT_TEXT, SCRIPT_FILE } kind;
    const char *text; /* the statements, or the path, where - is standard input */
} Script;

typedef struct {
    enum { ACTION_RUN, ACTION_HELP, ACTION_VERSION } action;
    Script *scripts; /* in order; the bare words come last, joined into one */
    size_t script_count;
    bool interactive, units;
    Style style;
    Examination examination;
    Settings settings; /* without a watcher */
    LawKind law;
    const char *table_path; /* --table; NULL outside table mode */
    TableChoices table;
    Buffer words;
} Options;

/* Returns false and describes the fault in `error`. Either way, call options_free. */
bool options_parse(Options *options, int argc, char *const *argv, Buffer *error);
/* As `set digits 3` does. After a fault the options are of no use. */
bool options_set(Options *options, const char *name, const char *text, Buffer *error);
void options_free(Options *options);
/* Notes each option that was given and cannot apply. */
void options_note_idle(const Options *options);

/* The text of --help. */
void options_describe(Buffer *out);

/* Each spelling of each option in turn, such as "-v" and "--verbose"; NULL after the last. */
const char *options_spelling(size_t index);

#endif
