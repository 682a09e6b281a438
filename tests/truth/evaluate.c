#include "evaluate.h"

#include <float.h>
#include <math.h>
#include <string.h>

// The first holds a sum of sizes from 1e-18 to 1e18. At the second, what cannot be told from an
// edge is taken to be on it, as x/abs(x) is on 1.
static const slong BITS[PRECISIONS] = {192, 768};
enum { ON_EDGE_BITS = 500 };         // a wider ball has lost too much to be taken so
enum { EXTREME_BITS = 150 };         // a product of three terms smaller than this could hide in it
enum { SATURATED = 15 };             // erfc(15) is 2^-329, and a square of it could
enum { LIBRARY_ULPS = 16 };          // glibc documents at most 10 for these functions
static const Real RELATIVE = 1e-10L; // four digits under the contract's 1e-6
static const Real EDGE_MARGIN = 100; // two digits of an edge's distance guide the search for dips
static const Real UNDERFLOW = 1e-2000L; // above all that is flushed to 0, and its square is normal

// Work, as timed on x86-64.
enum { FAST_STEP = 15, FAST_CALL = 150, BALL_STEP = 100, BALL_CALL = 15 };

void evaluator_open(Evaluator *e, const Formula *formula)
{
    *e = (Evaluator){.formula = formula};
    for (int i = 0; i < PRECISIONS; i++)
        e->balls[i] = _arb_vec_init(formula->node_count);
}

void evaluator_close(Evaluator *e)
{
    for (int i = 0; i < PRECISIONS; i++)
        _arb_vec_clear(e->balls[i], e->formula->node_count);
}

// The inputs that have moved since this precision was last used.
static unsigned move_to(Evaluator *e, int level, Point point)
{
    unsigned moved = 0;
    for (int k = 0; k < MAX_INPUTS; k++)
        moved |= (unsigned)(point.u[k] != e->latest[level].u[k]) << k;
    e->latest[level] = point;
    return moved;
}

static Real fast_apply(const Primitive *p, Real a, Real b)
{
    return p->fast ? p->fast(a) : p->fast2(a, b);
}

// How far the value y moves with the arguments by (da, db). One side tells while the move is small.
static Real secant(const Primitive *p, Real a, Real b, Real y, Real da, Real db)
{
    if (da == 0 && db == 0)
        return 0;
    Real change = fabsl(fast_apply(p, a + da, b + db) - y);
    if (da + db > RELATIVE * fabsl(da ? a : b))
        change = fmaxl(change, fabsl(fast_apply(p, a - da, b - db) - y));
    return change;
}

// Every operation is charged a whole `ulp`, so that a secant's step is never rounded away.
static void fast_node(Evaluator *e, int i, const Point *point, Real ulp)
{
    const Node *node = &e->formula->nodes[i];
    const int *from = node->arguments;
    Real a = e->value[from[0]], b = e->value[from[1]], y = 0, error = 0;
    Real da = e->error[from[0]], db = e->error[from[1]];
    bool doubt = false;
    switch (node->operation) {
    case LITERAL:
        y = strcmp(node->text, "pi") ? strtold(node->text, NULL) : PI;
        ulp = strspn(node->text, "0123456789") == strlen(node->text) && y * ulp < 1 ? 0 : ulp;
        break;
    case INPUT:
        y = point->u[node->inputs / 2], ulp = 0;
        break;
    case ADD:
    case SUB:
        y = node->operation == ADD ? a + b : a - b, error = da + db;
        break;
    case MUL:
        y = a * b, error = fabsl(a) * db + fabsl(b) * da + da * db;
        break;
    case DIV:
        y = a / b, error = (da + fabsl(y) * db) / fabsl(b);
        break;
    case EDGE: // adding 0 clears the sign of a zero, which atan2 would heed
        y = a + 0, error = da, ulp = 0, doubt = EDGE_MARGIN * da > fabsl(a);
        break;
    case FLOOR:
        y = floorl(a), ulp = 0, doubt = EDGE_MARGIN * da > fminl(a - y, y + 1 - a);
        break;
    case SIGN:
        y = (a > 0) - (a < 0), ulp = 0;
        break;
    case PICK:
        y = e->value[from[a ? 1 : 2]], error = e->error[from[a ? 1 : 2]], ulp = 0;
        break;
    case CALL:
        y = fast_apply(node->primitive, a, b), ulp *= LIBRARY_ULPS;
        error = secant(node->primitive, a, b, y, da, 0) + secant(node->primitive, a, b, y, 0, db) +
                (node->primitive->absolute ? ulp : 0) + (a ? UNDERFLOW : 0);
        e->work += FAST_CALL * (node->primitive->cost || node->primitive->fast2 ? 4 : 1);
    }
    e->work += FAST_STEP;
    e->value[i] = y;
    e->error[i] = error + ulp * fabsl(y);
    e->doubt[i] = doubt || !(fabsl(y) <= DBL_MAX && error <= DBL_MAX);
}

