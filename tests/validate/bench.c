/* The two ways in which an experiment reaches va: by nodes of a graph, or by statements. */
#include "validate/lab.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const Result missing = {.mean = NAN, .deviation = NAN, .nominal = NAN, .bias = NAN};

void bench_open(Bench *bench, Method method)
{
    Settings settings = engine_defaults();
    settings.method = method;
    graph_init(&bench->graph);
    bench->engine = engine_new(&bench->graph, settings);
    bench->empty = graph_mark(&bench->graph);
}

void bench_close(Bench *bench)
{
    engine_free(bench->engine);
    graph_free(&bench->graph);
}

void bench_clear(Bench *bench)
{
    graph_rewind(&bench->graph, bench->empty);
    bench->graph.fault = (Fault){FAULT_NONE, NODE_NONE};
}

NodeId bench_input(Bench *bench, NodeId centre, double deviation)
{
    return graph_input(&bench->graph, centre, (Input){.deviation = deviation, .law = LAW_NORMAL});
}

Failure bench_evaluate(Bench *bench, const NodeId *roots, size_t count, Result *results)
{
    Refusal refusal = {.failure = FAILURE_ARGUMENT};
    if (bench->graph.fault.kind == FAULT_NONE &&
        engine_evaluate(bench->engine, roots, count, results, &refusal))
        return FAILURE_NONE;
    for (size_t i = 0; i < count; i++)
        results[i] = missing;
    return refusal.failure;
}

NodeId bench_feed_back(Bench *bench, const Result *result)
{
    if (isnan(result->mean)) {
        graph_fail(&bench->graph, FAULT_UNDEFINED, NODE_NONE);
        return NODE_ZERO;
    }
    return bench_input(bench, graph_exact(&bench->graph, result->mean), result->deviation);
}

void statement_evaluate(Session *session, const char *text, size_t count, Result *results)
{
    Source source = {.text = text, .length = strlen(text)};
    Outcome outcome;
    bool is_answered = session_next(session, &source, &outcome) && outcome.kind == OUTCOME_VALUE &&
                       value_count(&outcome.value) == count && session_evaluate(session, &outcome);
    if (!is_answered)
        fprintf(stderr, "validate: no answer to %.200s\n", text);
    for (size_t i = 0; i < count; i++)
        results[i] = is_answered ? outcome.results[i] : missing;
}
