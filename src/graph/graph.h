/* The expression graph: every scalar that a session has computed, in topological order, with equal
 * nodes shared. A node knows its nominal value; moments are the engine's job.
 *
 * Constructors always return a node. The first thing to go wrong is kept in `graph->fault`, so a
 * caller may build a whole formula and look once; it clears the fault when it has reported it.
 * A graph is used by one thread at a time. */
#ifndef VA_GRAPH_GRAPH_H
#define VA_GRAPH_GRAPH_H

#include "base/memory.h"
#include "function/function.h"
#include "law/law_kind.h"

#include <stdint.h>

/* Rounding deviations. One rounding reaches 1.7 of them, and a sum of many seldom 3. */
#define GRAPH_EQUAL_WITHIN 3
#define GRAPH_MAX_NODES 10000000
#define GRAPH_MAX_LINKS 40000000 /* operands of lists, transforms and determinants */

typedef uint32_t NodeId;
enum { NODE_ZERO, NODE_ONE, NODE_PERMANENT }; /* in every graph */
#define NODE_NONE UINT32_MAX

enum {
    NODE_MEASURED = 1,  /* depends on an input */
    NODE_ROUNDED = 2,   /* this literal or operation was itself rounded */
    NODE_SECANT = 4,    /* `noise` is its own error: the slope says nothing of its argument's */
    NODE_SINGULAR = 8,  /* its nominal value passes through a pole, and exists at best as a limit */
    NODE_INVERSE = 16,  /* on OP_FOURIER */
    NODE_LINEAR = 16,   /* on OP_SYSTEM and OP_SOLUTION: in the measured arguments */
    NODE_TRIAL = 32,    /* depends on the unknown of a root that is still being sought */
    NODE_VARIABLE = 64, /* depends on an alias, so it must stay a formula even where exact */
    NODE_DOUBTFUL = 128, /* first-order rounding at the nominal values may not tell it all */
};

/* What `arg` holds, where it is not the operands of a function:
 *   OP_CONSTANT     a fingerprint that tells rounded literals apart
 *   OP_INPUT        the precise centre, and an index into `inputs`
 *   OP_UNKNOWN      nothing: the variable of an equation, at the root's nominal value
 *   OP_BIN          an OP_FOURIER, and 2k for the real or 2k + 1 for the imaginary part of bin k
 *   OP_SOLUTION     an OP_SYSTEM, and the number of one of its common unknowns
 *   OP_PIVOT        a divisor in an inversion, passed on unchanged, and the matrix as an OP_LIST
 * From OP_LIST on, it is the start and length of a run in `links`:
 *   OP_FOURIER      the real and imaginary part of each point
 *   OP_DETERMINANT  the determinant in plain arithmetic, then the entries row by row
 *   OP_SYSTEM       its form, which is no operand, and its arguments (system/system.h)
 *   OP_ROOT         the OP_UNKNOWN, the residual, and the residual's slope by the unknown */
typedef struct {
    double value; /* nominal */
    double noise; /* an upper bound on the rounding deviation; 0 where exact */
    NodeId arg[2];
    uint32_t place; /* `graph->place` when it was made */
    NodeId next;    /* in its hash bucket */
    uint32_t slot;  /* scratch for one walk; 0 between walks */
    uint8_t op, flags;
    bool needs_care; /* the engine's last answer for it took more digits than a double's */
    bool is_cleared; /* probes over the inputs' ranges have kept clear of its singular points */
} Node;

/* An independent input: centre + deviation * z, where z follows the law with mean 0. */
typedef struct {
    double deviation; /* of a form before it is cut to its range, or a warp's scale; positive */
    Shape shape;
    double samples; /* the count behind it; 0 for unknown or infinite */
    double freedom; /* its degrees of freedom; 0 for infinite */
    uint32_t group; /* inputs from one sample or fit share a number other than 0 */
    uint32_t name;  /* the language's to use; 0 for none */
    uint32_t unit;  /* likewise */
    LawKind law;
} Input;

