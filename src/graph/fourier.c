#include "graph/fourier.h"

#include "graph/store.h"
#include "graph/transform.h"

#include <float.h>
#include <math.h>

/* Up to here a transform is written out as sums, so that what is exact stays exact. */
enum { WRITTEN_OUT_POINTS = 32 };

static NodeId twiddle_node(Graph *graph, double part)
{
    if (2 * part == floor(2 * part))
        return graph_exact(graph, part);
    NodeId size = graph_rounded(graph, fabs(part), 0);
    return part < 0 ? graph_apply(graph, OP_NEG, size, size) : size;
}

static void write_out(Graph *graph, const NodeId *points, size_t n, bool inverse, size_t count,
                      NodeId *bins)
{
    NodeId twiddles[WRITTEN_OUT_POINTS][3], row[2][2 * WRITTEN_OUT_POINTS];
    for (size_t k = 0; k < n; k++) {
        Complex twiddle = transform_twiddle(inverse ? n - k : k, n);
        twiddles[k][0] = twiddle_node(graph, twiddle.re);
        twiddles[k][1] = twiddle_node(graph, twiddle.im);
        twiddles[k][2] = twiddle_node(graph, -twiddle.im);
    }
    NodeId divisor = inverse ? graph_exact(graph, (double)n) : NODE_ONE;
    for (size_t k = 0; k < count; k++) {
        for (size_t j = 0; j < n; j++) {
            const NodeId *twiddle = twiddles[j * k % n];
            row[0][2 * j] = row[1][2 * j + 1] = twiddle[0];
            row[1][2 * j] = twiddle[1];
            row[0][2 * j + 1] = twiddle[2];
        }
        for (size_t part = 0; part < 2; part++) {
            NodeId sum = graph_dot(graph, row[part], 1, points, 1, 2 * n);
            bins[2 * k + part] = graph_apply(graph, OP_DIV, sum, divisor);
        }
    }
}

/* A power of two near the largest point: dividing by it keeps the squared errors in range. */
static double scale_of(const Graph *graph, const NodeId *points, size_t count)
{
    double largest = DBL_MIN;
    for (size_t i = 0; i < count; i++)
        largest = fmax(largest, fabs(graph_value(graph, points[i])));
    return ldexp(1, ilogb(fmin(largest, DBL_MAX)));
}

static void add_transform(Graph *graph, const NodeId *points, size_t n, bool inverse, bool is_real,
                          NodeId *bins)
{
    ArenaMark mark = arena_mark(&graph->scratch);
    Transform transform = transform_make(&graph->scratch, n);
    Complex *values = arena_alloc(&graph->scratch, transform.size, sizeof(Complex));
    double *variance = arena_alloc(&graph->scratch, transform.size, sizeof(double));
    double scale = scale_of(graph, points, 2 * n), divisor = inverse ? (double)n : 1;
    Node header = {.op = OP_FOURIER, .flags = inverse ? NODE_INVERSE : 0};
    for (size_t j = 0; j < n; j++) {
        const Node *re = &graph->nodes[points[2 * j]], *im = &graph->nodes[points[2 * j + 1]];
        values[j] = (Complex){re->value / scale, im->value / scale};
        header.noise += (re->noise + im->noise) / divisor;
    }
    transform_run(&transform, values, inverse, variance);
    graph->work += transform_cost(&transform);

    NodeId id = store_list(graph, header, points, 2 * n);
    Node bin = {.op = OP_BIN, .arg = {id}, .flags = graph->nodes[id].flags & NODE_PASSED_ON};
    for (size_t i = 0; i < (is_real ? n / 2 + 1 : n) * 2; i++) {
        size_t k = i / 2;
        bin.arg[1] = (uint32_t)i;
        bin.value = (i % 2 ? values[k].im : values[k].re) / divisor * scale + 0.0;
        bin.noise = header.noise + sqrt(variance[k]) / divisor * scale;
        if (!isfinite(bin.value) && !(bin.flags & NODE_SINGULAR))
            graph_fail(graph, FAULT_OVERFLOW, NODE_NONE);
        bool vanishes = is_real && i % 2 && (k == 0 || 2 * k == n);
        bins[i] = vanishes || id == NODE_ONE ? NODE_ZERO : store_add(graph, bin);
    }
    arena_release(&graph->scratch, mark);
}

void graph_fourier(Graph *graph, const NodeId *points, size_t n, bool inverse, NodeId *bins)
{
    bool is_real = true;
    for (size_t j = 0; j < n; j++)
        is_real = is_real && points[2 * j + 1] == NODE_ZERO;
    if (n == 0)
        return;
    if (n <= WRITTEN_OUT_POINTS)
        write_out(graph, points, n, inverse, is_real ? n / 2 + 1 : n, bins);
    else
        add_transform(graph, points, n, inverse, is_real, bins);

    /* The upper half of a real signal's spectrum mirrors the lower. */
    for (size_t k = n / 2 + 1; is_real && k < n; k++) {
        bins[2 * k] = bins[2 * (n - k)];
        bins[2 * k + 1] = graph_apply(graph, OP_NEG, bins[2 * (n - k) + 1], 0);
    }
}
