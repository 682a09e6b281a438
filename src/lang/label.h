/* What Input.name stands for: the variable or element, such as v[2], that an input was first bound
 * to. A variable takes one run of numbers, one for each element, so no text is kept for an input.
 */
#ifndef VA_LANG_LABEL_H
#define VA_LANG_LABEL_H

#include "lang/session.h"
#include "lang/symbol.h"

typedef struct {
    uint32_t first, count;
    uint32_t symbol; /* its index */
    uint32_t columns;
    uint8_t rank;
    bool is_complex; /* the second half of the run is for the imaginary parts */
} LabelRun;

/* A zeroed Labels is empty and ready; its owner frees `runs`. */
typedef struct {
    LabelRun *runs;
    size_t count, capacity;
} Labels;

/* Names those elements of `value` that are inputs and have no name yet. */
void label_inputs(Session *session, Symbol *symbol, const Value *value);
/* The name of an OP_INPUT node, in the session's arena; NULL where it has none. */
const char *label_text(Session *session, NodeId input);
/* The variable that it names, or NULL. */
const Symbol *label_symbol(const Session *session, NodeId input);
/* "x", "v[2]" or "A[0, 1]", for the element at `index`. */
const char *label_element(Arena *arena, const char *name, int rank, size_t columns, size_t index);
/* The same for a node of a value: "re(z)" or "im(v[2])" where that is complex. */
const char *label_node(Arena *arena, const char *name, const Value *value, size_t index);

#endif
