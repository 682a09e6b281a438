/* Arithmetic on values that have units. As in eval.h, a result may be one of the operands. */
#ifndef VA_LANG_QUANTITY_H
#define VA_LANG_QUANTITY_H

#include "lang/eval.h"
#include "lang/meeting.h"

/* ---- In the language (quantity.c) */

bool quantity_label(Session *session, const Tree *tree, Value *result);   /* 2.0 ± 0.1 cm */
bool quantity_convert(Session *session, const Tree *tree, Value *result); /* x -> m */

/* ---- Element by element (quantity_spread.c) */

/* The rules that are no row of the graph's table. */
enum { RULE_ERROR = OP_FUNCTION_COUNT, RULE_PER_CENT, RULE_COMPARISON };

/* One element of an operand. */
typedef struct {
    NodeId node;
    UnitId unit;
} Operand;

/* The operands are converted to `a` and `b`, and the bare result from `raw` to `unit`. */
typedef struct {
    UnitId a, b, raw, unit;
    Sense sense; /* of b */
} Terms;

bool quantity_agree(Meeting *meeting, int rule, Operand a, Operand b, Terms *terms);
/* As operator_spread, with the units handled by `rule`: one of those, or an Op. */
bool quantity_spread(Session *session, const Tree *tree, int rule, Combine *combine,
                     const void *context, const Value *a, const Value *b, Value *result);
/* a @ b, for shapes that fit. */
bool quantity_product(Session *session, const Tree *tree, const Value *a, const Value *b,
                      Value *result);

#endif
