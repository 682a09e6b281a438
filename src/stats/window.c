/* The series is cut into blocks as long as a window, so each window is the end of one block and
 * the start of the next. Running sums from each cut, both ways, then serve every window, and unlike
 * the paper's recurrence they never subtract a point that has left: no error builds up. */
#include "stats/regression.h"

#include <assert.h>

#define POINT_OPERATIONS 500 /* a dozen nodes or so for each window */

/* The sums of y, and of y times its distance from the cut. */
typedef struct {
    NodeId plain, moment;
} WindowSums;

static WindowSums extended(Graph *graph, WindowSums sums, NodeId y, double distance)
{
    NodeId moment = graph_apply(graph, OP_MUL, graph_exact(graph, distance), y);
    return (WindowSums){graph_apply(graph, OP_ADD, sums.plain, y),
                        graph_apply(graph, OP_ADD, sums.moment, moment)};
}

/* level = sum(y) / (2H + 1), and slope = sum(j y) / (H (H + 1) (2H + 1) / 3) for j = -H ... H. */
void regression_windows(Graph *graph, Arena *arena, Work *work, const NodeId *y, size_t count,
                        size_t half, NodeId *rows)
{
    assert(half > 0 && 2 * half < count);
    size_t width = 2 * half + 1;
    NodeId points = graph_exact(graph, (double)width);
    NodeId squares = graph_apply(
        graph, OP_DIV,
        graph_apply(graph, OP_MUL, points, graph_exact(graph, (double)(half * (half + 1)))),
        graph_exact(graph, 3));
    /* before[k] is of the k points before the cut. */
    WindowSums *before = arena_zeroed(arena, width + 1, sizeof *before);
    for (size_t cut = width; cut <= count; cut += width) {
        for (size_t k = 1; k <= width; k++)
            before[k] = extended(graph, before[k - 1], y[cut - k], -(double)k);
        WindowSums after = {NODE_ZERO, NODE_ZERO};
        for (size_t k = 0; k < width && cut + k <= count; k++) {
            if (!work_spend(work, POINT_OPERATIONS) || graph->fault.kind)
                return;
            if (k > 0)
                after = extended(graph, after, y[cut + k - 1], (double)k - 1);
            NodeId plain = graph_apply(graph, OP_ADD, before[width - k].plain, after.plain);
            NodeId moment = graph_apply(graph, OP_ADD, before[width - k].moment, after.moment);
            NodeId to_cut = graph_exact(graph, (double)half + 1 - (double)k);
            moment = graph_apply(graph, OP_ADD, moment, graph_apply(graph, OP_MUL, to_cut, plain));
            NodeId *row = rows + 2 * (cut + k - width);
            row[0] = graph_apply(graph, OP_DIV, plain, points);
            row[1] = graph_apply(graph, OP_DIV, moment, squares);
        }
    }
}
