/* Writes a node with the fewest brackets that keep its form. */
#ifndef VA_LANG_WRITER_H
#define VA_LANG_WRITER_H

#include "lang/session.h"
#include "text/buffer.h"

typedef struct Writer Writer;
struct Writer {
    Session *session;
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
/* What is `depth` levels below `node` is written as "...". It recurses that deep. */
void writer_add(Writer *writer, NodeId node, int depth);

#endif
