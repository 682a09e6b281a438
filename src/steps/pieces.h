/* Cuts a range of integration at the kinks, jumps, poles and moving peaks that depend on the
 * variable alone. A cut is a formula, and moves with the inputs. */
#ifndef VA_STEPS_PIECES_H
#define VA_STEPS_PIECES_H

#include "steps/pattern.h"

typedef struct Piece Piece;
struct Piece {
    NodeId from;
    Limit to;
    const NodeId *formulas; /* with each kinked function replaced by its straight part here */
    Piece *next;
};

typedef struct {
    Probes *probes;
    const NodeId *symbols; /* as for a pattern */
    size_t symbol_count, formula_count;
} Cutter;

/* The pieces in their order, at least one. What cannot be cut out is left to the steps. */
Piece *pieces_cut(const Cutter *cutter, Piece whole);
/* The formulas with `from` replaced by `to`. */
NodeId *pieces_substitute(const Cutter *cutter, const NodeId *formulas, NodeId from, NodeId to);

#endif
