#include "formula.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NAMES = 12 };

typedef struct {
    Formula *formula;
    const char *at;
    char names[MAX_NAMES][MAX_WORD];
    int values[MAX_NAMES], name_count;
    bool failed;
} Parser;

static int sum(Parser *p);

static int fail(Parser *p)
{
    p->failed = true;
    p->at = "";
    return 0;
}

// Equal nodes are shared.
static int add(Parser *p, Node node)
{
    Formula *f = p->formula;
    for (int k = 0; k < 3; k++)
        node.inputs |= f->nodes[node.arguments[k]].inputs;
    for (int i = 0; i < f->node_count; i++) {
        const Node *old = &f->nodes[i];
        if (old->operation == node.operation && old->primitive == node.primitive &&
            old->inputs == node.inputs && !strcmp(old->text, node.text) &&
            !memcmp(old->arguments, node.arguments, sizeof node.arguments))
            return i;
    }
    if (f->node_count == MAX_NODES || f->edge_count == MAX_EDGES)
        return fail(p);
    if (node.inputs && (node.operation == EDGE || node.operation == FLOOR))
        f->edges[f->edge_count++] = f->node_count;
    f->nodes[f->node_count] = node;
    return f->node_count++;
}

static int combine(Parser *p, Operation operation, int a, int b)
{
    return add(p, (Node){operation, .arguments = {a, b}});
}

static int literal(Parser *p, const char *text, size_t length)
{
    Node node = {.operation = LITERAL};
    if (length >= MAX_WORD)
        return fail(p);
    memcpy(node.text, text, length);
    return add(p, node);
}

static bool take(Parser *p, const char *token)
{
    p->at += strspn(p->at, " ");
    bool found = !strncmp(p->at, token, strlen(token));
    p->at += found ? strlen(token) : 0;
    return found;
}

static bool take_name(Parser *p, char *name)
{
    int length = 0;
    take(p, "");
    if (isdigit((unsigned char)*p->at) || sscanf(p->at, "%39[A-Za-z0-9_]%n", name, &length) != 1)
        return false;
    p->at += length;
    return true;
}

// Reads a definition, with the four values standing for a, b, c and u.
static int define(Parser *p, const char *definition, const int *values)
{
    Parser inner = {p->formula, definition, {"a", "b", "c", "u"}, .name_count = 4};
    memcpy(inner.values, values, 4 * sizeof *values);
    int node = sum(&inner);
    return inner.failed ? fail(p) : node;
}

// Of a literal, or of its negative.
static double number_at(const Formula *f, int index)
{
    const Node *node = &f->nodes[index];
    return node->operation == SUB ? -number_at(f, node->arguments[1]) : strtod(node->text, NULL);
}

static int new_input(Parser *p, const Law *law, int *values)
{
    Formula *f = p->formula;
    if (f->input_count == MAX_INPUTS)
        return fail(p);
    f->inputs[f->input_count] = (Input){law, .a = number_at(f, values[0]),
                                        .b = number_at(f, values[1]), .c = number_at(f, values[2])};
    law->cut(&f->inputs[f->input_count]);
    values[3] = add(p, (Node){INPUT, .inputs = 1U << f->input_count++});
    return define(p, law->definition, values);
}

static int call(Parser *p, const char *name)
{
    int v[4] = {0}, count = 0;
    do
        v[count++] = sum(p);
    while (count < 3 && take(p, ","));
    const Primitive *primitive = primitive_find(name);
    const Function *function = function_find(name);
    const Law *law = law_find(name);
    if (!take(p, ")"))
        return fail(p);
    if (primitive)
        return add(p, (Node){primitive->operation, primitive, .arguments = {v[0], v[1], v[2]}});
    if (function && !strcmp(name, "log") && count == 2)
        return define(p, "ln(a)/ln(b)", v);
    if (function)
        return count < 3 || !strcmp(name, "if") ? define(p, function->definition, v) : fail(p);
    return law ? new_input(p, law, v) : fail(p);
}

static int primary(Parser *p)
{
    char name[MAX_WORD], *end;
    if (take(p, "(")) {
        int node = sum(p);
        return take(p, ")") ? node : fail(p);
    }
    if (!take_name(p, name)) {
        const char *start = p->at;
        (void)strtod(start, &end);
        p->at = end;
        return end > start ? literal(p, start, (size_t)(end - start)) : fail(p);
    }
    if (take(p, "("))
        return call(p, name);
    for (int i = p->name_count; i--;)
        if (!strcmp(p->names[i], name))
            return p->values[i];
    if (!strcmp(name, "e"))
        return define(p, "exp(1)", (int[4]){0});
    return strcmp(name, "pi") ? fail(p) : literal(p, name, strlen(name));
}

static int power(Parser *p)
{
    if (take(p, "-"))
        return combine(p, SUB, 0, power(p));
    int v[4] = {primary(p)};
    if (take(p, "±")) {
        v[1] = primary(p);
        return new_input(p, law_find("normal"), v);
    }
    if (!take(p, "^"))
        return v[0];
    v[1] = power(p);
    const Node *exponent = &p->formula->nodes[v[1]];
    if (exponent->inputs) // a negative base then has no power, even a whole one
        return define(p, "_pow(sqrt(a), 2*b)", v);
    if (!strcmp(exponent->text, "2"))
        return define(p, "a*a", v);
    return define(p, strcmp(exponent->text, "3") ? "_pow(_edge(a), b)" : "a*a*a", v);
}

static int product(Parser *p)
{
    for (int node = power(p);;) {
        if (take(p, "*"))
            node = combine(p, MUL, node, power(p));
        else if (take(p, "/"))
            node = combine(p, DIV, node, define(p, "_edge(a)", (int[4]){power(p)}));
        else
            return node;
    }
}

static int sum(Parser *p)
{
    for (int node = product(p);;) {
        if (take(p, "+"))
            node = combine(p, ADD, node, product(p));
        else if (take(p, "-"))
            node = combine(p, SUB, node, product(p));
        else
            return node;
    }
}

bool formula_parse(Formula *formula, const char *script)
{
    memset(formula, 0, sizeof *formula);
    Parser p = {formula, .at = script};
    literal(&p, "0", 1);
    while (strchr(p.at, ';')) {
        if (p.name_count == MAX_NAMES || !take_name(&p, p.names[p.name_count]) || !take(&p, "="))
            return false;
        int value = sum(&p);
        p.values[p.name_count++] = value;
        if (!take(&p, ";"))
            return false;
    }
    formula->result = sum(&p);
    return !p.failed && !*p.at;
}
