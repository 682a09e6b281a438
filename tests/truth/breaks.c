#include "breaks.h"

#include <math.h>
#include <stdlib.h>

static const Real GOLDEN = 0.381966011250105L;
enum { ROOMY = 8 };                 // times its even share of the breaks, which one cell may take
static const Real END_CELL = 1e-4L; // a thin cell at each end shows which way the edges lead there

typedef struct {
    Evaluator *evaluator;
    const Line *line;
    Breaks *breaks;
    int limit; // on the count, until the next cell
} Search;

typedef struct {
    Real place;
    Sample sample;
} Probe;

Point line_point(const Line *line, Real place)
{
    Point point = line->to;
    for (int k = 0; k < MAX_INPUTS && place < 1; k++)
        point.u[k] = line->from.u[k] + place * (line->to.u[k] - line->from.u[k]);
    return point;
}

static void probe(const Search *s, Real place, Probe *p)
{
    p->place = place;
    evaluate(s->evaluator, line_point(s->line, place), INFINITY, &p->sample);
}

static void record(const Search *s, Real place, bool dip)
{
    if (s->breaks->count < s->limit)
        s->breaks->at[s->breaks->count++] = (struct Break){place, dip};
}

static const Node *edge_node(const Search *s, int k)
{
    const Formula *f = s->evaluator->formula;
    return &f->nodes[f->edges[k]];
}

static bool differ(const Probe *a, const Probe *b, int k)
{
    Real x = a->sample.branch[k], y = b->sample.branch[k];
    return x != y && !(isnan(x) && isnan(y));
}

// Narrows [a, b] about a crossing of edge k, by false position with every third step a bisection.
// Each step aims a little past the crossing, so that the bracket closes from both sides.
static void close_in(const Search *s, int k, Probe *a, Probe *b, Probe *spare)
{
    Real level = 0, margin = s->breaks->resolution / 3;
    if (edge_node(s, k)->operation == FLOOR)
        level = a->sample.branch[k] + (b->sample.branch[k] > a->sample.branch[k]);
    Real left = a->sample.edge[k] - level, right = b->sample.edge[k] - level;
    for (int step = 1, side = 0; b->place - a->place > s->breaks->resolution; step++) {
        Real width = b->place - a->place, part = left / (left - right);
        if (step % 3 == 0 || !(part > 0 && part < 1))
            part = 0.5;
        probe(s, a->place + part * width + (part < 0.5 ? margin : -margin), spare);
        if (differ(a, spare, k)) {
            *b = *spare, right = b->sample.edge[k] - level;
            left /= side > 0 ? 2 : 1, side = 1;
        } else {
            *a = *spare, left = a->sample.edge[k] - level;
            right /= side < 0 ? 2 : 1, side = -1;
        }
    }
}

// The first edge that differs is followed, since those before it leave it continuous.
static void find_crossings(const Search *s, const Probe *from, const Probe *to)
{
    Probe a, b, spare, rest;
    for (int k = 0; k < s->evaluator->formula->edge_count; k++) {
        if (!(edge_node(s, k)->inputs & s->breaks->required) || !differ(from, to, k))
            continue;
        if (s->breaks->count == s->limit)
            return;
        a = *from, b = *to;
        close_in(s, k, &a, &b, &spare);
        record(s, (a.place + b.place) / 2, false);
        find_crossings(s, from, &a);
        rest = b, from = &rest, k = -1;
    }
}

// Where edge k turns back at the middle of three probes, and might reach its next level between
// them, a golden-section search goes down until it crosses or is seen to level out.
static void find_dip(const Search *s, int k, const Probe *a, const Probe *middle, const Probe *b)
{
    Real centre = middle->sample.edge[k], side = a->sample.edge[k] > centre ? 1 : -1;
    Real level = edge_node(s, k)->operation == FLOOR ? middle->sample.branch[k] + (side < 0) : 0;
    Real place[2] = {a->place, b->place}, least = side * (centre - level);
    Real height[2] = {side * (a->sample.edge[k] - level), side * (b->sample.edge[k] - level)};
    // A square root's cusp that reaches the level rises by under half between samples.
    if (!(least > 0 && height[0] > least && height[1] >= least) ||
        fmaxl(height[0], height[1]) < 1.25L * least)
        return;
    Probe best = *middle, next;
    while (place[1] - place[0] > s->breaks->resolution && least > 0 &&
           fmaxl(height[0], height[1]) > 1.05L * least) {
        int wide = place[1] - best.place > best.place - place[0];
        probe(s, best.place + GOLDEN * (place[wide] - best.place), &next);
        Real reached = side * (next.sample.edge[k] - level);
        if (reached < least) {
            place[!wide] = best.place, height[!wide] = least;
            best = next, least = reached;
        } else {
            place[wide] = next.place, height[wide] = reached;
        }
    }
    if (least >= 0 && place[1] - place[0] < (b->place - a->place) / 4) // else the cells resolve it
        record(s, best.place, true);
    if (differ(middle, &best, k)) {
        find_crossings(s, a, &best);
        find_crossings(s, &best, b);
    }
}

static int by_place(const void *a, const void *b)
{
    Real x = ((const struct Break *)a)->place, y = ((const struct Break *)b)->place;
    return (x > y) - (x < y);
}

void breaks_find(Evaluator *e, const Line *line, int cells, Breaks *breaks)
{
    Search s = {e, line, breaks, 0};
    Probe ring[3];
    bool any = false;
    for (int k = 0; k < e->formula->edge_count; k++)
        any |= (edge_node(&s, k)->inputs & breaks->required) != 0;
    for (int i = 0; any && i <= cells + 2 && breaks->count < breaks->limit; i++) {
        Probe *now = &ring[i % 3], *last = &ring[(i + 2) % 3];
        // The inner places are uneven, so as to miss round numbers.
        Real inner = (i - 1 + GOLDEN / 7) / cells;
        probe(&s, i < 2 ? i * END_CELL : i > cells ? 1 - (cells + 2 - i) * END_CELL : inner, now);
        // A cell with endless steps, as mod(1, x) has, must leave room for the cells after it.
        int left = breaks->limit - breaks->count, share = ROOMY * left / (cells + 3 - i) + 1;
        s.limit = breaks->count + (share < (left + 3) / 4 ? share : (left + 3) / 4);
        if (i > 0)
            find_crossings(&s, last, now);
        if (i > 0 && breaks->count == s.limit) {
            breaks->crowded[0] = fminl(breaks->crowded[0], last->place);
            breaks->crowded[1] =
                fmaxl(breaks->crowded[1], breaks->count == breaks->limit ? 1 : now->place);
        }
        for (int k = 0; i > 1 && k < e->formula->edge_count; k++)
            if (edge_node(&s, k)->inputs & breaks->required)
                find_dip(&s, k, &ring[(i + 1) % 3], last, now);
    }
    qsort(breaks->at, (size_t)breaks->count, sizeof *breaks->at, by_place);
}
