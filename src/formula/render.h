/* Nodes of the graph as text in the language. The texts are in the notation's arena. */
#ifndef VA_FORMULA_RENDER_H
#define VA_FORMULA_RENDER_H

#include "formula/writer.h"

#define RENDER_MAX_PARTS 100000 /* far past what anyone reads; bounds the time and the text */

typedef struct Rendering Rendering;

typedef struct {
    const NodeId *nodes; /* row by row */
    size_t rows, columns;
    int rank; /* 0 for a number, 1 for a vector of `rows`, 2 for a matrix */
    /* Gives the inputs that variables hold now their names, by render_name_of. */
    void (*name_inputs)(void *context, Rendering *rendering);
    void *context;
} Subject;

/* One line that gives the same value when it is read back. Parts that must not be written twice are
 * assigned first, to names that are not in use. NULL past RENDER_MAX_PARTS. */
const char *render_formula(const Notation *notation, Arena *scratch, Subject subject);
/* Where the name of an input is kept; NULL where the formula does not use it. */
const char **render_name_of(Rendering *rendering, NodeId input);

/* The top of a formula, short enough for a message; "this" for NODE_NONE. */
const char *render_brief(const Notation *notation, NodeId node);

#endif
