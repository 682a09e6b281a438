#include "distribution/cloud.h"

#include "base/random.h"
#include "integrate/points.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum {
    REPLICATES = 8, /* enough for a rough error; more would each have fewer points */
    /* A set has 2 << bits points. All values are kept: 8 MB for each root. */
    MOST_BITS = 16,
    ROUGH_BITS = 13, /* for a tolerance from ROUGH_TOLERANCE up: they give two digits of a spread */
    LEAST_BITS = 4,
    /* A tilted set is drawn in equal parts from bells at four shifts and from a wider one. */
    SHIFTS = 4,
    PARTS = SHIFTS + 1,
    FEWER_TILTED_BITS = 4, /* in each part */
    ELITE = 50,            /* one point in so many shows the way to a rare side */
    TURNS = 8,             /* of the power method for that direction */
};
#define ROUGH_TOLERANCE 1e-4
#define DRAW_OPERATIONS 25 /* an estimate for one variable's random number and quantile */
#define COUNT_OPERATIONS 2 /* and for holding one value against its level */
#define STANDARD_ERRORS 4  /* so many that chance alone seldom passes them */
#define RARE 3e-3          /* from here down, tilted points do better than plain ones */
#define TWO_SIDED 0.1      /* of the elite: with so many behind the centre, both ways are drawn */
#define OFF_CENTRE 1e-3    /* deviations: clear of a kink there */
#define WIDE_SCORE 4.0     /* what the wider bell adds to a point's distance, in quadrature */
#define LARGEST_SCORE 8.0  /* beyond it a probability is 0 or 1 to a double */

typedef struct {
    size_t size;     /* of each replicate */
    double *roots;   /* for each point */
    double *weights; /* NULL where all are 1 */
} Sample;

struct Cloud {
    Target *target;
    Evaluator evaluator;
    double *z, *scores; /* of a batch */
    double cost;        /* of a point */
    int bits;
    Sample plain, tilted[2]; /* towards the inside and the outside */
    Law bell;                /* the whole normal law */
    Plan scored;             /* the target's variables, with that law */
};

/* The normal scores of the variables are drawn from a mixture of bells. */
typedef struct {
    double *direction; /* of length 1 */
    const double *shifts;
    double width;
} Tilt;

static bool is_stopped(const Cloud *cloud)
{
    return work_left(cloud->target->probe.work) <= 0;
}

/* Gives the roots at each point of the batch. */
static void run(Cloud *cloud, double *roots)
{
    Target *target = cloud->target;
    const Plan *plan = &target->plan;
    if (!plan->careful) {
        evaluate_batch(&cloud->evaluator, cloud->z);
        work_spend(target->probe.work, BATCH * cloud->cost);
    }
    for (size_t lane = 0; lane < BATCH; lane++, roots += target->count) {
        if (!plan->careful) {
            target_gather(target, cloud->evaluator.values + lane, BATCH, roots);
            continue;
        }
        for (size_t v = 0; v < plan->variable_count; v++)
            target->z[v] = cloud->z[v * BATCH + lane];
        target_read(target);
        target_gather(target, target->probe.evaluator.values, 1, roots);
    }
}

static void run_at_scores(Cloud *cloud, double *roots)
{
    const Plan *plan = &cloud->target->plan;
    for (size_t i = 0; i < plan->variable_count * BATCH; i++)
        cloud->z[i] =
            law_quantile(plan->variables[i / BATCH].law, erfc(-cloud->scores[i] / M_SQRT2) / 2);
    run(cloud, roots);
}

static Points points_of(const Cloud *cloud, const Plan *plan, int bits, size_t set)
{
    return points_make(plan, bits, random_mix(cloud->target->seed) + set);
}

