#include "stats/codata.h"

#include <math.h>
#include <string.h>
#include <strings.h>

const CodataConstant *codata_find(const char *name)
{
    for (size_t i = 0; i < CODATA_SYMBOLS; i++)
        if (strcmp(codata_symbols[i].symbol, name) == 0)
            return &codata_constants[codata_symbols[i].constant];
    for (size_t i = 0; i < CODATA_CONSTANTS; i++)
        if (strcasecmp(codata_constants[i].name, name) == 0)
            return &codata_constants[i];
    return NULL;
}

/* The relative error's slope by each input. */
static void find_loadings(const CodataConstant *constant, double loadings[CODATA_BASES])
{
    memset(loadings, 0, CODATA_BASES * sizeof(double));
    for (size_t i = 0; i < constant->count; i++) {
        CodataTerm power = codata_terms[constant->first + i];
        const CodataBase *base = &codata_bases[power.index];
        for (size_t k = 0; k < base->count; k++) {
            CodataTerm term = codata_terms[base->first + k];
            loadings[term.index] += power.weight * term.weight;
        }
    }
}

double codata_deviation(const CodataConstant *constant)
{
    double loadings[CODATA_BASES], sum = 0;
    find_loadings(constant, loadings);
    for (size_t k = 0; k < CODATA_BASES; k++)
        sum += loadings[k] * loadings[k];
    return fabs(constant->value) * sqrt(sum);
}

void codata_make_inputs(Graph *graph, NodeId inputs[CODATA_BASES])
{
    for (size_t k = 0; k < CODATA_BASES; k++)
        inputs[k] = graph_input(graph, NODE_ZERO,
                                (Input){.deviation = 1,
                                        .law = LAW_NORMAL,
                                        .group = UINT32_MAX - codata_bases[k].group});
}

/* A precise 0 that carries the constant's rounding: the error of a rounded 1, scaled up. */
static NodeId rounding_of(Graph *graph, const CodataConstant *constant)
{
    uint64_t fingerprint;
    memcpy(&fingerprint, &constant->value, sizeof fingerprint);
    NodeId one = graph_rounded(graph, 1, fingerprint);
    double scale = constant->value * constant->rounding / graph->nodes[one].noise;
    return graph_apply(graph, OP_MUL, graph_apply(graph, OP_SUB, one, NODE_ONE),
                       graph_exact(graph, scale));
}

NodeId codata_error(Graph *graph, const CodataConstant *constant, const NodeId inputs[CODATA_BASES])
{
    double loadings[CODATA_BASES];
    NodeId weights[CODATA_BASES];
    find_loadings(constant, loadings);
    for (size_t k = 0; k < CODATA_BASES; k++)
        weights[k] = graph_exact(graph, constant->value * loadings[k]);
    return graph_apply(graph, OP_ADD, rounding_of(graph, constant),
                       graph_dot(graph, weights, 1, inputs, 1, CODATA_BASES));
}
