/* The budget of an expression: each source's share, under a name that the user knows.
 *
 * An input goes by the variable that it was bound to. Any other source goes by its holders: the
 * nearest variables above it in the expression. */
#include "builtin/statistics.h"
#include "law/family.h"
#include "stats/sources.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_HOLDERS = 4 }; /* in a name; more would widen every row of the table */

/* An element of a variable. */
typedef struct {
    const Symbol *symbol;
    size_t index;
    NodeId node;
    uint32_t sources; /* of which it is a holder */
} Holder;

typedef struct {
    Holder *items[MOST_HOLDERS];
    size_t count;
    bool has_more;
} Holders;

typedef struct {
    Session *session;
    NodeId *cone; /* ascending */
    size_t size;
    Holder *bound;    /* for each node of the cone */
    Holders *holders; /* for each source */
} Naming;

static int by_node(const void *a, const void *b)
{
    NodeId first = *(const NodeId *)a, second = *(const NodeId *)b;
    return (first > second) - (first < second);
}

static size_t position_of(const Naming *naming, NodeId node)
{
    const NodeId *found = bsearch(&node, naming->cone, naming->size, sizeof node, by_node);
    return found ? (size_t)(found - naming->cone) : naming->size;
}

/* Of several variables for one node, a number comes before an array, and then the oldest. */
static void find_bound(Naming *naming)
{
    const Symbols *symbols = &naming->session->symbols;
    for (size_t i = 0; i < symbols->count; i++) {
        const Symbol *symbol = symbols->all[i];
        const Value *value = &symbol->variable.value;
        if (symbol->variable.state != BINDING_BOUND || strcmp(symbol->name.text, "ans") == 0 ||
            (symbol_is_hidden(symbol) && value->rank))
            continue;
        for (size_t k = 0; k < value_count(value); k++) {
            Holder *holder = &naming->bound[position_of(naming, value_nodes(value)[k])];
            if (!holder->symbol || (holder->symbol->variable.value.rank && !value->rank))
                *holder = (Holder){symbol, k, value_nodes(value)[k], 0};
        }
    }
}

static void add_holder(Holders *holders, Holder *holder)
{
    for (size_t i = 0; i < holders->count; i++)
        if (holders->items[i] == holder)
            return;
    holders->has_more = holders->count == MOST_HOLDERS;
    holder->sources++;
    if (!holders->has_more)
        holders->items[holders->count++] = holder;
}

static void find_holders(Naming *naming, const Sources *sources)
{
    const Graph *graph = &naming->session->graph;
    Holder **above = arena_zeroed(&naming->session->stack, naming->size + 1, sizeof(Holder *));
    for (size_t i = naming->size; i-- > 0;) {
        Holder *holder = naming->bound[i].symbol ? &naming->bound[i] : above[i];
        size_t count;
        const NodeId *operands = graph_operands(graph, naming->cone[i], &count);
        for (size_t k = 0; holder && k < count; k++) {
            above[position_of(naming, operands[k])] = holder;
            uint32_t source = sources_index(sources, operands[k]);
            if (source != SOURCE_NONE && !naming->bound[position_of(naming, operands[k])].symbol)
                add_holder(&naming->holders[source], holder);
        }
        uint32_t own = sources_index(sources, naming->cone[i]);
        if (own != SOURCE_NONE && naming->bound[i].symbol)
            add_holder(&naming->holders[own], holder);
    }
}

static const char *holder_name(Arena *arena, const Holder *holder)
{
    const Value *value = &holder->symbol->variable.value;
    return label_element(arena, holder->symbol->name.text, value->rank, value->columns,
                         holder->index);
}

static const char *group_name(Arena *arena, const Holders *holders)
{
    const char *name = "";
    for (size_t i = holders->count; i-- > 0;)
        name = message_format(arena, "%s%s%s", name, *name ? ", " : "",
                              holder_name(arena, holders->items[i]));
    return message_format(arena, "%s%s%s(correlated)", name, holders->has_more ? ", ..." : "",
                          *name ? " " : "");
}

/* "0 ± 3.9 in d" */
static const char *input_name(Session *session, NodeId node, const Holders *holders)
{
    const Input *input = graph_input_of(&session->graph, node);
    const char *text = message_format(&session->arena, "%.10g ± %.3g",
                                      graph_value(&session->graph, node), input->deviation);
    if (holders->count == 0)
        return text;
    return message_format(&session->arena, "%s in %s", text,
                          holder_name(&session->arena, holders->items[holders->count - 1]));
}

/* Where one variable stands for the source and for nothing else, the row is about that variable. */
static bool adopt_holder(Session *session, const Contributor *source, const Holders *holders,
                         BudgetRow *row)
{
    if (holders->count != 1 || holders->items[0]->sources != 1)
        return false;
    const Holder *holder = holders->items[0];
    ArenaMark mark = arena_mark(&session->stack);
    Sources own = sources_find(&session->graph, &session->stack, holder->node);
    Result moments;
    Refusal refusal;
    bool is_adopted = own.count == 1 && own.items->input == source->input &&
                      sources_linearise(session->engine, holder->node, &own, &refusal) &&
                      engine_evaluate(session->engine, &holder->node, 1, &moments, &refusal);
    if (is_adopted) {
        double slope = source->sensitivity / own.items->sensitivity;
        row->name = holder_name(&session->arena, holder);
        row->sensitivity = isfinite(slope) ? slope : NAN;
        row->is_name = !strchr(row->name, '(');
        row->value = moments.mean;
        row->deviation = moments.deviation;
        row->unit = value_unit(&holder->symbol->variable.value, holder->index);
    }
    arena_release(&session->stack, mark);
    return is_adopted;
}

