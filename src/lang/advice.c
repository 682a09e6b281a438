/* The distance to the trouble suggests a factor for the deviations. As tails and other laws can
 * need more room than that, the advice is tried out before it is given. */
#include "lang/advice.h"

#include "lang/state.h"

#include <math.h>

#define MOST_TRIALS 6
#define JUST_UNDER 0.999
#define SHRINK_PER_TRIAL 0.75
#define MOST_TRIAL_POLLS 3
#define ROOM_FOR_TAILS 2 /* joint deviations, past the bounding range */

typedef enum { TRIAL_FAILED, TRIAL_UNFINISHED, TRIAL_PASSED } Trial;

typedef struct {
    Session *session;
    const Refusal *refusal;
    NodeId root;
    NodeId *inputs; /* of the part at fault */
    size_t count;
    double factor; /* for their deviations */
    Trial trial;   /* of that factor */
} Advice;

static void find_inputs(Advice *advice)
{
    Graph *graph = &advice->session->graph;
    const Refusal *refusal = advice->refusal;
    NodeId part = refusal->matrix == NODE_NONE ? refusal->part : refusal->matrix;
    size_t size;
    advice->inputs = graph_cone(graph, &advice->session->stack, &part, 1, true, &size);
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

/* Trouble in another part is not this advice's to mend. */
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
    return is_same ? TRIAL_FAILED : TRIAL_PASSED;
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
    if (advice->trial == TRIAL_FAILED)
        return "the inputs must be more precise";
    const char *verb = advice->trial == TRIAL_PASSED ? "would do" : "may do";
    if (advice->count > 1)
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
    return message_format(arena, "a deviation of %g%s%s %s%s", enough, name ? " in " : "",
                          name ? name : "", verb, precision);
}

static bool all_are_normal(const Advice *advice)
{
    for (size_t i = 0; i < advice->count; i++)
        if (graph_input_of(&advice->session->graph, advice->inputs[i])->law != LAW_NORMAL)
            return false;
    return true;
}

const char *advice_on_precision(Session *session, const Refusal *refusal, NodeId root)
{
    if (refusal->distance == 0)
        return "no precision would do: the centre itself must move";
    ArenaMark mark = arena_mark(&session->stack);
    Advice advice = {.session = session, .refusal = refusal, .root = root};
    if (refusal->part != NODE_NONE)
        find_inputs(&advice);
    find_factor(&advice);
    const char *text = describe(&advice);
    if (all_are_normal(&advice))
        text = message_format(&session->arena, "each input ranges over ±%g deviations; %s",
                              engine_settings(session->engine)->kappa, text);
    arena_release(&session->stack, mark);
    return text;
}
