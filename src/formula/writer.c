#include "formula/writer.h"

#include "graph/skew.h"
#include "law/family.h"
#include "system/system.h"
#include "text/latex.h"
#include "text/number.h"

#include <math.h>
#include <string.h>

enum { DEEPEST_STEP = 8 }; /* of a product within a pairwise sum of a hundred */

/* How tightly a form holds together. */
typedef enum { HOLD_NONE, HOLD_SUM, HOLD_PRODUCT, HOLD_SIGN, HOLD_POWER, HOLD_ATOM } Hold;

static const struct {
    const char *text;
    Hold hold, left, right;
} operators[OP_POW + 1] = {
    [OP_ADD] = {" + ", HOLD_SUM, HOLD_SUM, HOLD_PRODUCT},
    [OP_SUB] = {" - ", HOLD_SUM, HOLD_SUM, HOLD_PRODUCT},
    [OP_MUL] = {"*", HOLD_PRODUCT, HOLD_PRODUCT, HOLD_POWER},
    [OP_DIV] = {"/", HOLD_PRODUCT, HOLD_PRODUCT, HOLD_POWER},
    [OP_NEG] = {"-", HOLD_SIGN, HOLD_NONE, HOLD_PRODUCT},
    [OP_POW] = {"^", HOLD_POWER, HOLD_ATOM, HOLD_ATOM},
};

static void add_part(Writer *writer, NodeId id, Hold least, int depth);

NodeId writer_content(const Graph *graph, NodeId node)
{
    for (;;) {
        Op op = graph->nodes[node].op;
        if (op != OP_COPY && op != OP_PIVOT && op != OP_DETERMINANT)
            return node;
        size_t count;
        node = graph_operands(graph, node, &count)[0];
    }
}

void writer_add_name(Writer *writer, const char *name)
{
    if (writer->notation->is_latex && *name != '\\')
        latex_add_name(&writer->text, name);
    else
        buffer_add(&writer->text, name);
}

static void add_number(Writer *writer, double number)
{
    char text[NUMBER_MAX_TEXT];
    text[number_write(number, text)] = '\0';
    const char *exponent = writer->notation->is_latex ? strchr(text, 'e') : NULL;
    if (exponent)
        buffer_printf(&writer->text, "%.*s \\times 10^{%s}", (int)(exponent - text), text,
                      exponent + 1);
    else
        buffer_add(&writer->text, text);
}

static void add_constant(Writer *writer, NodeId id)
{
    const Notation *notation = writer->notation;
    Graph *graph = notation->graph;
    const char *name = id == graph_pi(graph) ? "pi" : id == graph_e(graph) ? "e" : NULL;
    if (name && !notation->is_taken(notation->context, name, false))
        writer_add_name(writer, name);
    else
        add_number(writer, graph_value(graph, id));
}

static bool is_plus_minus(const Writer *writer, NodeId input)
{
    const Input *record = graph_input_of(writer->notation->graph, input);
    return record->law == writer->notation->law && record->freedom == 0;
}

/* As the call that makes such an input. */
static void add_law(Writer *writer, const Input *input, double centre)
{
    Buffer *text = &writer->text;
    const Family *family = family_of(input->law);
    double values[FAMILY_MAX_PARAMETERS];
    family->recover(family, centre, input->deviation, input->shape, values);
    writer_add_name(writer, family->name);
    for (int i = 0; i < family_parameter_count(family); i++)
        buffer_printf(text, "%s%.15g", i ? ", " : "(", values[i]);
    if (input->samples > 0)
        buffer_printf(text, ", n=%.15g", input->samples);
    else if (input->freedom > 0)
        buffer_printf(text, ", dof=%.15g", input->freedom);
    buffer_add_char(text, ')');
}

static void add_input(Writer *writer, NodeId id, int depth)
{
    const Graph *graph = writer->notation->graph;
    if (!is_plus_minus(writer, id)) {
        add_law(writer, graph_input_of(graph, id), graph_value(graph, id));
        return;
    }
    NodeId centre = graph->nodes[id].arg[0];
    const Node *node = &graph->nodes[centre];
    bool is_literal = node->op == OP_CONSTANT ||
                      (node->op == OP_NEG && graph->nodes[node->arg[0]].op == OP_CONSTANT);
    add_part(writer, centre, is_literal ? HOLD_SIGN : HOLD_ATOM, depth - !is_literal);
    buffer_add(&writer->text, writer->notation->is_latex ? " \\pm " : " ± ");
    add_number(writer, graph_input_of(graph, id)->deviation);
}

static void add_transform(Writer *writer, Node node, int depth)
{
    Buffer *text = &writer->text;
    buffer_add(text, node.flags & NODE_INVERSE ? "ifft(" : "fft(");
    if (node.arg[1] / 2 > writer->most_listed) {
        buffer_add(text, "...)");
        return;
    }
    for (size_t i = 0; i < node.arg[1]; i++) {
        buffer_add(text, i == 0 ? "[[" : i % 2 ? ", " : "], [");
        add_part(writer, writer->notation->graph->links[node.arg[0] + i], HOLD_NONE, depth - 1);
    }
    buffer_add(text, "]])");
}

