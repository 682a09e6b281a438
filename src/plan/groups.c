#include "plan/groups.h"

#include "graph/transform.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define UNUSED UINT32_MAX
#define MANY (UINT32_MAX - 1)
#define LARGEST_MELTED_EXPONENT 64 /* a higher one could take a single factor out of range */
/* A transform with more used bins than this, or more weights between them, stays a transform. */
#define MOST_BINS_AS_SUMS 32
#define MOST_BIN_WEIGHTS 3e6
/* of the largest: the rounding of a twiddle that is 0 */
#define NEGLIGIBLE_WEIGHT (8 * DBL_EPSILON)

typedef struct {
    Graph *graph;
    Arena *arena;
    Walk walk;
    Groups groups;
    size_t share_count, share_capacity;
    Complex **bin_weights; /* for each transform that is a member */
    bool is_careful;
} Finder;

static bool is_measured(const Finder *finder, NodeId id)
{
    return finder->graph->nodes[id].slot != 0;
}

static uint32_t position_of(const Finder *finder, NodeId id)
{
    return finder->graph->nodes[id].slot - 1;
}

static bool fits(const Finder *finder, const Node *node, GroupKind kind)
{
    switch (node->op) {
    case OP_NEG:
    case OP_COPY:
        return kind != GROUP_NONE;
    case OP_ADD:
    case OP_SUB:
    case OP_FOURIER:
    case OP_BIN:
        return kind == GROUP_SUM;
    case OP_MUL:
    case OP_DIV:
        if (kind == GROUP_SUM && !finder->is_careful)
            return !is_measured(finder, node->arg[1]) ||
                   (node->op == OP_MUL && !is_measured(finder, node->arg[0]));
        return kind == GROUP_PRODUCT;
    case OP_POW: {
        double exponent = graph_value(finder->graph, node->arg[1]);
        return kind == GROUP_PRODUCT && !is_measured(finder, node->arg[1]) &&
               exponent == floor(exponent) && fabs(exponent) <= LARGEST_MELTED_EXPONENT;
    }
    default:
        return false;
    }
}

/* Each node's `head` gathers its users' group, and then becomes its own. */
static void choose_group(Finder *finder, uint32_t position)
{
    Member *members = finder->groups.members, *member = &members[position];
    NodeId id = finder->walk.nodes[position];
    const Node *node = &finder->graph->nodes[id];
    if (member->head < MANY && fits(finder, node, members[member->head].kind)) {
        member->kind = members[member->head].kind;
    } else {
        member->head = position;
        member->kind = node->op == OP_FOURIER              ? GROUP_NONE
                       : fits(finder, node, GROUP_SUM)     ? GROUP_SUM
                       : fits(finder, node, GROUP_PRODUCT) ? GROUP_PRODUCT
                                                           : GROUP_NONE;
    }
    uint32_t user = member->kind == GROUP_NONE ? MANY : member->head;
    size_t count;
    const NodeId *operands = graph_operands(finder->graph, id, &count);
    for (size_t i = 0; i < count; i++) {
        if (!is_measured(finder, operands[i]))
            continue;
        uint32_t *head = &members[position_of(finder, operands[i])].head;
        *head = *head == UNUSED || *head == user ? user : MANY;
    }
}

static void add_share(Finder *finder, uint32_t head, Share share)
{
    Member *group = &finder->groups.members[head];
    finder->groups.shares =
        arena_reserve(finder->arena, finder->groups.shares, &finder->share_capacity,
                      finder->share_count + 1, sizeof(Share));
    share.next = group->first_share;
    finder->groups.shares[finder->share_count++] = share;
    group->first_share = (uint32_t)finder->share_count;
}

/* Gives `amount` of a node to the group of `head`. */
static inline void give_as(Finder *finder, uint32_t head, NodeId id, long double amount,
                           bool divides)
{
    Member *group = &finder->groups.members[head];
    if (!is_measured(finder, id) && finder->is_careful) {
        add_share(finder, head, (Share){SHARE_PRECISE, id, .divides = divides, (double)amount});
        return;
    }
    if (!is_measured(finder, id)) {
        long double value = graph_value(finder->graph, id);
        if (group->kind == GROUP_SUM)
            group->amount += amount * value;
        else if (divides && value == 0 && graph_is_exact(finder->graph, id))
            group->amount = NAN;
        else
            group->amount *= amount == 1 ? value : amount == -1 ? 1 / value : powl(value, amount);
        return;
    }
    uint32_t position = position_of(finder, id);
    Member *member = &finder->groups.members[position];
    if (member->head == head) {
        member->amount += amount;
        member->divides = member->divides || divides;
    } else {
        add_share(finder, head, (Share){position, .divides = divides, (double)amount});
    }
}

static void give(Finder *finder, uint32_t head, NodeId id, long double amount)
{
    give_as(finder, head, id, amount, false);
}

/* The adjoint transform turns weights on the bins into weights on the points. */
static void give_points(Finder *finder, uint32_t head, NodeId header, const Complex *weights,
                        size_t bin, double amount)
{
    size_t count;
    const NodeId *operands = graph_operands(finder->graph, header, &count);
    bool is_inverse = finder->graph->nodes[header].flags & NODE_INVERSE;
    Arena *scratch = &finder->graph->scratch;
    ArenaMark mark = arena_mark(scratch);
    Transform transform = transform_make(scratch, count / 2);
    Complex *points = arena_zeroed(scratch, transform.size, sizeof(Complex));
    if (weights)
        memcpy(points, weights, count / 2 * sizeof *points);
    else
        points[bin / 2] = bin % 2 ? (Complex){0, amount} : (Complex){amount, 0};
    transform_run(&transform, points, !is_inverse, NULL);

    double largest = 0, divisor = is_inverse ? (double)count / 2 : 1;
    for (size_t j = 0; j < count / 2; j++)
        largest = fmax(largest, fabs(points[j].re) + fabs(points[j].im));
    for (size_t i = 0; i < count; i++) {
        double weight = i % 2 ? points[i / 2].im : points[i / 2].re;
        if (fabs(weight) > NEGLIGIBLE_WEIGHT * largest)
            give(finder, head, operands[i], weight / divisor);
    }
    arena_release(scratch, mark);
}