static bool fast_pass(Evaluator *e, Point point, Sample *s)
{
    const Formula *f = e->formula;
    unsigned moved = move_to(e, 0, point);
    for (int i = 0; i < f->node_count; i++) {
        if (i >= e->valid[0] || f->nodes[i].inputs & moved)
            fast_node(e, i, &point, LDBL_EPSILON);
        if (e->doubt[i]) {
            e->valid[0] = i + 1;
            return false;
        }
    }
    e->valid[0] = f->node_count;
    for (int k = 0; k < f->edge_count; k++) {
        int i = f->edges[k];
        Real a = s->edge[k] = e->value[f->nodes[i].arguments[0]];
        s->branch[k] = f->nodes[i].operation == FLOOR ? e->value[i] : (a > 0) - (a < 0);
    }
    s->value = e->value[f->result] - e->offset;
    s->error = e->error[f->result];
    return true;
}

Real evaluate_rounding(Evaluator *e, Point point)
{
    for (int i = 0; i < e->formula->node_count; i++)
        fast_node(e, i, &point, DBL_EPSILON);
    e->valid[0] = 0;
    return e->error[e->formula->result];
}

static void ball_set(arb_ptr y, Real x)
{
    int exponent;
    arb_set_ui(y, (ulong)ldexpl(frexpl(fabsl(x), &exponent), FLINT_BITS));
    arb_mul_2exp_si(y, y, exponent - FLINT_BITS);
    if (x < 0)
        arb_neg(y, y);
}

static Real ball_middle(arb_srcptr x)
{
    MPFR_DECL_INIT(y, LDBL_MANT_DIG);
    if (arf_cmpabs_2exp_si(arb_midref(x), LDBL_MAX_EXP) > 0)
        return arf_sgn(arb_midref(x)) * (Real)INFINITY;
    if (arf_cmpabs_2exp_si(arb_midref(x), LDBL_MIN_EXP) < 0)
        return 0;
    arf_get_mpfr(y, arb_midref(x), MPFR_RNDN);
    return mpfr_get_ld(y, MPFR_RNDN);
}

// Whether a ball may be taken for the number that it holds: it is tiny, and none of the nodes
// before `end` is so extreme that a real difference could hide in it.
static bool is_point(const Evaluator *e, int level, arb_srcptr ball, int end)
{
    if (mag_cmp_2exp_si(arb_radref(ball), -ON_EDGE_BITS) > 0)
        return false;
    for (int i = 0; i < end; i++) {
        const Node *node = &e->formula->nodes[i];
        arb_srcptr x = e->balls[level] + i;
        if (!arb_contains_zero(x) && (arf_cmpabs_2exp_si(arb_midref(x), -EXTREME_BITS) < 0 ||
                                      arf_cmpabs_2exp_si(arb_midref(x), EXTREME_BITS) > 0))
            return false;
        if (node->primitive && node->primitive->saturates &&
            fabsl(ball_middle(e->balls[level] + node->arguments[0])) > SATURATED)
            return false;
    }
    return true;
}

static bool on_edge(const Evaluator *e, int level, arb_srcptr ball, int end)
{
    return level == PRECISIONS - 1 && is_point(e, level, ball, end);
}

