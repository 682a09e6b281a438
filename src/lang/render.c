/* Decides which parts of a formula get names. Written out in full, a graph can be exponentially
 * long, and a ± that is written twice would read back as two inputs. */
#include "lang/render.h"

#include "lang/statistics.h"
#include "lang/tidy.h"
#include "lang/writer.h"

#include <stdlib.h>

enum {
    BRIEF_BYTES = 60,
    BRIEF_DEPTH = 5,
    LONGEST_UNSHARED = 300, /* parts of a formula that is written without names for repeats */
    DEEPEST_UNNAMED = 100,
    DEEPEST_EQUATION = 400, /* a part that depends on an unknown cannot be named */
};

typedef struct {
    NodeId node;
    const char *name;
    double paths; /* how often it would be written if nothing were named */
    double size;
    int uses, depth;
    bool in_equation;
} Part;

typedef struct {
    Writer writer;
    const Tree *tree;
    Part *parts; /* by node id, so operands come first */
    size_t count;
    unsigned names;
} Rendering;

static int compare_parts(const void *a, const void *b)
{
    NodeId x = ((const Part *)a)->node, y = ((const Part *)b)->node;
    return (x > y) - (x < y);
}

static Part *find_part(const Rendering *rendering, NodeId node)
{
    return bsearch(&(Part){.node = node}, rendering->parts, rendering->count, sizeof(Part),
                   compare_parts);
}

static Part *part_of(const Rendering *rendering, NodeId node)
{
    return find_part(rendering, writer_content(&rendering->writer.session->graph, node));
}

static const char *planned_name(const Writer *writer, NodeId node)
{
    return find_part(writer->context, node)->name;
}

/* The operands that appear in a part's text. */
static const NodeId *written_operands(const Graph *graph, const Part *part, size_t *count)
{
    const NodeId *operands = graph_operands(graph, part->node, count);
    Op op = graph->nodes[part->node].op;
    if (op == OP_INPUT && part->name)
        *count = 0;
    if (op != OP_ROOT)
        return operands;
    *count = 2; /* the unknown and the residual */
    return operands;
}

/* An input goes by a variable that holds it now, and by its first name if that still does. */
static void name_inputs(Rendering *rendering)
{
    Session *session = rendering->writer.session;
    for (size_t i = 0; i < session->symbols.count; i++) {
        const Symbol *symbol = session->symbols.all[i];
        const Value *value = &symbol->variable.value;
        for (size_t k = 0; k < value_count(value) && !constants_owns(symbol); k++) {
            NodeId node = value_nodes(value)[k];
            Part *part =
                session->graph.nodes[node].op == OP_INPUT ? find_part(rendering, node) : NULL;
            if (part && (!part->name || label_symbol(session, node) == symbol))
                part->name = label_element(&session->arena, symbol->name.text, value->rank,
                                           value->columns, k);
        }
    }
}

/* Returns the size of the formula in full. */
static double count_uses(Rendering *rendering, const Value *value)
{
    for (size_t i = 0; i < value_count(value); i++) {
        Part *root = part_of(rendering, value_nodes(value)[i]);
        root->uses++;
        root->paths++;
    }
    double size = 0;
    for (size_t i = rendering->count; i--;) {
        const Part *part = &rendering->parts[i];
        size_t count;
        const NodeId *operands = written_operands(&rendering->writer.session->graph, part, &count);
        for (size_t k = 0; part->uses && k < count; k++) {
            Part *operand = part_of(rendering, operands[k]);
            operand->uses++;
            operand->paths += part->paths;
        }
        size += part->paths;
    }
    return size;
}

static const char *fresh_name(Rendering *rendering)
{
    Session *session = rendering->writer.session;
    for (;;) {
        const char *name = message_format(&session->arena, "t%u", ++rendering->names);
        const Symbol *symbol = symbols_find(&session->symbols, name_of(name, strlen(name)));
        if (!symbol || (!symbol->variable.state && !symbol->definition.state))
            return name;
    }
}

static void measure(const Rendering *rendering, Part *part)
{
    const Graph *graph = &rendering->writer.session->graph;
    size_t count;
    const NodeId *operands = written_operands(graph, part, &count);
    Op op = graph->nodes[part->node].op;
    part->size = part->depth = 1;
    part->in_equation = op == OP_UNKNOWN;
    for (size_t k = 0; op != OP_ROOT && k < count; k++) {
        const Part *operand = part_of(rendering, operands[k]);
        part->in_equation |= operand->in_equation;
        part->size += operand->name ? 1 : operand->size;
        if (!operand->name && operand->depth >= part->depth)
            part->depth = operand->depth + 1;
    }
}

