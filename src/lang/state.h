/* The inside of a session, and what every part of the interpreter needs of it.
 *
 * A function of the interpreter that returns false or NULL has recorded a problem. Spans here count
 * from the start of the running statement; inside a defined function, the outermost call stands in
 * for them. */
#ifndef VA_LANG_STATE_H
#define VA_LANG_STATE_H

#include "lang/journal.h"
#include "lang/label.h"
#include "lang/quota.h"
#include "lang/refusal.h"
#include "lang/session.h"
#include "lang/symbol.h"
#include "syntax/message.h"

/* A parameter, or the variable of a comprehension. */
typedef struct Local Local;
struct Local {
    Name name;
    Value value;
    const Local *outer;
};

/* What belongs to the running statement. */
typedef struct {
    Outcome *outcome;
    const Tree *root;         /* its expression */
    const Local *locals;      /* innermost first */
    const Tree *call_site;    /* the outermost call of a defined function that is under way */
    const Symbol *function;   /* the innermost */
    size_t first_node;        /* nodes from here on were made by it */
    NodeId variable;          /* of the outermost diff(f, at) that is under way, or 0 */
    struct Reach *reaches;    /* of the unknowns that are in use (seeking.h) */
    size_t provisional_steps; /* calls so far whose steps could only suit a guess */
    size_t paid_nodes;        /* those before this are counted in `work` */
    size_t elements;
    double engine_start; /* what the engine had spent before it */
    int depth;
    bool may_report;
    bool is_analytic; /* a diff by a complex number is under way */
    Work work;
} Run;

struct Session {
    Graph graph;
    Engine *engine;
    LawKind law;
    const Topic *const *topics;
    Parser *parser;
    Symbols symbols;
    Labels labels;
    Journal journal;
    Hooks hooks;
    Arena arena; /* lasts until the next statement */
    Arena stack; /* lasts until the call that took it returns */
    Run run;
    bool has_medians_on;
    bool has_long_tails; /* some input has a warped or exponential law */
    bool has_estimates;  /* estimate_number has been called */
    double steps_kappa;  /* as session_most_kappa, or 0 */
    bool has_units_on;   /* see session_turn_units_on */
    GraphMark mark;
    uint32_t groups;                     /* the latest Input.group */
    size_t collect_nodes, collect_links; /* the graph is collected when it grows past either */
};

/* Records a problem and returns false. */
bool state_fail(Session *session, Failure failure, Span span, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
/* Adds the way out to the problem just recorded, and returns false. */
bool state_hint(Session *session, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Records what a hook has reported. */
bool state_adopt(Session *session, const Problem *problem, Span span);

/* Says where the nodes that are made next were written. */
static inline void state_place(Session *session, const Tree *tree)
{
    session->graph.place = (session->run.call_site ? session->run.call_site : tree)->place;
}

bool state_out_of_work(Session *session, const Tree *tree);

/* Counts `work` and the graph's own, and reports a fault of the graph, a spent limit or an
 * interrupt at `tree`. Call it after building nodes, and every so often in a long loop. */
static inline bool state_check(Session *session, const Tree *tree, double work)
{
    Graph *graph = &session->graph;
    double growth = WORK_FOR_NEW_NODE * (double)(graph->count - session->run.paid_nodes);
    work = graph->work + (work > growth ? work : growth);
    graph->work = 0;
    session->run.paid_nodes = graph->count;
    if (graph->fault.kind)
        return refusal_of_fault(session, tree);
    return work_spend(&session->run.work, work) || state_out_of_work(session, tree);
}

/* The work for each node of an operation on `count` elements. */
static inline double state_node_work(size_t count)
{
    return count > CACHED_ELEMENTS ? WORK_FOR_UNCACHED_NODE : WORK_FOR_NODE;
}

/* Room for an array, once its size is known to be within the limits. The sizes are doubles so that
 * they may come straight from the user. */
NodeId *state_array(Session *session, const Tree *tree, double rows, double columns);

/* "a number", "a vector of 3" or "a 2×3 matrix". */
const char *state_shape(Session *session, const Value *value);

/* A node's value as a whole number. `what` names it in the message: "an index". */
bool state_whole(Session *session, const Tree *tree, const Value *value, const char *what,
                 double *whole);

/* Compares two precise nodes, giving -1, 0 or 1. While a function is being differentiated, a tie
 * that depends on its variable is refused: one branch says nothing of the slope where the branches
 * meet. */
bool state_compare(Session *session, const Tree *tree, NodeId a, NodeId b, int *order);

/* Must precede any reading of a measured value's numbers. */
bool state_peek(Session *session, const Tree *tree, const NodeId *nodes, size_t count);
/* As state_peek, for what the engine is about to work on: it also pays for that. */
bool state_consult(Session *session, const Tree *tree, const NodeId *nodes, size_t count);
/* Whether a node depends on the variable of a diff that is under way. */
bool state_varies(const Session *session, NodeId node);
/* A node's nominal value; the first gives it even where it is infinite. With `in_full`, digits that
 * rounding has taken are worked out again, which is dear for many nodes. */
bool state_limit(Session *session, const Tree *tree, NodeId node, bool in_full, double *nominal);
bool state_nominal(Session *session, const Tree *tree, NodeId node, bool in_full, double *nominal);
/* The moments of some nodes, for use within a statement. */
bool state_moments(Session *session, const Tree *tree, const NodeId *nodes, size_t count,
                   Result *results);
/* Notes rounding that rivals the inputs, and tails that decide. */
void state_note_method(Session *session, const NodeId *nodes, const Result *results, size_t count);
/* A precise number that was computed outside the graph. */
NodeId state_number(Session *session, double number);

#endif
