/* Writes a node with the fewest brackets that keep its form. */
#ifndef VA_FORMULA_WRITER_H
#define VA_FORMULA_WRITER_H

#include "graph/graph.h"
#include "text/buffer.h"

/* Where a formula will be read back. */
typedef struct {
    Graph *graph;
    LawKind law; /* what ± means */
    /* Whether the user has given the name a value, or with `any` a definition either. */
    bool (*is_taken)(void *context, const char *name, bool any);
    /* The name that an OP_INPUT was first given, or that a fitted parameter has; or NULL. */
    const char *(*input_name)(void *context, NodeId input);
    void *context;
    Arena *arena;  /* for the texts */
    bool is_latex; /* then a name that begins with a backslash is LaTeX already */
} Notation;

typedef struct Writer Writer;
struct Writer {
    const Notation *notation;
    Buffer text;
    /* The name to write for a node, or NULL to write it out. That of an OP_UNKNOWN is also the name
     * of the function whose root it is. */
    const char *(*name_of)(const Writer *writer, NodeId node);
    const void *context;
    size_t most_listed; /* points of a transform; a longer one is left out */
};

/* The node that `node` only passes on, or itself. */
NodeId writer_content(const Graph *graph, NodeId node);
/* Factors are written in rising order of this: numbers, then inputs, then the rest. */
int writer_factor_rank(const Graph *graph, NodeId node);
void writer_add_name(Writer *writer, const char *name);
/* What is `depth` levels below `node` is written as "...". It recurses that deep. */
void writer_add(Writer *writer, NodeId node, int depth);

#endif