static bool refuse_size(Rendering *rendering)
{
    Session *session = rendering->writer.session;
    state_fail(session, FAILURE_LIMIT, tree_span(rendering->tree),
               "this formula is too large to write: the limit is %d parts", LANG_MAX_FORMULA_PARTS);
    return state_hint(session, "ask for the formula of one element, or of an earlier step");
}

/* Writes the statement, if any, that must come before a part is used. */
static bool introduce(Rendering *rendering, Part *part, bool share)
{
    Writer *writer = &rendering->writer;
    Session *session = writer->session;
    Node node = session->graph.nodes[part->node];
    measure(rendering, part);
    if (part->depth > DEEPEST_EQUATION || part->size > LANG_MAX_FORMULA_PARTS)
        return refuse_size(rendering);
    if (part->name || node.op == OP_CONSTANT)
        return true;
    if (node.op == OP_UNKNOWN)
        part->name = fresh_name(rendering);
    if (node.op == OP_ROOT) {
        const char *unknown = find_part(rendering, session->graph.links[node.arg[0]])->name;
        buffer_printf(&writer->text, "%s(%s) = ", unknown, unknown);
        writer_add(writer, session->graph.links[node.arg[0] + 1], INT32_MAX);
        buffer_add(&writer->text, "; ");
    }
    bool repeats = node.op == OP_INPUT ? part->paths > 1 : share && part->uses > 1;
    if (part->in_equation || (!repeats && part->depth < DEEPEST_UNNAMED))
        return true;
    const char *name = fresh_name(rendering);
    buffer_printf(&writer->text, "%s = ", name);
    writer_add(writer, part->node, INT32_MAX);
    buffer_add(&writer->text, "; ");
    part->name = name;
    return true;
}

static void add_value(Writer *writer, const Value *value)
{
    Buffer *text = &writer->text;
    buffer_add(text, value->rank ? "[" : "");
    for (size_t row = 0; row < value->rows; row++) {
        buffer_add(text, row ? ", " : "");
        buffer_add(text, value->rank == 2 ? "[" : "");
        for (size_t column = 0; column < value->columns; column++) {
            buffer_add(text, column ? ", " : "");
            writer_add(writer, value_nodes(value)[row * value->columns + column], INT32_MAX);
        }
        buffer_add(text, value->rank == 2 ? "]" : "");
    }
    buffer_add(text, value->rank ? "]" : "");
}

static const char *finish(Writer *writer)
{
    const char *text = buffer_text(&writer->text);
    text = message_copy(&writer->session->arena, text, writer->text.length);
    buffer_free(&writer->text);
    return text;
}

static bool write_all(Rendering *rendering, const Value *value)
{
    Session *session = rendering->writer.session;
    const NodeId *cone = graph_cone(&session->graph, &session->stack, value_nodes(value),
                                    value_count(value), false, &rendering->count);
    if (rendering->count > LANG_MAX_FORMULA_PARTS || value_count(value) > LANG_MAX_FORMULA_PARTS)
        return refuse_size(rendering);
    rendering->parts = arena_zeroed(&session->stack, rendering->count, sizeof(Part));
    for (size_t i = 0; i < rendering->count; i++)
        rendering->parts[i].node = cone[i];
    qsort(rendering->parts, rendering->count, sizeof(Part), compare_parts);
    name_inputs(rendering);
    bool share = count_uses(rendering, value) > LONGEST_UNSHARED;
    for (size_t i = 0; i < rendering->count; i++)
        if (rendering->parts[i].uses && !introduce(rendering, &rendering->parts[i], share))
            return false;
    add_value(&rendering->writer, value);
    return true;
}

const char *render_formula(Session *session, const Tree *tree, const Value *value)
{
    Rendering rendering = {.tree = tree};
    rendering.writer = (Writer){.session = session,
                                .name_of = planned_name,
                                .context = &rendering,
                                .most_listed = SIZE_MAX};
    size_t count = value_count(value);
    NodeId *nodes = arena_copy(&session->stack, value_nodes(value), count, sizeof *nodes);
    tidy_formulas(&session->graph, &session->stack, nodes, count);
    Value tidy = *value;
    tidy.items = nodes;
    tidy.node = count ? nodes[0] : NODE_ZERO;
    bool written = write_all(&rendering, &tidy);
    const char *text = finish(&rendering.writer);
    return written ? text : NULL;
}

static const char *first_name(const Writer *writer, NodeId node)
{
    Session *session = writer->session;
    return session->graph.nodes[node].op == OP_INPUT ? label_text(session, node) : NULL;
}

const char *render_brief(Session *session, NodeId node)
{
    if (node == NODE_NONE)
        return "this";
    Writer writer = {.session = session, .name_of = first_name};
    for (int depth = BRIEF_DEPTH;
         depth > 0 && (!writer.text.length || writer.text.length > BRIEF_BYTES); depth--) {
        buffer_clear(&writer.text);
        writer_add(&writer, node, depth);
    }
    return finish(&writer);
}
