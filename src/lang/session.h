/* A session runs statements and keeps their variables and functions. It never prints.
 *
 *     Source source = {.text = text, .length = length};
 *     for (Outcome outcome; session_next(session, &source, &outcome);)
 *         if (outcome.kind == OUTCOME_VALUE && session_evaluate(session, &outcome))
 *             print(outcome.results);
 *
 * Running a statement only builds its formula; session_evaluate works out the moments. All that an
 * Outcome points to, its node ids too, lasts until the session next runs a statement, looks up a
 * variable or rewinds. A session is used by one thread at a time, and sessions share nothing. */
#ifndef VA_LANG_SESSION_H
#define VA_LANG_SESSION_H

#include "engine/engine.h"
#include "lang/figures.h"
#include "lang/value.h"
#include "syntax/problem.h"
#include "syntax/source.h"
#include "text/buffer.h"

typedef struct Session Session;
typedef struct Topic Topic;

/* `law` is what ± means. The watcher in `settings` can also stop a long statement. `topics` are the
 * built-in functions, up to a NULL; help lists those of function/function.h under the first. */
Session *session_new(Settings settings, LawKind law, const Topic *const *topics);
void session_free(Session *session);
Graph *session_graph(Session *session);
Engine *session_engine(Session *session);
/* From now on, constants and the headers of tables have their units even among plain numbers. */
void session_turn_units_on(Session *session);
bool session_has_units_on(const Session *session);
/* While on, session_evaluate gives each result that varies a `middle`, and needs no moments. */
void session_turn_medians(Session *session, bool is_on);
/* For all that is worked out from now on. */
void session_reconfigure(Session *session, Settings settings, LawKind law);
/* The least kappa for which some integral or ode of measured values has chosen its steps. */
double session_most_kappa(const Session *session);
LawKind session_law(const Session *session);

/* ---- Outcomes */

typedef enum {
    OUTCOME_DEFINITION, /* of the function `name`; nothing to print */
    OUTCOME_ASSIGNMENT, /* of `value` to `name`, which is "a, b" where there are several */
    OUTCOME_VALUE,
    OUTCOME_REPORT,  /* `report`, about `value`; it stands even if `value` is then refused */
    OUTCOME_FAILURE, /* `problem`; `name` is set if it was an assignment, and is now unbound */
} OutcomeKind;

typedef enum {
    REPORT_NONE,
    REPORT_FORMULA,
    REPORT_SERIES,
    REPORT_BUDGET,
    REPORT_CHECK,
    REPORT_SUMMARY,
    REPORT_FIT,
    REPORT_PLOT,
    REPORT_TEXT,
    REPORT_TABLE,
    REPORT_INCLUDE, /* these two are left to whoever runs the session */
    REPORT_SAVE
} ReportKind;

typedef struct {
    ReportKind kind;
    union {
        struct {
            const char *formula, *latex;
        };
        struct {
            ReportItem *items;
            size_t count;
        };
        const char *path;
        const SeriesReport *series;
        const Budget *budget;
        const Check *check;
        const Portrait *portrait;
        const FitSummary *fit;
        const Plot *plot;
    };
} Report;

static inline bool report_has_items(const Report *report)
{
    return report->kind == REPORT_TEXT || report->kind == REPORT_TABLE;
}

/* What lies behind a `domain` problem that the engine found. */
typedef struct {
    const Refusal *refusal; /* NULL where the problem is another */
    NodeId root;            /* what was refused; NODE_NONE where only the part at fault is known */
    UnitId unit;
    /* After session_advise: the root's median, if it has one, and the per cent that is undefined.
     */
    const Middle *middle;
    const char *left_out;
    const char *solution; /* the nominal one of the fit or system behind it, or NULL */
} Refused;

#define OUTCOME_MAX_NOTES 4 /* more would bury the result */

typedef struct {
    OutcomeKind kind;
    Span span;        /* the statement, without the space, comment and separator around it */
    const char *name; /* or NULL */
    Value value;
    const Result *results; /* one for each node of `value`, after session_evaluate */
    Report report;
    Problem problem;
    Refused refused;
    const char *notes[OUTCOME_MAX_NOTES];
    size_t note_count;
    bool peeked; /* it read the numbers of a measured value, so its formula may depend on them */
} Outcome;

/* Parses and runs the next statement; returns false when none is left. Empty statements are passed
 * over, and a statement that fails does not stop the next. Spans count from `source->text`. */
bool session_next(Session *session, Source *source, Outcome *outcome);

/* Works out the moments of the latest outcome's value, and may add notes. On a refusal it returns
 * false and fills `problem`, but leaves `kind` and every variable as they were. An OUTCOME_VALUE
 * that is answered becomes `ans`. */
