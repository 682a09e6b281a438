/* Operators on complex values. As in eval.h, a result may be one of the operands. */
#ifndef VA_LANG_COMPLEX_H
#define VA_LANG_COMPLEX_H

#include "complex/pair.h"
#include "lang/eval.h"

/* Of a real value too. */
static inline Pair complex_at(const Value *value, size_t index)
{
    const NodeId *nodes = value_nodes(value);
    return (Pair){nodes[index], value->is_complex ? nodes[value_count(value) + index] : NODE_ZERO};
}

/* `nodes` are those of a complex value of `count` elements. */
static inline void complex_put(NodeId *nodes, size_t count, size_t index, Pair z)
{
    nodes[index] = z.re;
    nodes[count + index] = z.im;
}

/* Makes `result` a new complex value in the shape of `model`, and returns its nodes to fill in. */
NodeId *complex_like(Session *session, const Tree *tree, const Value *model, Value *result);
/* Of a real value too. */
Value complex_element(Session *session, const Value *value, size_t index);
/* re + i im, of real values. */
bool complex_join(Session *session, const Tree *tree, const Value *re, const Value *im,
                  Value *result);
/* A TREE_IMAGINARY. */
bool complex_literal(Session *session, const Tree *tree, Value *result);

/* The refusal of all that has no rule for complex values: "`what` must be real". */
bool complex_refuse(Session *session, const Tree *tree, const char *what);
/* Refuses a value in °C or °F. */
bool complex_check_unit(Session *session, const Tree *tree, const Value *value);
/* Must precede what has no complex derivative, such as conj. It also refuses the two
 * columns of a real transform, whose imaginary parts would pass for real ones. */
bool complex_take_apart(Session *session, const Tree *tree, const Value *value);

/* As operator_apply, operator_product and operator_binary, where an operand is complex. The second
 * takes no units. The last is for ± and comparisons, and `combine` does them on real numbers. */
bool complex_apply(Session *session, const Tree *tree, Op op, const Value *a, const Value *b,
                   Value *result);
bool complex_product(Session *session, const Tree *tree, const Value *a, const Value *b,
                     Value *result);
bool complex_binary(Session *session, const Tree *tree, Combine *combine, const Value *a,
                    const Value *b, Value *result);

#endif