Cloud *cloud_make(Target *target)
{
    Plan *plan = &target->plan;
    Arena *arena = plan->arena;
    size_t count = plan->variable_count;
    double cost = fmax(plan_point_cost(plan), plan->has_systems ? target->cost : 0) +
                  DRAW_OPERATIONS * (double)count;
    int bits = (int)fmin(log2(ENGINE_WORK_LIMIT / (2 * REPLICATES * cost)),
                         (target->tolerance < ROUGH_TOLERANCE ? MOST_BITS : ROUGH_BITS) -
                             floor(log2((double)target->count) / 2));
    if (bits < LEAST_BITS)
        return NULL;
    Cloud *cloud = arena_alloc(arena, 1, sizeof *cloud);
    *cloud = (Cloud){target,
                     evaluate_prepare(plan, arena, plan->careful ? 1 : BATCH),
                     arena_alloc(arena, count * BATCH, sizeof(double)),
                     arena_alloc(arena, count * BATCH, sizeof(double)),
                     cost,
                     bits,
                     .bell = {.family = family_of(LAW_NORMAL),
                              .low = -LARGEST_SCORE,
                              .high = LARGEST_SCORE,
                              .mass = 1},
                     .scored = *plan};
    cloud->scored.variables = arena_alloc(arena, count, sizeof(Variable));
    for (size_t v = 0; v < count; v++)
        cloud->scored.variables[v] = (Variable){.law = &cloud->bell};

    size_t size = cloud->plain.size = 2UL << bits;
    double *roots = cloud->plain.roots =
        arena_alloc(arena, REPLICATES * size * target->count, sizeof(double));
    for (size_t set = 0; set < REPLICATES; set++) {
        ArenaMark mark = arena_mark(arena);
        Points points = points_of(cloud, plan, bits, set);
        for (size_t done = 0; done < size && !is_stopped(cloud);
             done += BATCH, roots += BATCH * target->count) {
            points_fill(&points, cloud->z, NULL);
            run(cloud, roots);
        }
        arena_release(arena, mark);
    }
    return is_stopped(cloud) ? NULL : cloud;
}

/* ---- Tilting */

/* The scores of the points that come nearest to the wanted side, one point after the other. */
static double *find_elite(Cloud *cloud, Side wanted, int bits, size_t *count)
{
    const Target *target = cloud->target;
    Arena *arena = target->plan.arena;
    size_t size = 2UL << bits, n = target->plan.variable_count;
    double *distances = arena_alloc(arena, size, sizeof(double)),
           *roots = arena_alloc(arena, BATCH * target->count, sizeof(double));
    Points points = points_of(cloud, &cloud->scored, bits, REPLICATES);
    for (size_t i = 0; i < size; i++) {
        if (i % BATCH == 0) {
            points_fill(&points, cloud->scores, NULL);
            run_at_scores(cloud, roots);
        }
        Reading reading = target_judge(target, roots + i % BATCH * target->count);
        distances[i] = reading.side == SIDE_UNDEFINED ? INFINITY
                       : wanted == SIDE_INSIDE        ? -reading.margin
                                                      : reading.margin;
    }
    size_t most = size / ELITE + 1;
    double limit =
        gsl_stats_select(arena_copy(arena, distances, size, sizeof(double)), 1, size, most - 1);
    double *elite = arena_alloc(arena, most * n, sizeof(double));
    points = points_of(cloud, &cloud->scored, bits, REPLICATES);
    *count = 0;
    for (size_t i = 0; i < size && *count < most; i++) {
        if (i % BATCH == 0)
            points_fill(&points, cloud->scores, NULL);
        for (size_t v = 0; distances[i] <= limit && v < n; v++)
            elite[*count * n + v] = cloud->scores[v * BATCH + i % BATCH];
        *count += distances[i] <= limit;
    }
    return elite;
}

static double dot(const double *a, const double *b, size_t stride, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i * stride];
    return sum;
}

