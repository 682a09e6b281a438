#include "domain/search.h"

#include "base/random.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Where the target is only touched, each of Newton's steps gains just a fixed factor, and it takes
 * dozens to finish. This leaves room for those, and ends a search that creeps. */
#define MOST_STEPS 200
#define MOST_HALVINGS 24 /* of a step: down to 2e-6 of Newton's, from the longest stretch */
#define MOST_STRETCH 16  /* of Newton's step, which falls short on a curved set */
/* Radii: enough to cross the ball, where a slope near 0 asks for far more. */
#define LONGEST_STEP 4
/* Of the gap, gained in one step. At that rate all MOST_STEPS would not even halve it. */
#define STALLED 2e-3
/* Of the gap at the start. Less would miss a touch that rounding holds off; more would take near
 * misses for singular points. */
#define TOUCHING 1e-10
/* Of the same. At a touch the gap goes as the square of the distance, so this is 1e-13 of that: as
 * close as a probe ever comes. */
#define FINISHED 1e-26
#define FOLD_TOUCHING 1e-4     /* a root's slope vanishes only as a square root */
#define BISECTIONS 55          /* a double's 53 bits, and two to spare */
#define DISTANCE_BISECTIONS 12 /* to 1/4096 of the distance; each costs a descent or two */
/* Joint deviations. Enough to leave a special point behind, and little enough to stay on the same
 * part of the singular set. */
#define SCATTER 0.2

#define RAY_POINTS 11     /* half a deviation apart, so that a plateau as wide as that is met */
#define AT_EDGE 1e-9      /* relative: a score that is clipped, but for rounding */
#define NEAREST_START 0.4 /* of the radius; a start further in would only repeat the centre */

Search search_make(Probe *probe)
{
    const Plan *plan = probe->plan;
    size_t count = plan->variable_count;
    double *room = arena_zeroed(plan->arena, 4 * count + plan->count, sizeof(double));
    return (Search){.probe = probe,
                    .score = room,
                    .z = room + count,
                    .trial = room + 2 * count,
                    .gradient = room + 3 * count,
                    .by_step = room + 4 * count};
}

static size_t count_of(const Search *search)
{
    return search->probe->plan->variable_count;
}

static const Law *law_of(const Search *search, size_t v)
{
    return search->probe->plan->variables[v].law;
}

static double length(const double *vector, size_t count)
{
    long double sum = 0;
    for (size_t v = 0; v < count; v++)
        sum += (long double)vector[v] * vector[v];
    return (double)sqrtl(sum);
}

double search_radius(const Search *search)
{
    return length(search->score, count_of(search));
}

/* The watched step's offset from the target. */
static double offset_at(Search *search, const double *score)
{
    double slope;
    for (size_t v = 0; v < count_of(search); v++)
        search->z[v] = law_from_score(law_of(search, v), score[v], &slope);
    return probe_value(search->probe, search->z, search->probe->plan->steps[search->owner].watch) -
           search->target;
}

/* The nearest point within both ball and ranges: the point shrunk by some factor, then clipped. */
static void project(const Search *search, double *score, double radius)
{
    size_t count = count_of(search);
    double factor = fmin(1, radius / length(score, count));
    for (int round = 0; round < BISECTIONS; round++) {
        double clipped = 0, rest = 0;
        for (size_t v = 0; v < count; v++) {
            double limit = law_score_limit(law_of(search, v));
            if (fabs(factor * score[v]) >= limit)
                clipped += limit * limit;
            else
                rest += score[v] * score[v];
        }
        double larger = rest > 0 ? fmin(1, sqrt(fmax(radius * radius - clipped, 0) / rest)) : 0;
        if (clipped == 0 || larger <= factor)
            break;
        factor = larger;
    }
    for (size_t v = 0; v < count; v++)
        score[v] =
            copysign(fmin(fabs(factor * score[v]), law_score_limit(law_of(search, v))), score[v]);
}

