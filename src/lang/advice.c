/* The way on from a refusal: the median, and a precision that would do.
 *
 * The distance to the trouble suggests a factor for the deviations. As tails and other laws can
 * need more room than that, the advice is tried out before it is given. */
#include "graph/skew.h"
#include "lang/spread.h"
#include "lang/state.h"
#include "law/family.h"
#include "unit/write.h"

#include <math.h>

#define MOST_TRIALS 6
#define JUST_UNDER 0.999
#define SHRINK_PER_TRIAL 0.75
#define MOST_TRIAL_POLLS 3
#define ROOM_FOR_TAILS 2 /* joint deviations, past the bounding range */

/* The third is where another part is refused. */
typedef enum { TRIAL_FAILED, TRIAL_UNFINISHED, TRIAL_MOVED, TRIAL_PASSED } Trial;

typedef struct {
    Session *session;
    const Refusal *refusal;
    NodeId root;
    NodeId *inputs; /* of the part at fault */
    size_t count;
    bool is_skewed; /* one of them stands for two unequal errors */
    double factor;  /* for their deviations */
    Trial trial;    /* of that factor */
} Advice;

static void find_inputs(Advice *advice)
{
    Graph *graph = &advice->session->graph;
    const Refusal *refusal = advice->refusal;
    NodeId part = refusal->matrix == NODE_NONE ? refusal->part : refusal->matrix;
    size_t size;
    advice->inputs = graph_cone(graph, &advice->session->stack, &part, 1, true, &size);
    for (size_t i = 0; i < size; i++)
        advice->is_skewed |= skew_match(graph, advice->inputs[i], &(Skew){0});
    for (size_t i = 0; i < size; i++)
        if (graph->nodes[advice->inputs[i]].op == OP_INPUT)
            advice->inputs[advice->count++] = advice->inputs[i];
}

static bool count_poll(void *context, double fraction)
{
    (void)fraction;
    int *polls = context;
    return ++*polls < MOST_TRIAL_POLLS;
}

static Trial evaluate_again(const Advice *advice)
{
    int polls = 0;
    Settings settings = *engine_settings(advice->session->engine);
    settings.watcher = (Watcher){count_poll, &polls};
    settings.jobs = 1;
    Engine *engine = engine_new(&advice->session->graph, settings);
    Result result;
    Refusal again;
    bool answered = engine_evaluate(engine, &advice->root, 1, &result, &again);
    engine_free(engine);
    if (answered || again.failure != FAILURE_DOMAIN)
        return answered ? TRIAL_PASSED : TRIAL_UNFINISHED;
    bool is_same = again.part == advice->refusal->part || again.cause == CAUSE_TAIL ||
                   (again.matrix != NODE_NONE && again.matrix == advice->refusal->matrix);
    return is_same ? TRIAL_FAILED : TRIAL_MOVED;
}

static Trial try_factor(const Advice *advice)
{
    const Graph *graph = &advice->session->graph;
    double *kept = arena_alloc(&advice->session->stack, advice->count, sizeof *kept);
    for (size_t i = 0; i < advice->count; i++) {
        Input *input = graph_input_of(graph, advice->inputs[i]);
        kept[i] = input->deviation;
        input->deviation = fmax(advice->factor * kept[i], nextafter(0, 1));
    }
    Trial trial = evaluate_again(advice);
    for (size_t i = 0; i < advice->count; i++)
        graph_input_of(graph, advice->inputs[i])->deviation = kept[i];
    return trial;
}

static double two_digits_up_to(double x)
{
    double place = pow(10, floor(log10(x)) - 1);
    return place > 0 ? floor(x / place * (1 + 1e-12)) * place : x;
}

static void find_factor(Advice *advice)
{
    double reach = engine_settings(advice->session->engine)->kappa;
    if (advice->count > 1)
        reach += ROOM_FOR_TAILS;
    double room = advice->refusal->room;
    advice->factor = JUST_UNDER * (room > 0 ? room : fmin(advice->refusal->distance / reach, 1));
    for (int trials = 1; advice->count; trials++) {
        advice->trial = try_factor(advice);
        if (advice->trial != TRIAL_FAILED || trials == MOST_TRIALS)
            return;
        advice->factor *= SHRINK_PER_TRIAL;
    }
}

