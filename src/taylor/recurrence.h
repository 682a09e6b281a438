/* A tape's recurrence to one order, and the moments of its root, written out as plain sums of
 * products. Only the coefficients that the formula can make non-zero appear, and only the products
 * whose expectation is not zero. That is usually a small part of them all. */
#ifndef VA_TAYLOR_RECURRENCE_H
#define VA_TAYLOR_RECURRENCE_H

#include "differentiator/tape.h"
#include "taylor/monomials.h"

typedef struct {
    uint32_t a, b; /* slots */
    double factor;
} Product;

/* Slot `target` is slot `times`, times the sum of the next `count` products. */
typedef struct {
    uint32_t target, times, count;
    uint32_t block; /* of a coefficient: its line times the number of orders, plus its degree */
} Assignment;

/* Each line has `size` slots, one for each monomial. Those of degree 0, and the variables' slopes,
 * are given; the first `coefficient_count` assignments fill the others. The rest take the slots of
 * w from `scaled` on, and fill the terms of E[w] and E[w^2], order by order. */
typedef struct {
    Monomials monomials;
    Assignment *assignments;
    Product *products;
    size_t size, coefficient_count, assignment_count, product_count;
    uint32_t scaled, means, squares, one, slot_count;
} Recurrence;

/* It lives in the tape's arena. */
Recurrence recurrence_write(const Tape *tape, LineId root, const Variable *const *variables);

#endif
