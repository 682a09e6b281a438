/* The interpreter: turns a syntax tree into nodes of the graph. As state.h says, false means that a
 * problem is recorded. `tree` is always where to report one. A result may be one of the operands.
 */
#ifndef VA_LANG_EVAL_H
#define VA_LANG_EVAL_H

#include "lang/state.h"

bool eval_tree(Session *session, const Tree *tree, Value *result);

/* ---- Calls (call.c) */

bool eval_call(Session *session, const Tree *tree, Value *result);
/* Calls a defined function, with an argument for each of its parameters; or a function of the
 * graph's table that takes one. Only the second allows a complex result. */
bool eval_function(Session *session, const Tree *tree, const Symbol *function,
                   const Value *arguments, Value *result);
bool eval_complex_function(Session *session, const Tree *tree, const Symbol *function,
                           const Value *arguments, Value *result);
/* The symbol, with its built-in meanings looked up. */
const Symbol *eval_function_symbol(Session *session, Name name);
bool eval_is_function(const Symbol *symbol);

/* ---- Operators (operator.c) */

/* Makes one element of a result from one of each operand. */
typedef bool Combine(Session *session, const Tree *tree, const void *context, NodeId a, NodeId b,
                     NodeId *result);

/* The size of the result of operator_spread; false where the shapes do not fit. */
bool operator_extents(const Value *a, const Value *b, size_t *height, size_t *width);
/* Its shape, as a value without nodes. */
bool operator_shape(Session *session, const Tree *tree, const Value *a, const Value *b,
                    Value *shape);
/* The element of an operand that goes to a place in the result. */
size_t operator_position(const Value *value, size_t row, size_t column);
/* Pairs the bare elements of two real values, spreading either as NumPy does. */
bool operator_spread(Session *session, const Tree *tree, Combine *combine, const void *context,
                     const Value *a, const Value *b, Value *result);
/* A function of the graph's table, on each element. `b` is NULL where it takes one argument. */
bool operator_apply(Session *session, const Tree *tree, Op op, const Value *a, const Value *b,
                    Value *result);
bool operator_factorial(Session *session, const Tree *tree, const Value *n, Value *result);
/* The operator of a TREE_BINARY. */
bool operator_binary(Session *session, const Tree *tree, const Value *a, const Value *b,
                     Value *result);
/* a @ b */
bool operator_product(Session *session, const Tree *tree, const Value *a, const Value *b,
                      Value *result);

/* ---- Arrays (array.c, index.c) */

bool array_literal(Session *session, const Tree *tree, Value *result);
bool array_comprehension(Session *session, const Tree *tree, Value *result);
bool array_identity(Session *session, const Tree *tree, double order, Value *result);
/* Makes `result` a new real value in the shape of `model`, and returns its nodes to fill in. */
NodeId *array_like(Session *session, const Tree *tree, const Value *model, Value *result);
bool index_apply(Session *session, const Tree *tree, Value *result);

/* ---- Names (names.c) */

/* Whether it is a variable, a parameter or a column. */
bool names_is_variable(Session *session, Name name);
/* The value of pi or e, or NODE_NONE. */
NodeId names_constant(Graph *graph, Name name);
/* These report a name that means nothing, with the likeliest way out. */
bool names_no_variable(Session *session, const Tree *tree);
bool names_no_function(Session *session, const Tree *tree);
bool names_no_member(Session *session, const Tree *tree);

#endif