void search_start(Search *search, int attempt, double radius)
{
    size_t count = count_of(search);
    uint64_t random = (uint64_t)attempt / 2;
    for (size_t v = 0; v < count; v++)
        search->score[v] = attempt ? (attempt % 2 ? 1 : -1) * (random_uniform(&random) - 0.5) : 0;
    double scale = attempt
                       ? radius * (NEAREST_START + (1 - NEAREST_START) * random_uniform(&random)) /
                             search_radius(search)
                       : 0;
    for (size_t v = 0; v < count; v++)
        search->score[v] *= scale;
    project(search, search->score, radius);
}

/* Fills `gradient` with Newton's step to the target, leaving out variables that a range stops. */
static bool find_step(Search *search, double offset, double radius)
{
    const Plan *plan = search->probe->plan;
    probe_gradient(search->probe, plan->steps[search->owner].watch, search->by_step);

    for (size_t v = 0; v < plan->variable_count; v++) {
        double slope, score = search->score[v];
        law_from_score(law_of(search, v), score, &slope);
        slope *= search->by_step[plan->variables[v].step] * plan->variables[v].scale / offset;
        bool is_stopped = fabs(score) >= law_score_limit(law_of(search, v)) && slope * score < 0;
        search->gradient[v] = is_stopped ? 0 : -slope;
    }
    double size = length(search->gradient, plan->variable_count);
    for (size_t v = 0; v < plan->variable_count; v++)
        search->gradient[v] = search->gradient[v] / size * fmin(1 / size, LONGEST_STEP * radius);
    return size > 0 && isfinite(size);
}

static bool is_beyond(const Search *search, double offset, double before)
{
    return isnan(offset) ? plan_is_implicit(&search->probe->plan->steps[search->owner])
           : offset == 0 ? search->counts_touch
                         : (offset < 0) != (before < 0);
}

/* Narrows the crossing between `score` and `trial`, and stays on the near side. */
static void bisect(Search *search, double before)
{
    size_t count = count_of(search);
    for (int i = 0; i < BISECTIONS; i++) {
        for (size_t v = 0; v < count; v++)
            search->gradient[v] = search->score[v] / 2 + search->trial[v] / 2;
        double offset = offset_at(search, search->gradient);
        memcpy(is_beyond(search, offset, before) ? search->trial : search->score, search->gradient,
               count * sizeof(double));
    }
    search->doubt = DBL_EPSILON;
}

/* Tries shorter and shorter steps. Returns the new offset, or the old if none gains. */
static double take_step(Search *search, double offset, double radius, double *stretch)
{
    size_t count = count_of(search);
    for (int i = 0; i < MOST_HALVINGS; i++, *stretch /= 2) {
        double moved = 0;
        for (size_t v = 0; v < count; v++)
            search->trial[v] = search->score[v] + *stretch * search->gradient[v];
        project(search, search->trial, radius);
        for (size_t v = 0; v < count; v++)
            moved = fmax(moved, fabs(search->trial[v] - search->score[v]));
        double next = offset_at(search, search->trial);
        if (is_beyond(search, next, offset)) {
            bisect(search, offset);
            return 0;
        }
        if (fabs(next) < fabs(offset)) {
            memcpy(search->score, search->trial, count * sizeof(double));
            search->doubt = moved * sqrt(fabs(next / offset));
            *stretch = i == 0 ? fmin(2 * *stretch, MOST_STRETCH) : *stretch;
            return next;
        }
        if (fabs(next - offset) < STALLED * STALLED * fabs(offset))
            break;
    }
    return offset;
}

