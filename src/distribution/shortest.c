/* The interval that holds p is chosen by the share of 1 - p that lies under it. A grid of shares
 * finds the shortest, and is halved about that one for as long as the widths tell its neighbours
 * from it. A parabola through the three then gives the share. */
#include "distribution/state.h"

#include <math.h>

enum { GRID = 8, MOST_HALVINGS = 24 }; /* even, so that the central interval is on the grid */
/* Of the tail: a share that stands for none. Less would take longer, and more would move the end of
 * a bounded result. */
#define NO_SHARE 1e-9

typedef struct {
    double share;
    Approximate ends[2];
    double width, error;
} Trial;

static bool try_share(Distribution *distribution, double p, double share, Trial *trial)
{
    double under = (1 - p) * fmin(fmax(share, NO_SHARE), 1 - NO_SHARE);
    trial->share = share;
    if (!quantile_find(distribution, under, &trial->ends[0]) ||
        !quantile_find(distribution, fmin(under + p, 1 - DBL_EPSILON), &trial->ends[1]))
        return false;
    trial->error = trial->ends[0].error + trial->ends[1].error;
    trial->width = trial->ends[1].value - trial->ends[0].value;
    if (!isfinite(trial->width + trial->error))
        trial->width = INFINITY, trial->error = 0;
    return true;
}

static bool is_clearly_wider(const Trial *a, const Trial *b)
{
    return a->width - b->width > a->error + b->error;
}

/* Keeps the shortest of some trials between its neighbours. On an end of the shares it is its own
 * neighbour. */
static void keep_best(const Trial *trials, size_t count, Trial three[3])
{
    size_t best = count / 2;
    for (size_t i = 0; i < count; i++)
        best =
            trials[i].width + trials[i].error < trials[best].width + trials[best].error ? i : best;
    three[0] = trials[best > 0 ? best - 1 : best];
    three[1] = trials[best];
    three[2] = trials[best + 1 < count ? best + 1 : best];
}

/* The share at the bottom of the parabola, and how far the widths' errors can move it. */
static Approximate bottom_of(const Trial three[3])
{
    double step = fmax(three[1].share - three[0].share, three[2].share - three[1].share);
    double curve = three[0].width + three[2].width - 2 * three[1].width;
    if (three[0].share == three[1].share || three[1].share == three[2].share ||
        !(curve > 0 && isfinite(curve)))
        return (Approximate){three[1].share, step};
    double offset = (three[0].width - three[2].width) / (2 * curve);
    return (Approximate){three[1].share + step * fmin(fmax(offset, -0.5), 0.5),
                         step * fmin((three[0].error + three[2].error) / (2 * curve), 1)};
}

static bool halve(Distribution *distribution, double p, Trial three[3])
{
    Trial trials[5];
    size_t count = 0;
    for (int i = 0; i < 3; i++) {
        if (i && three[i].share == three[i - 1].share)
            continue;
        if (i && !try_share(distribution, p, three[i - 1].share / 2 + three[i].share / 2,
                            &trials[count++]))
            return false;
        trials[count++] = three[i];
    }
    keep_best(trials, count, three);
    return true;
}

/* A parabola is trusted as far as it agrees with the one before. */
static bool find_share(Distribution *distribution, double p, Trial three[3], Approximate *share)
{
    Approximate last = bottom_of(three);
    *share = (Approximate){last.value, 1.0 / GRID};
    for (int i = 0; i < MOST_HALVINGS && (is_clearly_wider(&three[0], &three[1]) ||
                                          is_clearly_wider(&three[2], &three[1]));
         i++) {
        if (!halve(distribution, p, three))
            return false;
        Approximate bottom = bottom_of(three);
        double change = fabs(bottom.value - last.value);
        if (bottom.error + change < share->error ||
            fabs(bottom.value - share->value) > share->error + bottom.error + change)
            *share = (Approximate){bottom.value, bottom.error + change};
        if (change < bottom.error && bottom.error > last.error)
            break;
        last = bottom;
    }
    return true;
}

bool distribution_shortest(Distribution *distribution, double p, Approximate ends[2])
{
    Trial grid[GRID + 1], three[3], best, beside[2];
    bool is_flat = true;
    for (int i = 0; i <= GRID; i++)
        if (!try_share(distribution, p, (double)i / GRID, &grid[i]))
            return false;
    keep_best(grid, GRID + 1, three);
    for (int i = GRID / 2 - 1; i <= GRID / 2 + 1; i++)
        is_flat = is_flat && !is_clearly_wider(&grid[i], &three[1]);
    Approximate share = {0.5, 0};
    if ((!is_flat || distribution->cloud) && !find_share(distribution, p, three, &share))
        return false;
    if (!try_share(distribution, p, share.value, &best) ||
        !try_share(distribution, p, fmax(share.value - share.error, 0), &beside[0]) ||
        !try_share(distribution, p, fmin(share.value + share.error, 1), &beside[1]))
        return false;
    for (int side = 0; side < 2; side++) {
        ends[side] = best.ends[side];
        ends[side].error += fmax(fabs(beside[0].ends[side].value - ends[side].value),
                                 fabs(beside[1].ends[side].value - ends[side].value));
    }
    return quantile_accept(distribution, ends[0]) && quantile_accept(distribution, ends[1]);
}
