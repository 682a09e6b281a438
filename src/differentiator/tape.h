/* The symbolic differentiator for series. It writes some steps of a plan as lines of five kinds,
 * and then differentiates each function by the table's formula until no new line appears. The
 * closed tape gives every Taylor coefficient by one recurrence. */
#ifndef VA_DIFFERENTIATOR_TAPE_H
#define VA_DIFFERENTIATOR_TAPE_H

#include "plan/plan.h"

typedef uint32_t LineId;
#define LINE_NONE UINT32_MAX
#define DEGREE_ENDLESS (1 << 20)

#define TAPE_NUDGE 0x1p-43 /* relative: 1,024 roundings, so that their sizes are all different */

typedef enum {
    LINE_CONSTANT,
    LINE_VARIABLE, /* number args[0]; or the unknown of a root, where that is LINE_NONE */
    LINE_SUM,      /* constant + the sum of weight * line over its terms */
    LINE_PRODUCT,  /* constant * args[0] * args[1] */
    LINE_RECIPROCAL,
    LINE_FUNCTION, /* `op`, whose derivative by args[i] is the line slopes[i] */
    LINE_ROOT,     /* of the residual args[1] in the unknown args[0]; `constant` is its slope */
} LineKind;

typedef struct {
    double value, constant;
    uint64_t variables; /* which ones it depends on, modulo 64 */
    LineId args[2], slopes[2];
    uint32_t first, count;        /* the terms of a sum */
    LineId first_user, next_user; /* functions of it, for sharing */
    int degree;
    int order; /* to which it is needed: a derivative needs one less */
    uint8_t kind, op;
} Line;

typedef struct {
    Arena *arena;
    Line *lines;
    Term *terms;
    size_t count, term_count, capacity, term_capacity;
    size_t variable_count;
    int order; /* of the lines being written */
    /* If not 0, the state of random errors, of about TAPE_NUDGE, that each function's value gets.
     */
    uint64_t nudges;
} Tape;

Tape tape_make(Arena *arena, int order);
LineId tape_variable(Tape *tape, double value);
/* Writes a step, given the line of each earlier step. Transforms cannot be written. */
LineId tape_step(Tape *tape, const Plan *plan, const Step *step, const LineId *lines);
/* Gives a line a value that is known better than the tape could work it out. */
void tape_set_value(Tape *tape, LineId id, double value);
void tape_close(Tape *tape);
/* Whether some function's value is too small for a double. The term that it makes need not be. */
bool tape_has_underflowed(const Tape *tape);

/* The highest degree that a line has coefficients for. */
static inline int tape_top(const Line *line)
{
    return line->degree < line->order ? line->degree : line->order;
}

#endif