// Fails where the node is an edge whose side is in doubt.
static bool ball_node(Evaluator *e, int level, int i, const Point *point)
{
    static void (*const arithmetic[])(arb_ptr, arb_srcptr, arb_srcptr, slong) = {
        [ADD] = arb_add, [SUB] = arb_sub, [MUL] = arb_mul, [DIV] = arb_div};
    const Node *node = &e->formula->nodes[i];
    const Primitive *p = node->primitive;
    arb_ptr all = e->balls[level], y = all + i;
    arb_srcptr a = all + node->arguments[0], b = all + node->arguments[1];
    slong bits = BITS[level];
    int cost = node->operation != CALL ? 1 : p->cost ? p->cost : BALL_CALL;
    e->work += BALL_STEP * cost * (level ? 4 : 1);
    switch (node->operation) {
    case LITERAL:
        if (arb_set_str(y, node->text, bits))
            arb_const_pi(y, bits);
        break;
    case INPUT:
        ball_set(y, point->u[node->inputs / 2]);
        break;
    case EDGE:
        arb_set(y, a);
        if (arb_is_exact(a) || !arb_contains_zero(a))
            break;
        arb_zero(y);
        return on_edge(e, level, a, i);
    case FLOOR:
        arb_floor(y, a, bits);
        if (arb_is_exact(y))
            break;
        ball_set(y, roundl(ball_middle(a)));
        return on_edge(e, level, a, i) && arb_contains(a, y);
    case SIGN:
        arb_sgn(y, a);
        break;
    case PICK:
        arb_set(y, arb_is_zero(a) ? all + node->arguments[2] : b);
        break;
    case CALL:
        p->ball ? p->ball(y, a, bits) : p->ball2(y, a, b, bits);
        break;
    default:
        arithmetic[node->operation](y, a, b, bits);
    }
    return true;
}

static void ball_result(Evaluator *e, int level, Sample *s)
{
    arb_t y;
    arb_init(y);
    ball_set(y, e->offset);
    arb_sub(y, e->balls[level] + e->formula->result, y, BITS[level]);
    bool zero = arb_contains_zero(y) && is_point(e, level, y, e->formula->node_count);
    s->value = zero ? 0 : ball_middle(y);
    arb_get_rad_arb(y, y);
    s->error = zero ? 0 : ball_middle(y) + LDBL_EPSILON * fabsl(s->value);
    arb_clear(y);
}

// Fails unless it finds a value, or that there is none.
static bool ball_pass(Evaluator *e, int level, Point point, Sample *s)
{
    const Formula *f = e->formula;
    unsigned moved = move_to(e, 1 + level, point);
    int valid = e->valid[1 + level], k = 0;
    bool huge = false;
    s->value = s->error = NAN;
    for (int j = 0; j < f->edge_count; j++)
        s->edge[j] = s->branch[j] = NAN;
    for (int i = 0; i < f->node_count; i++) {
        const Node *node = &f->nodes[i];
        arb_srcptr y = e->balls[level] + i;
        e->valid[1 + level] = i;
        if ((i >= valid || node->inputs & moved) && !ball_node(e, level, i, &point))
            return false;
        if (!arb_is_finite(y))
            return e->undefined = level == PRECISIONS - 1 && !huge;
        if (arf_cmpabs_2exp_si(arb_midref(y), DBL_MAX_EXP) >= 0 && !arb_contains_zero(y))
            huge = e->overflowed = true;
        if (k < f->edge_count && f->edges[k] == i) {
            bool whole = node->operation == FLOOR;
            s->edge[k] = ball_middle(whole ? e->balls[level] + node->arguments[0] : y);
            s->branch[k++] = whole ? ball_middle(y) : arf_sgn(arb_midref(y));
        }
    }
    e->valid[1 + level] = f->node_count;
    ball_result(e, level, s);
    return true;
}

// Gives the fast pass the edge at which it stopped, to keep while that edge's inputs stand still.
static void lend_edge(Evaluator *e, int level)
{
    int i = e->valid[0] - 1;
    Operation operation = e->formula->nodes[i].operation;
    if (!e->doubt[i] || (operation != EDGE && operation != FLOOR) || i >= e->valid[1 + level])
        return;
    arb_srcptr ball = e->balls[level] + i;
    Real y = e->value[i] = ball_middle(ball);
    e->error[i] = operation == EDGE ? LDBL_EPSILON * fabsl(y) : 0;
    e->doubt[i] = !arb_is_zero(ball) && !(arb_rel_accuracy_bits(ball) > LDBL_MANT_DIG &&
                                          fabsl(y) > DBL_MIN && fabsl(y) < 1 / LDBL_EPSILON);
}

void evaluate(Evaluator *e, Point point, Real need, Sample *s)
{
    e->undefined = false;
    bool settled = fast_pass(e, point, s);
    for (int level = 0; level < PRECISIONS; level++) {
        if (settled && (s->error <= need || s->error <= RELATIVE * fabsl(s->value)))
            return;
        settled = ball_pass(e, level, point, s);
        lend_edge(e, level);
    }
}