typedef enum {
    FAULT_NONE,
    FAULT_UNDEFINED, /* outside the function's domain, or on a pole */
    FAULT_NEAR_POLE, /* a pole within rounding's reach */
    FAULT_OVERFLOW,
    FAULT_FULL,     /* past GRAPH_MAX_NODES or GRAPH_MAX_LINKS */
    FAULT_SINGULAR, /* a matrix without an inverse */
    FAULT_NO_ROOT,
    FAULT_ORDER,       /* of a function: it is measured, or not whole */
    FAULT_HIGH_ORDER,  /* past FUNCTION_MAX_ORDER */
    FAULT_UNSUPPORTED, /* an equation that holds a transform, or the unknown of another */
} FaultKind;

typedef struct {
    FaultKind kind;
    NodeId node; /* the node that failed, or NODE_NONE */
} Fault;

typedef struct {
    Node *nodes;
    NodeId *links, *buckets;
    Input *inputs;
    size_t count, link_count, input_count;
    size_t capacity, link_capacity, input_capacity, bucket_count;
    Arena scratch;
    uint32_t place; /* the language sets this to tell later where a node was written */
    double work;    /* operations spent in walks; the owner reads and resets it */
    Fault fault;
    /* While it is not 0, formulas in unknowns are patterns, to be run on other numbers: that one
     * has no nominal value is no fault, and 0 times one is 0. */
    int symbolic;
    bool is_walking; /* the slots are in use */
} Graph;

void graph_init(Graph *graph);
void graph_free(Graph *graph);
/* Initialises `copy` as an independent graph with the same node ids. */
void graph_clone(Graph *copy, const Graph *graph);
void graph_fail(Graph *graph, FaultKind kind, NodeId node);

/* A number that is exactly this double. */
NodeId graph_exact(Graph *graph, double value);
/* A number that was rounded to this double. Literals with one value and one fingerprint are the
 * same number, so their rounding errors cancel. Where the fingerprint is the significant digits
 * themselves, a second look knows the number in full. */
NodeId graph_rounded(Graph *graph, double value, uint64_t fingerprint);
NodeId graph_pi(Graph *graph);
NodeId graph_e(Graph *graph);
/* `centre` plus a new independent error. A deviation of 0 gives `centre` itself. */
NodeId graph_input(Graph *graph, NodeId centre, Input input);
/* A function of the table; `b` is ignored where it takes one argument. */
NodeId graph_apply(Graph *graph, Op op, NodeId a, NodeId b);
/* One of the formulas in the row of the function node `id`, on its operands and itself. */
NodeId graph_postfix(Graph *graph, Postfix formula, NodeId id);
/* The value of `a` in a node that is never shared: something to differentiate by, or to name. */
NodeId graph_alias(Graph *graph, NodeId a);
/* Sums pairwise. The sum of nothing is 0. `stride` is the distance between items. */
NodeId graph_sum(Graph *graph, const NodeId *items, size_t count, size_t stride);
NodeId graph_dot(Graph *graph, const NodeId *a, size_t a_stride, const NodeId *b, size_t b_stride,
                 size_t count);

static inline double graph_value(const Graph *graph, NodeId node)
{
    return graph->nodes[node].value;
}

static inline bool graph_is_measured(const Graph *graph, NodeId node)
{
    return graph->nodes[node].flags & NODE_MEASURED;
}

static inline bool graph_any_measured(const Graph *graph, const NodeId *nodes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (graph_is_measured(graph, nodes[i]))
            return true;
    return false;
}

static inline bool graph_is_symbolic(const Graph *graph, NodeId node)
{
    return graph->symbolic && graph->nodes[node].flags & NODE_TRIAL;
}

static inline bool graph_is_exact(const Graph *graph, NodeId node)
{
    return !graph_is_measured(graph, node) && graph->nodes[node].noise == 0;
}