/* The sum of the elite, each turned to the side that it lies on. Returns whether both have many. */
static bool aim_at_elite(Cloud *cloud, Side wanted, int bits, double *direction)
{
    size_t n = cloud->target->plan.variable_count, count, behind = 0;
    const double *elite = find_elite(cloud, wanted, bits, &count);
    double *sum = arena_alloc(cloud->target->plan.arena, n, sizeof(double));
    for (size_t v = 0; v < n; v++)
        direction[v] = elite[v];
    for (int turn = 0; turn < TURNS; turn++) {
        behind = 0;
        for (size_t i = 0; i < count; i++) {
            bool is_behind = dot(direction, elite + i * n, 1, n) < 0;
            behind += is_behind;
            for (size_t v = 0; v < n; v++)
                sum[v] = (i ? sum[v] : 0) + (is_behind ? -1 : 1) * elite[i * n + v];
        }
        double length = copysign(sqrt(dot(sum, sum, 1, n)), (double)count - 2 * (double)behind);
        for (size_t v = 0; v < n; v++)
            direction[v] = sum[v] / length;
    }
    return (double)behind > TWO_SIDED * (double)count;
}

/* The slope, a little off the centre, of the root that is nearest to deciding; false without one.
 */
static bool aim_by_slope(Target *target, double *direction)
{
    const Plan *plan = &target->plan;
    double *by_step = arena_alloc(plan->arena, plan->count, sizeof(double)), least = INFINITY;
    for (size_t v = 0; v < plan->variable_count; v++)
        target->z[v] = OFF_CENTRE * probe_generic(v);
    target_read(target);
    for (size_t k = 0; k < target->count; k++) {
        double margin = (target->probe.evaluator.values[plan->roots[k]] - target->levels[k]) /
                        target->scales[k];
        if (k == 0 || margin < least)
            probe_gradient(&target->probe, plan->roots[k], by_step);
        least = fmin(least, margin);
    }
    for (size_t v = 0; v < plan->variable_count; v++)
        direction[v] = by_step[plan->variables[v].step] * plan->variables[v].scale *
                       plan->variables[v].law->deviation;
    double length = sqrt(dot(direction, direction, 1, plan->variable_count));
    for (size_t v = 0; v < plan->variable_count; v++)
        direction[v] /= length;
    return isnormal(length);
}

/* Among more variables than there are elite points, their sum would be mostly chance. */
static void aim(Cloud *cloud, Side wanted, int bits, Tilt *tilt)
{
    /* Between them they reach from a probability of 1e-2 to 1e-8. */
    static const double one_way[SHIFTS] = {2.8, 3.5, 4.2, 4.9},
                        both_ways[SHIFTS] = {3, 4.3, -3, -4.3};
    size_t n = cloud->target->plan.variable_count;
    bool is_two_sided =
        (n > (2UL << bits) / ELITE && aim_by_slope(cloud->target, tilt->direction)) ||
        aim_at_elite(cloud, wanted, bits, tilt->direction);
    tilt->shifts = is_two_sided ? both_ways : one_way;
    tilt->width = sqrt(1 + WIDE_SCORE * WIDE_SCORE / (double)n);
}

/* Moves a batch of scores to one part of the mixture. Each weight is the density of the true bell
 * over that of the whole mixture. */
static void move_batch(Cloud *cloud, const Tilt *tilt, size_t part, double *weights)
{
    size_t n = cloud->target->plan.variable_count;
    for (size_t lane = 0; lane < BATCH; lane++) {
        double square = 0;
        for (size_t v = 0; v < n; v++) {
            double *score = &cloud->scores[v * BATCH + lane];
            *score = part < SHIFTS ? *score + tilt->shifts[part] * tilt->direction[v]
                                   : *score * tilt->width;
            square += *score * *score;
        }
        double along = dot(tilt->direction, cloud->scores + lane, BATCH, n);
        double ratio =
            exp(square / 2 * (1 - 1 / (tilt->width * tilt->width)) - (double)n * log(tilt->width));
        for (size_t k = 0; k < SHIFTS; k++)
            ratio += exp(tilt->shifts[k] * (along - tilt->shifts[k] / 2));
        weights[lane] = PARTS / ratio;
    }
}

