#include "lang/label.h"

#include "lang/state.h"

/* The first number of a run that fits `value`, or 0 where the numbers are used up. */
static uint32_t run_for(Labels *labels, Symbol *symbol, const Value *value)
{
    size_t count = value_node_count(value);
    if (symbol->run) {
        const LabelRun *run = &labels->runs[symbol->run - 1];
        if (run->rank == value->rank && run->columns == value->columns &&
            run->is_complex == value->is_complex &&
            (run->is_complex ? run->count == count : run->count >= count))
            return run->first;
    }
    size_t first = 1;
    if (labels->count)
        first =
            (size_t)labels->runs[labels->count - 1].first + labels->runs[labels->count - 1].count;
    if (first + count > UINT32_MAX)
        return 0;
    labels->runs =
        memory_reserve(labels->runs, &labels->capacity, labels->count + 1, sizeof(LabelRun));
    labels->runs[labels->count++] = (LabelRun){(uint32_t)first, (uint32_t)count, symbol->index,
                                               value->columns,  value->rank,     value->is_complex};
    symbol->run = (uint32_t)labels->count;
    return (uint32_t)first;
}

void label_inputs(Session *session, Symbol *symbol, const Value *value)
{
    const Graph *graph = &session->graph;
    const NodeId *nodes = value_nodes(value);
    uint32_t first = 0;
    for (size_t i = 0; i < value_node_count(value); i++) {
        if (graph->nodes[nodes[i]].op != OP_INPUT || graph_input_of(graph, nodes[i])->name)
            continue;
        if (!first)
            first = run_for(&session->labels, symbol, value);
        if (!first)
            return;
        Input *input = graph_input_of(graph, nodes[i]);
        input->name = first + (uint32_t)i;
        input->unit = unit_is_awake(value->unit) ? value_node_unit(value, i) : UNIT_NONE;
    }
}

static const LabelRun *run_of(const Session *session, NodeId input)
{
    const Labels *labels = &session->labels;
    uint32_t name = graph_input_of(&session->graph, input)->name;
    if (!name)
        return NULL;
    size_t low = 0, high = labels->count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        if (labels->runs[middle].first <= name)
            low = middle;
        else
            high = middle;
    }
    return &labels->runs[low];
}

const Symbol *label_symbol(const Session *session, NodeId input)
{
    const LabelRun *run = run_of(session, input);
    return run ? session->symbols.all[run->symbol] : NULL;
}

const char *label_text(Session *session, NodeId input)
{
    const LabelRun *run = run_of(session, input);
    if (!run)
        return NULL;
    Value shape = {.rows = (run->count >> run->is_complex) / run->columns,
                   .columns = run->columns,
                   .rank = run->rank,
                   .is_complex = run->is_complex};
    return label_node(&session->arena, session->symbols.all[run->symbol]->name.text, &shape,
                      graph_input_of(&session->graph, input)->name - run->first);
}

const char *label_element(Arena *arena, const char *name, int rank, size_t columns, size_t index)
{
    if (rank == 2)
        return message_format(arena, "%s[%zu, %zu]", name, index / columns, index % columns);
    return rank ? message_format(arena, "%s[%zu]", name, index) : name;
}

const char *label_node(Arena *arena, const char *name, const Value *value, size_t index)
{
    size_t count = value_count(value);
    const char *text = label_element(arena, name, value->rank, value->columns, index % count);
    return value->is_complex ? message_format(arena, "%s(%s)", index < count ? "re" : "im", text)
                             : text;
}
