/* The sources of an expression's uncertainty, and how much of it each one causes. A source is one
 * input, or all the inputs of one correlated group. */
#ifndef VA_STATS_SOURCES_H
#define VA_STATS_SOURCES_H

#include "engine/engine.h"

#define SOURCE_NONE UINT32_MAX

typedef struct {
    NodeId input;       /* its first */
    double sensitivity; /* the slope by that input at the centre; NaN where there is none */
    double deviation;   /* of that input */
    double linear;      /* the deviation that it gives the result to first order */
    double share;       /* Var(E[result | source]) / Var(result) */
    double error;       /* of the share */
} Contributor;

typedef struct {
    Contributor *items;
    size_t count;
    NodeId *inputs;      /* ascending */
    uint32_t *source_of; /* for each of those */
    size_t input_count;
} Sources;

/* Every source under `root`, in the order of their making, in `arena`. Only `input` is filled. */
Sources sources_find(Graph *graph, Arena *arena, NodeId root);
/* The same, with each input as a source of its own. */
Sources sources_each(Graph *graph, Arena *arena, NodeId root);
/* The inputs under some nodes, as one source. */
Sources sources_join(Graph *graph, Arena *arena, const NodeId *nodes, size_t count);
/* The source that an input belongs to, or SOURCE_NONE. */
uint32_t sources_index(const Sources *sources, NodeId input);
/* Whether `root` depends on those inputs through `nodes` alone, so that to know the nodes is to
 * know all that the inputs tell of it. */
bool sources_pass_through(Graph *graph, Arena *arena, const Sources *sources, NodeId root,
                          const NodeId *nodes, size_t count);

/* Fills `sensitivity`, `deviation` and `linear`. */
bool sources_linearise(Engine *engine, NodeId root, Sources *sources, Refusal *refusal);
/* Fills `share` and `error`, for a root that the engine has answered and that varies (share.c). */
bool sources_share(Engine *engine, NodeId root, Sources *sources, Refusal *refusal);
/* The effective degrees of freedom of such a root, whose deviation is given; may be infinite. */
bool sources_freedom(Engine *engine, NodeId root, double deviation, Sources *sources,
                     double *freedom, Refusal *refusal);

#endif