bool search_descend(Search *search, double radius)
{
    const Plan *plan = search->probe->plan;
    project(search, search->score, radius);
    double offset = offset_at(search, search->score), stretch = 1;
    double first = fabs(plan->steps[plan->steps[search->owner].watch].nominal - search->target);
    first = first > 0 ? fmin(first, DBL_MAX) : fabs(offset);
    search->doubt = 0;
    for (int i = 0;
         i < MOST_STEPS && fabs(offset) > FINISHED * first && work_left(search->probe->work) > 0;
         i++) {
        if (!find_step(search, offset, radius))
            break;
        double next = take_step(search, offset, radius, &stretch), gain = 1 - next / offset;
        offset = next;
        if (gain < STALLED)
            break;
    }
    search->value = offset_at(search, search->score) + search->target;
    return fabs(offset) <=
           first * (plan_is_implicit(&plan->steps[search->owner]) ? FOLD_TOUCHING : TOUCHING);
}

void search_scatter(Search *search, double radius)
{
    size_t count = count_of(search);
    Arena *arena = search->probe->plan->arena;
    ArenaMark mark = arena_mark(arena);
    Search kept = *search;
    double *score = arena_copy(arena, search->score, count, sizeof(double));
    for (size_t v = 0; v < count; v++)
        search->score[v] =
            (1 - SCATTER / 10) * score[v] + SCATTER * probe_generic(v + 2) / sqrt((double)count);
    if (!search_descend(search, radius + 2 * SCATTER)) {
        *search = kept;
        memcpy(search->score, score, count * sizeof(double));
        offset_at(search, search->score);
    }
    arena_release(arena, mark);
}

double search_distance(Search *search, double radius)
{
    size_t count = count_of(search);
    Arena *arena = search->probe->plan->arena;
    ArenaMark mark = arena_mark(arena);
    double *nearest = arena_copy(arena, search->score, count, sizeof(double));
    double low = 0, high = fmin(radius, search_radius(search));
    for (int i = 0; i < DISTANCE_BISECTIONS; i++) {
        double middle = (low + high) / 2;
        memcpy(search->score, nearest, count * sizeof(double));
        bool is_reached = search_descend(search, middle);
        if (!is_reached)
            search_start(search, 0, middle);
        if (is_reached || search_descend(search, middle)) {
            high = search_radius(search);
            low = fmin(low, high);
            memcpy(nearest, search->score, count * sizeof(double));
        } else {
            low = middle;
        }
    }
    memcpy(search->score, nearest, count * sizeof(double));
    offset_at(search, search->score);
    arena_release(arena, mark);
    return high;
}

void search_aim(Search *search, int ray, double radius)
{
    size_t count = count_of(search);
    search_start(search, ray + 1, radius);
    for (size_t v = 0; (size_t)ray < 2 * count && v < count; v++)
        search->score[v] = v != (size_t)ray / 2 ? 0 : ray % 2 ? 1 : -1;
}

bool search_ray(Search *search, double radius)
{
    size_t count = count_of(search);
    const Step *owner = &search->probe->plan->steps[search->owner];
    double before = search->probe->plan->steps[owner->watch].nominal - search->target;
    search->counts_touch = plan_singularity(owner)->kind == SINGULAR_POLE && !owner->is_in_power;
    double stride = radius / RAY_POINTS / search_radius(search);
    for (size_t v = 0; v < count; v++) {
        search->gradient[v] = stride * search->score[v];
        search->trial[v] = 0;
    }
    bool is_met = false;
    for (int i = 0; i < RAY_POINTS && !is_met && isfinite(before + stride); i++) {
        for (size_t v = 0; v < count; v++) {
            search->score[v] = search->trial[v];
            search->trial[v] += search->gradient[v];
        }
        project(search, search->trial, radius);
        is_met = is_beyond(search, offset_at(search, search->trial), before);
    }
    if (is_met) {
        bisect(search, before);
        offset_at(search, search->score);
    }
    search->counts_touch = false;
    return is_met;
}

const Law *search_edge(const Search *search)
{
    const Law *densest = NULL;
    for (size_t v = 0; v < count_of(search); v++) {
        const Law *law = law_of(search, v);
        bool is_at_end = fabs(search->score[v]) >= (1 - AT_EDGE) * law_score_limit(law);
        if (is_at_end && (!densest || law->edge_power < densest->edge_power))
            densest = law;
    }
    return densest;
}