/* Whether a node is worked out by a routine of its own, in doubles, and not as a formula. */
static inline bool graph_is_opaque(const Graph *graph, NodeId node)
{
    return graph->nodes[node].op == OP_FOURIER || graph->nodes[node].op == OP_SYSTEM;
}

/* The record of an OP_INPUT node. */
static inline Input *graph_input_of(const Graph *graph, NodeId node)
{
    return &graph->inputs[graph->nodes[node].arg[1]];
}

/* The nodes that a node is computed from; valid until the graph grows. */
const NodeId *graph_operands(const Graph *graph, NodeId id, size_t *count);

/* ---- Rounding (rounding.c) */

/* The deviation that rounding alone gives a node, traced through shared parts. */
double graph_rounding(Graph *graph, NodeId id);
/* The same for many nodes. Where they share so much that a sweep for each would take long, it is
 * estimated, to about a tenth, from random trial errors. */
void graph_rounding_many(Graph *graph, const NodeId *nodes, size_t count, double *deviations);
/* The root of the sum of the nodes' rounding variances, estimated from a few random trials. */
double graph_rounding_total(Graph *graph, const NodeId *nodes, size_t count);
/* The size of a measured node's rounding error where its inputs are away from their centres, from
 * one random trial at each of so many points (displace.c). It is infinite where rounding has made
 * a value undefined. `spread` receives how far the value itself has moved. */
double graph_rounding_away(Graph *graph, NodeId id, int points, double *spread);
/* The same out to the tails of normal inputs, unweighted; 0 where a value is undefined there. */
double graph_rounding_in_tails(Graph *graph, NodeId id);
/* Whether a measured node has a precise operand that is rounded by over `share` of itself, and a
 * function that could let that matter only where no trial goes, as max(x - 1, 0) does. */
bool graph_may_hide_rounding(Graph *graph, NodeId id, double share);
/* The deviation of the error that a node adds to what its operands bring. */
double graph_own_rounding(const Graph *graph, NodeId id);
/* -1, 0 or 1 as a < b, a == b or a > b; within three rounding deviations is equal. */
int graph_compare(Graph *graph, NodeId a, NodeId b);
/* Whether a precise node equals a whole number in that sense, and which. */
bool graph_is_whole(Graph *graph, NodeId node, double *whole);

/* Whether most of a node's rounding comes from a graph_slack, which more digits cannot mend. */
bool graph_rounding_is_slack(Graph *graph, NodeId id);

/* ---- Formulas of fixed steps (slack.c) */

/* A new number that is 0, with a rounding error of about 1. */
NodeId graph_slack(Graph *graph);
bool graph_is_slack_literal(const Graph *graph, NodeId id);
/* `value` with an error: that of the formula `error`, made larger by `more`. */
NodeId graph_slack_add(Graph *graph, NodeId slack, NodeId value, NodeId error, double more);
/* Sets `is_cleared` on the functions from the node `first` on. */
void graph_clear_since(Graph *graph, size_t first);

/* ---- Walks (walk.c) */

/* The nodes that the roots depend on, themselves included, operands first, in `arena`. With
 * `measured_only` it leaves out precise nodes. */
NodeId *graph_cone(Graph *graph, Arena *arena, const NodeId *roots, size_t root_count,
                   bool measured_only, size_t *count);
/* ---- Giving nodes back (collect.c) */

typedef struct {
    size_t count, link_count, input_count;
} GraphMark;

GraphMark graph_mark(const Graph *graph);
/* Drops every node made since the mark. */
void graph_rewind(Graph *graph, GraphMark mark);

/* Drops every node that is no longer needed, and renumbers the rest. `each_root` is called twice,
 * and must pass every id that its owner holds to `visit` exactly once each time. */
typedef void GraphVisit(Graph *graph, NodeId *ids, size_t count);
void graph_collect(Graph *graph, void (*each_root)(void *context, GraphVisit *visit),
                   void *context);

#endif