static void draw_tilted(Cloud *cloud, Side wanted, Sample *sample)
{
    const Target *target = cloud->target;
    Arena *arena = target->plan.arena;
    int bits = cloud->bits - FEWER_TILTED_BITS;
    size_t size = 2UL << bits, done = 0;
    sample->roots = arena_alloc(arena, size * REPLICATES * PARTS * target->count, sizeof(double));
    sample->weights = arena_alloc(arena, size * REPLICATES * PARTS, sizeof(double));
    ArenaMark mark = arena_mark(arena);
    Tilt tilt = {.direction = arena_alloc(arena, target->plan.variable_count, sizeof(double))};
    aim(cloud, wanted, cloud->bits - 1, &tilt);
    for (size_t set = 0; set < (size_t)REPLICATES * PARTS && !is_stopped(cloud); set++) {
        Points points = points_of(cloud, &cloud->scored, bits, REPLICATES + 1 + set);
        for (size_t end = done + size; done < end; done += BATCH) {
            points_fill(&points, cloud->scores, NULL);
            move_batch(cloud, &tilt, set % PARTS, sample->weights + done);
            run_at_scores(cloud, sample->roots + done * target->count);
        }
    }
    arena_release(arena, mark);
    sample->size = is_stopped(cloud) ? 0 : PARTS * size;
}

/* ---- Counting */

/* The weight of the point that comes nearest to a side that none has reached. */
static double nearest_weight(const Target *target, const Sample *sample)
{
    double least = INFINITY, weight = 1;
    for (size_t i = 0; i < REPLICATES * sample->size; i++) {
        double distance = fabs(target_judge(target, sample->roots + i * target->count).margin);
        weight = distance < least ? sample->weights[i] : weight;
        least = fmin(distance, least);
    }
    return weight;
}

static double count_side(const Target *target, const Sample *sample, size_t set, Side wanted,
                         double *heaviest)
{
    size_t first = set * sample->size, hits = 0;
    double sum = 0, level = *target->levels;
    /* This loop is the one that quantiles run many times. */
    if (target->count == 1 && !sample->weights && wanted != SIDE_UNDEFINED) {
        for (const double *root = sample->roots + first;
             root < sample->roots + first + sample->size; root++)
            hits += wanted == SIDE_INSIDE ? *root >= level : *root < level;
        return (double)hits;
    }
    for (size_t i = first; i < first + sample->size; i++) {
        if (target_judge(target, sample->roots + i * target->count).side != wanted)
            continue;
        double weight = sample->weights ? sample->weights[i] : 1;
        sum += weight;
        *heaviest = weight > *heaviest ? weight : *heaviest;
    }
    return sum;
}

/* The replicates can agree by chance where few points count, so a few pairs of points more are
 * allowed for.
 */
static Approximate measure(const Target *target, const Sample *sample, Side wanted)
{
    double shares[REPLICATES], heaviest = sample->weights ? 0 : 1,
                               total = REPLICATES * (double)sample->size;
    for (size_t set = 0; set < REPLICATES; set++)
        shares[set] = count_side(target, sample, set, wanted, &heaviest) / (double)sample->size;
    work_spend(target->probe.work, COUNT_OPERATIONS * total * (double)target->count);
    if (heaviest == 0)
        heaviest = nearest_weight(target, sample);
    return (Approximate){
        gsl_stats_mean(shares, 1, REPLICATES),
        STANDARD_ERRORS *
            hypot(gsl_stats_sd(shares, 1, REPLICATES) / sqrt(REPLICATES), 2 * heaviest / total)};
}

Approximate cloud_measure(Cloud *cloud, Side wanted)
{
    Approximate plain = measure(cloud->target, &cloud->plain, wanted);
    if (plain.value > RARE || wanted == SIDE_UNDEFINED ||
        cloud->bits < LEAST_BITS + FEWER_TILTED_BITS)
        return plain;
    Sample *sample = &cloud->tilted[wanted];
    if (!sample->roots)
        draw_tilted(cloud, wanted, sample);
    Approximate tilted = sample->size ? measure(cloud->target, sample, wanted) : plain;
    return tilted.error < plain.error &&
                   fabs(tilted.value - plain.value) <= 2 * (plain.error + tilted.error)
               ? tilted
               : plain;
}