static const char *describe(const Advice *advice)
{
    Session *session = advice->session;
    Arena *arena = &session->arena;
    const char *verb = advice->trial == TRIAL_PASSED  ? "would do"
                       : advice->trial == TRIAL_MOVED ? "would mend this part, but not another"
                                                      : "may do";
    if (advice->count > 1 || advice->is_skewed)
        return message_format(arena, "deviations of %g%% of the present ones %s",
                              two_digits_up_to(100 * advice->factor), verb);
    NodeId input = advice->inputs[0];
    const char *name = label_text(session, input);
    double enough =
        two_digits_up_to(advice->factor * graph_input_of(&session->graph, input)->deviation);
    double per_cent = 100 * (enough / fabs(graph_value(&session->graph, input)));
    const char *precision = isnormal(per_cent) ? message_format(arena, ", a precision of %g%%",
                                                                two_digits_up_to(per_cent))
                                               : "";
    UnitId unit = graph_input_of(&session->graph, input)->unit;
    return message_format(arena, "a deviation of %g%s%s%s%s %s%s", enough, unit ? " " : "",
                          unit ? unit_text(arena, unit, NOTATION_UNICODE) : "", name ? " in " : "",
                          name ? name : "", verb, precision);
}

static bool all_are(const Advice *advice, bool (*has_quality)(LawKind))
{
    for (size_t i = 0; i < advice->count; i++)
        if (!has_quality(graph_input_of(&advice->session->graph, advice->inputs[i])->law))
            return false;
    return true;
}

static bool is_normal(LawKind law)
{
    return law == LAW_NORMAL;
}

/* Whether its deviation can be chosen apart from its mean. */
static bool can_shrink(LawKind law)
{
    return family_of(law)->form && law != LAW_EXPONENTIAL;
}

/* NULL where there is nothing to promise. */
static const char *advise_on_precision(Session *session, const Refusal *refusal, NodeId root)
{
    if (refusal->distance < REFUSAL_ON_CENTRE)
        return "no precision would do: the centre itself must move";
    ArenaMark mark = arena_mark(&session->stack);
    Advice advice = {.session = session, .refusal = refusal, .root = root};
    if (refusal->part != NODE_NONE)
        find_inputs(&advice);
    if (all_are(&advice, can_shrink))
        find_factor(&advice);
    bool is_blind =
        advice.trial == TRIAL_UNFINISHED && isnan(refusal->distance) && !(refusal->room > 0);
    const char *text = advice.trial == TRIAL_FAILED || is_blind ? NULL : describe(&advice);
    if (all_are(&advice, is_normal))
        text = message_format(&session->arena, "each input ranges over ±%g deviations%s%s",
                              engine_settings(session->engine)->kappa, text ? ", and " : "",
                              text ? text : "");
    arena_release(&session->stack, mark);
    return text;
}

static void find_middle(Session *session, Refused *refused)
{
    Refusal refusal;
    Distribution *distribution =
        distribution_begin(session->engine, &refused->root, 1, SPREAD_ROUGH, &refusal);
    if (!distribution)
        return;
    NodeId part;
    Middle middle;
    double undefined = distribution_undefined(distribution, &part);
    if (undefined <= DISTRIBUTION_MOST_UNDEFINED && spread_middle(distribution, &middle))
        refused->middle = arena_copy(&session->arena, &middle, 1, sizeof middle);
    refused->left_out = undefined > 0 ? spread_per_cent(session, undefined) : NULL;
    distribution_end(distribution);
}

void session_advise(Session *session, Outcome *outcome)
{
    Refused *refused = &outcome->refused;
    const Refusal *refusal = refused->refusal;
    if (!refusal || !outcome->problem.failure)
        return;
    bool has_root = refused->root != NODE_NONE;
    if (!outcome->problem.hint)
        outcome->problem.hint =
            advise_on_precision(session, refusal, has_root ? refused->root : refusal->part);
    /* Points where a solution is lost take seconds, and its nominal value is in the hint. */
    if (has_root && !(refused->solution && refusal->cause == CAUSE_FOLD))
        find_middle(session, refused);
    refused->refusal = NULL;
}
