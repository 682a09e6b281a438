/* Decides which parts of a formula get names. Written out in full, a graph can be exponentially
 * long, and a ± that is written twice would read back as two inputs. */
#include "formula/render.h"

#include "formula/tidy.h"
#include "formula/writer.h"
#include "syntax/message.h"

#include <assert.h>
#include <stdlib.h>

enum {
    BRIEF_BYTES = 60, /* so that a message around it stays near one line */
    BRIEF_DEPTH = 5,  /* the first tried; deeper would seldom fit */
    /* Parts of a formula that is written without names for repeats. Names make a short formula
     * harder to read, and keep a long one from growing exponentially. */
    LONGEST_UNSHARED = 300,
    DEEPEST_UNNAMED = 100, /* the writer recurses this deep, and so does what reads the text back */
    DEEPEST_EQUATION = 400, /* more, as a part that depends on an unknown cannot be named */
};

/* How one part is written. */
typedef struct {
    NodeId node;
    const char *name;
    double paths; /* how often it would be written if nothing were named */
    double size;
    int uses, depth;
    bool in_equation;
} Fragment;

struct Rendering {
    Writer writer;
    Fragment *fragments; /* by node id, so operands come first */
    size_t count;
    unsigned names;
};

static int compare_fragments(const void *a, const void *b)
{
    NodeId x = ((const Fragment *)a)->node, y = ((const Fragment *)b)->node;
    return (x > y) - (x < y);
}

static Fragment *find_fragment(const Rendering *rendering, NodeId node)
{
    return bsearch(&(Fragment){.node = node}, rendering->fragments, rendering->count,
                   sizeof(Fragment), compare_fragments);
}

static Fragment *fragment_of(const Rendering *rendering, NodeId node)
{
    return find_fragment(rendering, writer_content(rendering->writer.notation->graph, node));
}

static const char *planned_name(const Writer *writer, NodeId node)
{
    return find_fragment(writer->context, node)->name;
}

/* The operands that appear in a part's text. */
static const NodeId *written_operands(const Graph *graph, const Fragment *fragment, size_t *count)
{
    const NodeId *operands = graph_operands(graph, fragment->node, count);
    Op op = graph->nodes[fragment->node].op;
    if ((op == OP_INPUT && fragment->name) || op == OP_SOLUTION)
        *count = 0;
    if (op != OP_ROOT)
        return operands;
    *count = 2; /* the unknown and the residual */
    return operands;
}

const char **render_name_of(Rendering *rendering, NodeId input)
{
    Fragment *fragment = find_fragment(rendering, input);
    return fragment ? &fragment->name : NULL;
}

/* Returns the size of the formula in full. */
static double count_uses(Rendering *rendering, const Subject *subject)
{
    for (size_t i = 0; i < subject->rows * subject->columns; i++) {
        Fragment *root = fragment_of(rendering, subject->nodes[i]);
        root->uses++;
        root->paths++;
    }
    double size = 0;
    for (size_t i = rendering->count; i--;) {
        const Fragment *fragment = &rendering->fragments[i];
        size_t count;
        const NodeId *operands =
            written_operands(rendering->writer.notation->graph, fragment, &count);
        for (size_t k = 0; fragment->uses && k < count; k++) {
            Fragment *operand = fragment_of(rendering, operands[k]);
            operand->uses++;
            operand->paths += fragment->paths;
        }
        size += fragment->paths;
    }
    return size;
}

static const char *fresh_name(Rendering *rendering)
{
    const Notation *notation = rendering->writer.notation;
    for (;;) {
        const char *name = message_format(notation->arena, "t%u", ++rendering->names);
        if (!notation->is_taken(notation->context, name, true))
            return name;
    }
}

static void measure(const Rendering *rendering, Fragment *fragment)
{
    const Graph *graph = rendering->writer.notation->graph;
    size_t count;
    const NodeId *operands = written_operands(graph, fragment, &count);
    Op op = graph->nodes[fragment->node].op;
    fragment->size = fragment->depth = 1;
    fragment->in_equation = op == OP_UNKNOWN;
    for (size_t k = 0; op != OP_ROOT && k < count; k++) {
        const Fragment *operand = fragment_of(rendering, operands[k]);
        fragment->in_equation |= operand->in_equation;
        fragment->size += operand->name ? 1 : operand->size;
        if (!operand->name && operand->depth >= fragment->depth)
            fragment->depth = operand->depth + 1;
    }
}