static void spread_bin(Finder *finder, uint32_t head, const Node *bin, double amount)
{
    uint32_t header = position_of(finder, bin->arg[0]);
    const Member *transform = &finder->groups.members[header];
    if (transform->head != head || !finder->bin_weights) {
        if (transform->is_kept)
            add_share(finder, head, (Share){header, bin->arg[1], .amount = amount});
        else
            give_points(finder, head, bin->arg[0], NULL, bin->arg[1], amount);
        return;
    }
    Complex **weights = &finder->bin_weights[header];
    if (!*weights)
        *weights = arena_zeroed(finder->arena, finder->graph->nodes[bin->arg[0]].arg[1] / 2,
                                sizeof(Complex));
    Complex *weight = &(*weights)[bin->arg[1] / 2];
    *(bin->arg[1] % 2 ? &weight->im : &weight->re) += amount;
}

static void spread_sum(Finder *finder, uint32_t position, uint32_t head, long double amount)
{
    NodeId id = finder->walk.nodes[position];
    const Node *node = &finder->graph->nodes[id];
    NodeId a = node->arg[0], b = node->arg[1];
    if (node->op == OP_BIN) {
        spread_bin(finder, head, node, (double)amount);
    } else if (node->op == OP_FOURIER && finder->bin_weights) {
        give_points(finder, head, id, finder->bin_weights[position], 0, 0);
    } else if (node->op == OP_MUL) {
        bool is_first = is_measured(finder, a);
        give(finder, head, is_first ? a : b, amount * graph_value(finder->graph, is_first ? b : a));
    } else if (node->op == OP_DIV) {
        give(finder, head, a, amount / graph_value(finder->graph, b));
    } else {
        give(finder, head, a, node->op == OP_NEG ? -amount : amount);
        if (node->op == OP_ADD || node->op == OP_SUB)
            give(finder, head, b, node->op == OP_SUB ? -amount : amount);
    }
}

static void spread_product(Finder *finder, uint32_t position, uint32_t head, long double amount)
{
    const Node *node = &finder->graph->nodes[finder->walk.nodes[position]];
    bool divides = finder->groups.members[position].divides;
    if (node->op == OP_NEG && fmodl(amount, 2) != 0)
        finder->groups.members[head].amount *= -1;
    double power = node->op == OP_POW ? graph_value(finder->graph, node->arg[1]) : 1;
    give_as(finder, head, node->arg[0], amount * power, divides || power < 0);
    if (node->op == OP_MUL || node->op == OP_DIV)
        give_as(finder, head, node->arg[1], node->op == OP_DIV ? -amount : amount,
                divides || node->op == OP_DIV);
}

static void choose_groups(Finder *finder, const NodeId *roots, size_t count)
{
    Member *members = finder->groups.members;
    for (uint32_t i = 0; i < finder->walk.count; i++) {
        const Node *node = &finder->graph->nodes[finder->walk.nodes[i]];
        members[i].head = UNUSED;
        if (node->op == OP_BIN) {
            Member *transform = &members[position_of(finder, node->arg[0])];
            transform->is_kept =
                ++transform->amount > MOST_BINS_AS_SUMS ||
                (transform->amount > 2 &&
                 transform->amount * finder->graph->nodes[node->arg[0]].arg[1] > MOST_BIN_WEIGHTS);
        }
        if (node->op == OP_FOURIER && !finder->bin_weights)
            finder->bin_weights =
                arena_zeroed(finder->arena, finder->walk.count, sizeof(Complex *));
    }
    for (size_t i = 0; i < count; i++)
        if (is_measured(finder, roots[i]))
            members[position_of(finder, roots[i])].head = MANY;
    for (uint32_t i = (uint32_t)finder->walk.count; i-- > 0;)
        choose_group(finder, i);
}

Groups groups_find(Graph *graph, Arena *arena, Walk walk, const NodeId *roots, size_t count,
                   bool is_careful)
{
    Finder finder = {.graph = graph, .arena = arena, .walk = walk, .is_careful = is_careful};
    Member *members = finder.groups.members = arena_zeroed(arena, walk.count, sizeof(Member));
    choose_groups(&finder, roots, count);
    for (uint32_t i = 0; i < walk.count; i++)
        finder.share_capacity += members[i].head == i;
    finder.groups.shares = arena_alloc(arena, finder.share_capacity, sizeof(Share));
    for (uint32_t i = 0; i < walk.count; i++)
        members[i].amount = members[i].head == i && members[i].kind == GROUP_PRODUCT;
    for (uint32_t i = (uint32_t)walk.count; i-- > 0;) {
        long double amount = members[i].head == i ? 1 : members[i].amount;
        if (members[i].kind == GROUP_SUM)
            spread_sum(&finder, i, members[i].head, amount);
        else if (members[i].kind == GROUP_PRODUCT)
            spread_product(&finder, i, members[i].head, amount);
    }
    return finder.groups;
}
