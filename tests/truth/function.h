// The language's scalar functions, each defined by a few primitives that exist in two precisions.
#ifndef TRUTH_FUNCTION_H
#define TRUTH_FUNCTION_H

#include <arb.h>
#include <stdbool.h>

typedef long double Real;

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define PI 3.14159265358979323846264338327950288L

// Every kink, step, pole and end of a domain lies where the argument of an EDGE changes its sign or
// that of a FLOOR its whole part. Both are called edges. An EDGE's value is its argument.
typedef enum { LITERAL, INPUT, ADD, SUB, MUL, DIV, EDGE, FLOOR, SIGN, PICK, CALL } Operation;

typedef struct {
    const char *name;
    Operation operation;
    Real (*fast)(Real);
    void (*ball)(arb_ptr, arb_srcptr, slong);
    Real (*fast2)(Real, Real);
    void (*ball2)(arb_ptr, arb_srcptr, arb_srcptr, slong);
    int cost;      // of the ball form, in multiplications, where it is far above an exponential's
    bool absolute; // the fast form's rounding does not shrink at the function's zeros
    bool bounded;
    bool saturates; // it can come closer to a constant than any precision shows
} Primitive;

typedef struct {
    const char *name;
    const char *definition; // in a, b and c
    const char *pattern;    // a call for generate.c that is mostly within the domain
} Function;

extern const Primitive primitives[];
extern const Function functions[];
extern const int primitive_count, function_count;

// Both give NULL for an unknown name.
const Primitive *primitive_find(const char *name);
const Function *function_find(const char *name);

#endif