static BudgetRow make_row(Session *session, const Contributor *source, const Holders *holders)
{
    const Input *input = graph_input_of(&session->graph, source->input);
    BudgetRow row = {.law = family_of(input->law)->name,
                     .share = statistics_round(source->share, source->error),
                     .error = source->error,
                     .value = graph_value(&session->graph, source->input),
                     .deviation = source->deviation,
                     .freedom = input->freedom > 0 ? input->freedom : INFINITY,
                     .sensitivity = source->sensitivity,
                     .contribution = isnan(source->sensitivity) ? NAN : fabs(source->linear),
                     .unit = input->unit};
    bool is_group = input->group;
    row.name = is_group ? NULL : label_text(session, source->input);
    row.is_name = row.name && *row.name != '(';
    if (row.name && !row.is_name) /* a label, such as (stat) */
        row.name =
            holders->count
                ? message_format(&session->arena, "%s %s",
                                 holder_name(&session->arena, holders->items[holders->count - 1]),
                                 row.name)
                : message_copy(&session->arena, row.name + 1, strlen(row.name) - 2);
    if (row.name || adopt_holder(session, source, holders, &row))
        return row;
    if (is_group)
        row.value = row.sensitivity = row.deviation = NAN;
    row.name = is_group ? group_name(&session->arena, holders)
                        : input_name(session, source->input, holders);
    return row;
}

/* Equal shares stay in the order of their inputs. */
static int by_share(const void *a, const void *b)
{
    const BudgetRow *first = *(const BudgetRow *const *)a, *second = *(const BudgetRow *const *)b;
    if (first->share != second->share)
        return first->share < second->share ? 1 : -1;
    return (first > second) - (first < second);
}

static bool fill_rows(Session *session, const Tree *tree, NodeId root, const Sources *sources,
                      BudgetRow *sorted)
{
    Arena *stack = &session->stack;
    Naming naming = {.session = session,
                     .holders = arena_zeroed(stack, sources->count, sizeof(Holders))};
    naming.cone = graph_cone(&session->graph, stack, &root, 1, true, &naming.size);
    qsort(naming.cone, naming.size, sizeof(NodeId), by_node);
    naming.bound = arena_zeroed(stack, naming.size + 1, sizeof(Holder));
    find_bound(&naming);
    find_holders(&naming, sources);
    BudgetRow *rows = arena_alloc(stack, sources->count, sizeof *rows);
    const BudgetRow **order = arena_alloc(stack, sources->count, sizeof(const BudgetRow *));
    for (size_t s = 0; s < sources->count; s++) {
        rows[s] = make_row(session, &sources->items[s], &naming.holders[s]);
        order[s] = &rows[s];
        if (!state_check(session, tree, WORK_FOR_NODE))
            return false;
    }
    qsort(order, sources->count, sizeof(const BudgetRow *), by_share);
    for (size_t s = 0; s < sources->count; s++)
        sorted[s] = *order[s];
    return true;
}

/* A constant shows its unit where anything else does. */
static void wake_units(BudgetRow *rows, size_t count, UnitId result)
{
    bool is_awake = result;
    for (size_t s = 0; s < count; s++)
        is_awake |= unit_is_awake(rows[s].unit);
    for (size_t s = 0; s < count; s++)
        rows[s].unit = is_awake ? rows[s].unit & ~UNIT_ASLEEP : UNIT_NONE;
}

Budget *budget_make(Session *session, const Tree *tree, const Value *value, const Result *moments,
                    double p)
{
    NodeId root = value->node;
    Sources sources = sources_find(&session->graph, &session->stack, root);
    BudgetRow result = budget_blank_row("result", NAN, 0);
    Refusal refusal;
    if (!sources_freedom(session->engine, root, moments->deviation, &sources, &result.freedom,
                         &refusal) ||
        !sources_linearise(session->engine, root, &sources, &refusal) ||
        !sources_share(session->engine, root, &sources, &refusal)) {
        refusal_report(session, &refusal, tree_span(tree), NULL);
        return NULL;
    }
    result.value = moments->mean;
    result.deviation = moments->deviation;
    result.unit = unit_is_awake(value->unit) ? value->unit : UNIT_NONE;
    BudgetRow *rows = arena_alloc(&session->arena, sources.count, sizeof *rows);
    if (!fill_rows(session, tree, root, &sources, rows))
        return NULL;
    wake_units(rows, sources.count, result.unit);
    long double left = 1, error = 0;
    for (size_t s = 0; s < sources.count; s++) {
        left -= sources.items[s].share;
        error += sources.items[s].error;
    }
    Budget budget = {rows,
                     sources.count,
                     statistics_round(fmax((double)left, 0), (double)error),
                     (double)error,
                     result,
                     p,
                     coverage_factor(result.freedom, p),
                     false};
    return arena_copy(&session->arena, &budget, 1, sizeof budget);
}