bool session_evaluate(Session *session, Outcome *outcome);

/* Works out the way on from the latest outcome's problem: its hint, and the median. That takes
 * trials, so it is left until a problem is to be shown. */
void session_advise(Session *session, Outcome *outcome);

/* Gives a variable as an OUTCOME_ASSIGNMENT with an empty span, to pass to session_evaluate.
 * Returns false where it is not bound. */
bool session_variable(Session *session, const char *name, Outcome *outcome);

/* Gives the result of an evaluated number its degrees of freedom, where they can be found. */
void session_find_freedom(Session *session, Outcome *outcome);

/* Gives the first result of an evaluated complex number the correlation of its parts. */
void session_find_correlation(Session *session, Outcome *outcome);

/* Forgets a variable and a function of this name, and returns whether there was either. */
bool session_unset(Session *session, const char *name, size_t length);
void session_clear(Session *session);
/* Appends a script that restores every variable and function. Returns false where that script
 * still reads a file (save.c). */
bool session_write_script(Session *session, Buffer *out);

/* ---- Names, for completion and help */

typedef enum { ENTRY_FUNCTION, ENTRY_CONSTANT, ENTRY_VARIABLE, ENTRY_DEFINITION } EntryKind;

typedef struct {
    EntryKind kind;
    const char *name;
    const char *arguments; /* "y, x" for a function or definition; else NULL */
    const char *help;      /* one line; a definition's own text; NULL for a variable */
    const char *topic;     /* a heading to list it under, such as "Arrays" */
} Entry;

/* Visits built-in functions topic by topic, then constants, then the user's names in the order of
 * their first use. `visit` may call session_variable and session_evaluate. */
void session_each_entry(Session *session, void (*visit)(void *context, const Entry *entry),
                        void *context);
/* The known name that is nearest to a misspelt one, or NULL. */
const char *session_nearest_name(Session *session, const char *name);

/* ---- Statements that are parsed once and run many times */

/* Never changed once parsed, so threads may share one. */
typedef struct Program Program;

/* Copies the text. A statement with a syntax error is kept, and fails whenever it is run. */
Program *program_parse(const char *text, size_t length);
void program_free(Program *program);
size_t program_count(const Program *program);
/* What is known without running it: `kind` (never OUTCOME_REPORT), `span`, `name`, `problem`. */
Outcome program_preview(const Program *program, size_t index);
void session_run(Session *session, const Program *program, size_t index, Outcome *outcome);

/* ---- Tables */

/* Copies the value. Inputs that have no name yet take this one. */
void session_bind(Session *session, const char *name, Value value);

/* A column by its header, or by its position from 0 where `header` is NULL. */
typedef struct {
    const char *header; /* ends in NUL */
    size_t index;
} ColumnKey;

typedef struct {
    const char *file, *sheet; /* the sheet may be NULL */
    const ColumnKey *keys;
    size_t key_count; /* 0 for the whole table */
    bool pair;        /* columns such as e_x and x_sys are errors too */
    bool units;       /* those of the headers count */
    long skip;        /* lines before the header, or -1 */
} ReadRequest;

/* Each hook is optional. It builds its nodes in session_graph and returns true; or it returns false
 * and sets the failure, message and hint of `problem`, which are copied at once. */
typedef struct {
    /* Asked for a name that is no variable, before the constants are. Returns false and leaves
     * `problem` alone where it has no such name either. The answer is not remembered. */
    bool (*name)(void *context, Session *session, const char *name, Value *value, Problem *problem);
    /* Whether `name` would answer for it. */
    bool (*has_name)(void *context, const char *name);
    /* col(KEY) */
    bool (*column)(void *context, Session *session, ColumnKey key, Value *value, Problem *problem);
    /* read(FILE, KEY, ...) */
    bool (*read)(void *context, Session *session, const ReadRequest *request, Value *value,
                 Problem *problem);
    void *context;
} Hooks;

void session_set_hooks(Session *session, Hooks hooks);
/* Memory that lasts as long as the current outcome: for a hook's arrays and messages. */
Arena *session_arena(Session *session);
/* Adds a copy of `note` to the outcome of the statement that is running. */
void session_note(Session *session, const char *note);
/* centre ± deviation under the session's law. `deviation` is finite and not negative. */
NodeId session_input(Session *session, NodeId centre, double deviation);

/* Remembers the variables, functions and graph as they are. From then on node ids stay valid until
 * a rewind, as the graph is no longer collected. A second mark replaces the first. */
void session_mark(Session *session);
/* Returns to the mark, which stays set. A loop of run and rewind does not allocate. */
void session_rewind(Session *session);
/* An independent copy with the same node ids, and with neither hooks nor mark. */
Session *session_clone(const Session *session, Settings settings);

#endif