/* Writes the statement, if any, that must come before a part is used. */
static bool introduce(Rendering *rendering, Fragment *fragment, bool share)
{
    Writer *writer = &rendering->writer;
    const Notation *notation = writer->notation;
    Node node = notation->graph->nodes[fragment->node];
    measure(rendering, fragment);
    if (fragment->depth > DEEPEST_EQUATION || fragment->size > RENDER_MAX_PARTS)
        return false;
    if (fragment->name || node.op == OP_CONSTANT)
        return true;
    if (node.op == OP_UNKNOWN)
        fragment->name = fresh_name(rendering);
    if (node.op == OP_ROOT) {
        const char *unknown = find_fragment(rendering, notation->graph->links[node.arg[0]])->name;
        buffer_printf(&writer->text, "%s(%s) = ", unknown, unknown);
        writer_add(writer, notation->graph->links[node.arg[0] + 1], INT32_MAX);
        buffer_add(&writer->text, "; ");
    }
    bool repeats = node.op == OP_INPUT ? fragment->paths > 1 : share && fragment->uses > 1;
    if (fragment->in_equation || (!repeats && fragment->depth < DEEPEST_UNNAMED))
        return true;
    const char *name = fresh_name(rendering);
    writer_add_name(writer, name);
    buffer_add(&writer->text, " = ");
    writer_add(writer, fragment->node, INT32_MAX);
    buffer_add(&writer->text, "; ");
    fragment->name = name;
    return true;
}

static void add_value(Writer *writer, const Subject *subject)
{
    Buffer *text = &writer->text;
    buffer_add(text, subject->rank ? "[" : "");
    for (size_t row = 0; row < subject->rows; row++) {
        buffer_add(text, row ? ", " : "");
        buffer_add(text, subject->rank == 2 ? "[" : "");
        for (size_t column = 0; column < subject->columns; column++) {
            buffer_add(text, column ? ", " : "");
            writer_add(writer, subject->nodes[row * subject->columns + column], INT32_MAX);
        }
        buffer_add(text, subject->rank == 2 ? "]" : "");
    }
    buffer_add(text, subject->rank ? "]" : "");
}

static const char *finish(Writer *writer)
{
    const char *text = buffer_text(&writer->text);
    text = message_copy(writer->notation->arena, text, writer->text.length);
    buffer_free(&writer->text);
    return text;
}

static bool write_all(Rendering *rendering, Arena *scratch, const Subject *subject)
{
    const Notation *notation = rendering->writer.notation;
    const NodeId *cone = graph_cone(notation->graph, scratch, subject->nodes,
                                    subject->rows * subject->columns, false, &rendering->count);
    if (rendering->count > RENDER_MAX_PARTS || subject->rows * subject->columns > RENDER_MAX_PARTS)
        return false;
    rendering->fragments = arena_zeroed(scratch, rendering->count, sizeof(Fragment));
    for (size_t i = 0; i < rendering->count; i++)
        rendering->fragments[i].node = cone[i];
    qsort(rendering->fragments, rendering->count, sizeof(Fragment), compare_fragments);
    subject->name_inputs(subject->context, rendering);
    bool share = count_uses(rendering, subject) > LONGEST_UNSHARED;
    for (size_t i = 0; i < rendering->count; i++)
        if (rendering->fragments[i].uses && !introduce(rendering, &rendering->fragments[i], share))
            return false;
    add_value(&rendering->writer, subject);
    return true;
}

const char *render_formula(const Notation *notation, Arena *scratch, Subject subject)
{
    assert(subject.rank >= 0 && subject.rank <= 2);
    Rendering rendering = {0};
    rendering.writer = (Writer){.notation = notation,
                                .name_of = planned_name,
                                .context = &rendering,
                                .most_listed = SIZE_MAX};
    size_t count = subject.rows * subject.columns;
    NodeId *nodes = arena_copy(scratch, subject.nodes, count, sizeof *nodes);
    tidy_formulas(notation->graph, scratch, nodes, count);
    subject.nodes = nodes;
    bool written = write_all(&rendering, scratch, &subject);
    const char *text = finish(&rendering.writer);
    return written ? text : NULL;
}

static const char *first_name(const Writer *writer, NodeId node)
{
    const Notation *notation = writer->notation;
    return graph_is_measured(notation->graph, node) ? notation->input_name(notation->context, node)
                                                    : NULL;
}

const char *render_brief(const Notation *notation, NodeId node)
{
    if (node == NODE_NONE)
        return "this";
    Writer writer = {.notation = notation, .name_of = first_name};
    for (int depth = BRIEF_DEPTH;
         depth > 0 && (!writer.text.length || writer.text.length > BRIEF_BYTES); depth--) {
        buffer_clear(&writer.text);
        writer_add(&writer, node, depth);
    }
    return finish(&writer);
}