static void add_root(Writer *writer, Node node)
{
    const char *name = writer->name_of(writer, writer->notation->graph->links[node.arg[0]]);
    buffer_printf(&writer->text, "findroot(%s, ", name ? name : "...");
    number_append(&writer->text, node.value);
    buffer_add_char(&writer->text, ')');
}

static bool is_product(const Node *node)
{
    return node->op == OP_MUL || node->op == OP_DIV;
}

/* Whether a node is a fitted parameter: its nominal value plus multiples of a system's unknowns. */
static bool is_solved(const Graph *graph, const Node *node)
{
    if (node->op != OP_ADD)
        return false;
    bool is_second = graph->nodes[node->arg[0]].op != OP_CONSTANT;
    NodeId nominal = node->arg[is_second];
    const Node *part = &graph->nodes[node->arg[!is_second]];
    for (int depth = 0; depth < DEEPEST_STEP && (part->op == OP_ADD || part->op == OP_MUL); depth++)
        part = &graph->nodes[part->arg[graph->nodes[part->arg[1]].op != OP_CONSTANT]];
    size_t count = 0;
    const NodeId *results =
        part->op == OP_SOLUTION ? system_part(graph, part->arg[0], FORM_RESULTS, &count) : NULL;
    for (size_t i = 0; i < count; i++) {
        const Node *result = &graph->nodes[results[i]];
        if (result->op == OP_ADD && (result->arg[0] == nominal || result->arg[1] == nominal))
            return true;
    }
    return false;
}

static Hold hold_of(const Graph *graph, const Node *node)
{
    if (is_solved(graph, node))
        return HOLD_ATOM;
    if (node->op == OP_NEG && is_product(&graph->nodes[writer_content(graph, node->arg[0])]))
        return HOLD_PRODUCT;
    if (node->op <= OP_POW)
        return operators[node->op].hold;
    if (node->op == OP_INPUT)
        return HOLD_NONE;
    return node->op == OP_CONSTANT && node->value < 0 ? HOLD_SIGN : HOLD_ATOM;
}

int writer_factor_rank(const Graph *graph, NodeId node)
{
    if (graph->nodes[node].op == OP_POW && !graph_is_measured(graph, graph->nodes[node].arg[1]))
        node = graph->nodes[node].arg[0];
    if (graph->nodes[node].op == OP_CONSTANT)
        return !graph_is_exact(graph, node);
    if (!graph_is_measured(graph, node))
        return 2;
    return graph->nodes[node].op == OP_INPUT ? 3 : 4;
}

/* The graph orders the operands of + and * by age. A reader expects 2*x and x + 2, and the order
 * that needs no brackets. */
static bool reads_better_swapped(const Graph *graph, Node node)
{
    if (node.op != OP_ADD && node.op != OP_MUL)
        return false;
    const Node *left = &graph->nodes[node.arg[0]], *right = &graph->nodes[node.arg[1]];
    Hold own = operators[node.op].hold;
    if ((hold_of(graph, left) == own) != (hold_of(graph, right) == own))
        return hold_of(graph, right) == own;
    if (node.op == OP_MUL)
        return writer_factor_rank(graph, node.arg[1]) < writer_factor_rank(graph, node.arg[0]);
    return left->op == OP_CONSTANT && right->op != OP_CONSTANT;
}

/* A product needs a dot only before a digit. */
static void add_latex_product(Writer *writer, NodeId left, NodeId right, int depth)
{
    Buffer *text = &writer->text;
    add_part(writer, left, HOLD_PRODUCT, depth);
    size_t start = text->length;
    buffer_add(text, " \\cdot ");
    size_t end = text->length;
    add_part(writer, right, HOLD_PRODUCT, depth);
    if (strchr("0123456789-", text->data[end + strspn(buffer_text(text) + end, "{")]))
        return;
    memmove(text->data + start + strlen("\\,"), text->data + end, text->length - end);
    memcpy(text->data + start, "\\,", strlen("\\,"));
    text->length -= end - start - strlen("\\,");
}

/* sin(x)^2 would read as sin(x^2), so a call gets brackets of its own. */
static void add_latex_base(Writer *writer, NodeId base, int depth)
{
    Buffer *text = &writer->text, call = {0};
    size_t start = text->length;
    add_part(writer, base, HOLD_ATOM, depth);
    if (strncmp(buffer_text(text) + start, "\\operatorname", strlen("\\operatorname")) != 0)
        return;
    buffer_add(&call, text->data + start);
    text->length = start;
    buffer_printf(text, "\\left[%s\\right]", buffer_text(&call));
    buffer_free(&call);
}

