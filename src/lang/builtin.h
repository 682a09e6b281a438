/* What a built-in function is, and how it reads its arguments. The functions themselves are in
 * src/builtin, and a session is given their topics. */
#ifndef VA_LANG_BUILTIN_H
#define VA_LANG_BUILTIN_H

#include "lang/eval.h"
#include "lang/meeting.h"

typedef struct {
    const Tree *tree; /* NULL where the argument was left out */
    Value value;      /* unless it is raw */
} Argument;

typedef struct {
    Session *session;
    Graph *graph;
    const Tree *tree;
    const Builtin *builtin;
    Argument *arguments; /* one for each parameter, in their order; then any further ones */
    size_t count;
    bool is_repeated; /* by seeking_run, with the last result for a guess */
    Meeting *meeting; /* of the arguments' units, while a rule for them runs */
} Call;

typedef bool BuiltinRun(Call *call, Value *result);

#define BUILTIN_RAW(index) (1U << (index))
#define BUILTIN_ALL_RAW (~0U)

#define UNITS_OWN ""

struct Builtin {
    const char *name;
    /* As help shows them, and as calls are checked: "x, p=0.95". Any may be given by name, one with
     * '=' may be left out, and "..." takes any number more, so that those after it need their
     * names. `run` supplies the defaults. */
    const char *arguments;
    const char *help; /* in users' words; then a line end, and an example that the tests run */
    /* The graph's fault is looked at when it returns. */
    BuiltinRun *run;
    /* What it does with units: a letter for each argument, the last also for any further ones, then
     * '>' and one for the result. `run` sees the bare numbers.
     *     1  a pure number                u  one unit for all elements and all such arguments
     *     *  any unit, which is ignored   z  as u, but neither °C nor °F
     *     d  a difference of u or e       e  as u, but each element may have its own
     * With UNITS_OWN, `run` sees the units and minds them. */
    const char *units;
    /* Rules for units that letters cannot say, and for complex arguments. Each stands in for `run`,
     * the second after the units have come off. Without it, a complex argument is refused, also a
     * raw one. */
    BuiltinRun *with_units, *with_complex;
    unsigned raw;   /* the arguments that are not evaluated first: texts, functions, branches */
    unsigned guess; /* if not 0, the argument from which it seeks its result (seeking.h) */
    bool reports;   /* it calls call_report, and so must be a statement of its own */
    bool gathers;   /* three numbers or more stand for a vector */
    bool members;   /* name.x means name("x") */
};

struct Topic {
    const char *name;
    const Builtin *rows;   /* up to one without a name */
    void (*prepare)(void); /* optional: fills the rows, once, from another table */
    /* Optional: visits the further names that it gives, as const gives const.m_e. */
    void (*each_entry)(void (*visit)(void *context, const Entry *entry), void *context);
};

const Builtin *builtin_find(const Session *session, Name name);

/* Runs a call whose arguments are ready, by the rule for their kinds. */
bool builtin_run(Call *call, Value *result);

/* The same for arguments whose units are settled. */
bool builtin_run_bare(Call *call, Value *result);

/* ---- For a rule for units (signature.c) */

bool builtin_run_with_units(Call *call, Value *result);
/* Follows letters like those of `units`. */
bool call_by_rule(Call *call, const char *rule, Value *result);
/* Takes the arguments' units off, and runs the function. */
bool call_bare(Call *call, Value *result);

/* ---- For a `run` to read its arguments, by their index */

static inline bool call_has(const Call *call, size_t index)
{
    return call->arguments[index].tree;
}

static inline const Value *call_value(const Call *call, size_t index)
{
    return &call->arguments[index].value;
}

/* Fails as FAILURE_ARGUMENT with "sum: v ...", the caret under that argument. */
bool call_fail(Call *call, size_t index, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Requires a scalar (0), a vector (1) or a matrix (2). */
bool call_rank(Call *call, size_t index, int rank);
bool call_real(Call *call, size_t index);
/* A precise real scalar. These two leave their result alone where the argument was left out. */
bool call_number(Call *call, size_t index, double *number);
bool call_whole(Call *call, size_t index, double least, double *whole);
/* These read a raw argument. */
bool call_evaluate(Call *call, size_t index, Value *result);
const char *call_text(Call *call, size_t index);
/* The function of one argument that it names. */
const Symbol *call_function(Call *call, size_t index);

/* Makes the statement's outcome a report; what it points to is in the session's arena. */
void call_report(Call *call, Report report);

#endif
