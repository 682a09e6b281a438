/* Formulas in some symbols, compiled to be run on the probes, enclosed, or written into the graph
 * at a point. The first symbol is the variable of integration. */
#ifndef VA_STEPS_PATTERN_H
#define VA_STEPS_PATTERN_H

#include "steps/probes.h"

enum { USES_VARIABLE = 1, USES_STATE = 2 };

typedef struct {
    NodeId node;
    uint32_t a, b;
    uint32_t watch;              /* the cell to hold against `singular` */
    const Singularity *singular; /* NULL where there is none, or no symbol is used */
    uint8_t op;                  /* OP_CONSTANT for a symbol or a parameter */
    uint8_t uses;
} Cell;

typedef struct {
    Probes *probes;
    Cell *cells; /* operands first */
    size_t count, lanes, symbol_count, output_count;
    uint32_t *symbols, *outputs; /* their cells */
    double cost;                 /* of a run */
    size_t size;                 /* the nodes that pattern_write makes */
    bool has_corners;            /* some function has kinks or jumps */
    double *values;              /* `lanes` for each cell */
    bool is_aside; /* the next runs have no weight in the result, so a peak there is still missed */
    /* What the runs since pattern_forget have seen: */
    Interval *sampled; /* as `values`, but for the runs that were made aside */
    Interval *passed;  /* with those too; only where it has corners */
    bool is_near_singular;
    bool is_finite; /* every cell, after the latest run */
    /* Optional: the state at both ends of `chord`. An enclosure then takes it along a straight
     * line. */
    const double *states[2];
    Interval chord;
    Interval *ranges;
    NodeId *images;
} Pattern;

/* It is loaded with the present probes. */
Pattern pattern_make(Probes *probes, const NodeId *symbols, size_t symbol_count,
                     const NodeId *outputs, size_t output_count);
/* Works out the cells that use no symbol, for new probes. */
void pattern_load(Pattern *pattern);
/* A node without symbols, in each lane. */
const double *pattern_values_of(Probes *probes, NodeId node);

static inline double *pattern_cell(const Pattern *pattern, uint32_t cell)
{
    return pattern->values + cell * pattern->lanes;
}

static inline double *pattern_symbol(const Pattern *pattern, size_t index)
{
    return pattern_cell(pattern, pattern->symbols[index]);
}

static inline double *pattern_output(const Pattern *pattern, size_t index)
{
    return pattern_cell(pattern, pattern->outputs[index]);
}

static inline Interval pattern_seen(const Pattern *pattern, uint32_t cell, size_t lane)
{
    return pattern->passed[cell * pattern->lanes + lane];
}

/* Sets the variable in all lanes. */
void pattern_place(Pattern *pattern, double x);
/* Works out the other cells from the symbols' values. */
void pattern_run(Pattern *pattern);
void pattern_forget(Pattern *pattern);
/* After a run: SETBACK_UNDEFINED where a function was outside its domain, SETBACK_OVERFLOW where
 * some part overflowed or met a pole, and else SETBACK_NONE. */
SetbackKind pattern_verdict(const Pattern *pattern, size_t lane);
/* After a run in which some part overflowed: about how large each output but the last would be, or
 * NaN. `sizes` has them as `values` has its cells. */
void pattern_sizes(const Pattern *pattern, size_t lane, double *sizes);

typedef enum { CORNER_NONE, CORNER_KINK, CORNER_JUMP } Corner;
/* The worst that the runs have passed over. */
Corner pattern_corner(const Pattern *pattern, size_t lane);

/* Fills `ranges` for one lane, with the variable in `range` and the state to its last place. */
void pattern_enclose(Pattern *pattern, size_t lane, Interval range);
/* How far rounding can move an output at x. */
double pattern_rounding(Pattern *pattern, size_t output, size_t lane, double x);
/* Whether the runs have missed a peak or a step that some part has within `range`. `allowed` is
 * what the integral of each output but the last may lose there, in each lane. */
bool pattern_hides(Pattern *pattern, Interval range, const double *allowed);

/* Gives the outputs where the symbols are these nodes. */
void pattern_write(Pattern *pattern, const NodeId *symbols, NodeId *outputs);

#endif