/* Returns false for a function that LaTeX writes as the language does. In a form, #a and #b stand
 * for the operands, and #A for the first as a base. */
static bool add_latex_form(Writer *writer, Node node, int depth)
{
    static const char forms[OP_FUNCTION_COUNT][24] = {[OP_DIV] = "\\frac{#a}{#b}",
                                                      [OP_POW] = "{#A}^{#b}",
                                                      [OP_SQRT] = "\\sqrt{#a}",
                                                      [OP_CBRT] = "\\sqrt[3]{#a}",
                                                      [OP_ABS] = "\\left|#a\\right|"};
    if (node.op == OP_MUL) {
        bool swapped = reads_better_swapped(writer->notation->graph, node);
        add_latex_product(writer, node.arg[swapped], node.arg[!swapped], depth - 1);
        return true;
    }
    for (const char *at = forms[node.op]; *at; at++) {
        if (*at != '#')
            buffer_add_char(&writer->text, *at);
        else if (*++at == 'A')
            add_latex_base(writer, node.arg[0], depth - 1);
        else
            add_part(writer, node.arg[*at - 'a'], HOLD_NONE, depth - 1);
    }
    return *forms[node.op];
}

static void add_function(Writer *writer, Node node, int depth)
{
    Buffer *text = &writer->text;
    bool is_latex = writer->notation->is_latex;
    if (is_latex && add_latex_form(writer, node, depth))
        return;
    if (node.op <= OP_POW) {
        bool swapped = reads_better_swapped(writer->notation->graph, node);
        if (node.op != OP_NEG)
            add_part(writer, node.arg[swapped], operators[node.op].left, depth - 1);
        buffer_add(text, operators[node.op].text);
        add_part(writer, node.arg[!swapped], operators[node.op].right, depth - 1);
        return;
    }
    const Function *function = function_of(node.op);
    buffer_printf(text, is_latex ? "\\operatorname{%s}\\left" : "%s",
                  is_latex && node.op == OP_LOG ? "ln" : function->name);
    for (int i = 0; i < function->arity; i++) {
        buffer_add(text, i ? ", " : "(");
        add_part(writer, node.arg[i], HOLD_NONE, depth - 1);
    }
    buffer_add(text, is_latex ? "\\right)" : ")");
}

static void add_form(Writer *writer, NodeId id, int depth)
{
    Node node = writer->notation->graph->nodes[id];
    if (node.op == OP_SOLUTION || is_solved(writer->notation->graph, &node)) {
        buffer_printf(&writer->text, node.flags & NODE_MEASURED ? "(%.4g ± ...)" : "(%.17g)",
                      node.value);
    } else if (node.op < OP_FUNCTION_COUNT) {
        add_function(writer, node, depth);
    } else if (node.op == OP_CONSTANT) {
        add_constant(writer, id);
    } else if (node.op == OP_INPUT) {
        add_input(writer, id, depth);
    } else if (node.op == OP_BIN) {
        add_part(writer, node.arg[0], HOLD_ATOM, depth);
        buffer_printf(&writer->text, "[%u, %u]", node.arg[1] / 2, node.arg[1] % 2);
    } else if (node.op == OP_FOURIER) {
        add_transform(writer, node, depth);
    } else if (node.op == OP_ROOT) {
        add_root(writer, node);
    } else {
        buffer_add(&writer->text, node.op == OP_UNKNOWN ? "root" : "...");
    }
}

/* In a whole formula its input has a name, as it occurs twice. */
static bool add_skewed(Writer *writer, NodeId id, int depth)
{
    Skew skew;
    if (!skew_match(writer->notation->graph, id, &skew) || writer->name_of(writer, skew.error))
        return false;
    buffer_add(&writer->text, "skewed(");
    add_part(writer, skew.median, HOLD_NONE, depth - 1);
    buffer_printf(&writer->text, ", %.12g, %.12g)", skew.below, skew.above);
    return true;
}

static void add_part(Writer *writer, NodeId id, Hold least, int depth)
{
    const Graph *graph = writer->notation->graph;
    id = writer_content(graph, id);
    const Node *node = &graph->nodes[id];
    const char *name = writer->name_of(writer, id);
    if (!name && add_skewed(writer, id, depth))
        return;
    if (name || (depth <= 0 && node->op != OP_CONSTANT && node->op != OP_INPUT)) {
        writer_add_name(writer, name ? name : "...");
        return;
    }
    bool is_call = node->op == OP_INPUT && !is_plus_minus(writer, id);
    bool bracketed = !is_call && hold_of(graph, node) < least;
    bool is_latex = writer->notation->is_latex;
    buffer_add(&writer->text, !bracketed ? "" : is_latex ? "\\left(" : "(");
    add_form(writer, id, depth);
    buffer_add(&writer->text, !bracketed ? "" : is_latex ? "\\right)" : ")");
}

void writer_add(Writer *writer, NodeId node, int depth)
{
    add_part(writer, node, HOLD_NONE, depth);
}
