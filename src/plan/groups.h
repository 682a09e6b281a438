/* The first half of building a plan: which nodes of the graph melt into one sum or product.
 *
 * A node joins a group when all its users are in that group. So nothing is computed twice, and two
 * passes from the roots down give each group its terms, in time linear in the graph. */
#ifndef VA_PLAN_GROUPS_H
#define VA_PLAN_GROUPS_H

#include "graph/walk.h"

typedef enum { GROUP_NONE, GROUP_SUM, GROUP_PRODUCT } GroupKind;

#define SHARE_PRECISE UINT32_MAX

/* A term of a sum with its weight, or a factor of a product with its exponent. */
typedef struct {
    uint32_t position; /* in the walk, or SHARE_PRECISE */
    uint32_t bin;      /* where that is a kept transform; or the precise node */
    uint32_t next;     /* the group's next share, plus one */
    bool divides;      /* it is a factor of some divisor, even if its exponents cancel */
    double amount;
} Share;

/* One for each node of the walk. */
typedef struct {
    long double amount;   /* of a member: its weight or exponent; of a head: the group's constant */
    uint32_t head;        /* the position of its group's last node; its own where it is no member */
    uint32_t first_share; /* of a head, plus one */
    uint8_t kind;         /* of its group */
    bool is_kept;         /* a transform with too many used bins to write each as a sum */
    bool divides;         /* as of a share */
} Member;

typedef struct {
    Member *members;
    Share *shares;
} Groups;

/* `walk` is the open walk of the roots' measured nodes. For a careful plan, precise nodes are
 * shares too, and no part of a weight or a constant. */
Groups groups_find(Graph *graph, Arena *arena, Walk walk, const NodeId *roots, size_t count,
                   bool is_careful);

#endif
