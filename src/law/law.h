/* A bounded law: a family cut to its bounding range and renormalised. z has mean 0. */
#ifndef VA_LAW_LAW_H
#define VA_LAW_LAW_H

#include "law/family.h"

#include <stddef.h>

#define LAW_MAX_SCORE 8.0 /* beyond it a probability is 0 or 1 to a double */
/* Last places: more than a blurred end can be from its support's. */
#define LAW_BLURRED_PLACES 1000
/* Rules of 3 to 128 points; and buckets for the few hundred laws that an engine keeps. */
enum { LAW_RULE_LEVELS = 12, LAW_BUCKETS = 1024, LAW_CORNERS = 4 };

typedef struct {
    int count;
    double *nodes, *weights;
} GaussRule;

typedef struct Hump Hump;
typedef struct Pieces Pieces;
typedef struct Spectral Spectral;
typedef struct Law Law;
struct Law {
    const Family *family;
    const Spectral *spectral; /* if set, it gives the density, and there are no scores or moments */
    Hump *hump;               /* of a family with a warp */
    double offset;            /* z is the family's u less this, which is its mean after the cut */
    double low, high;
    /* In the parameter of law_point: the range's ends, and between them the two places, often one,
     * at which the density may not be smooth. */
    double corners[LAW_CORNERS];
    double edge_power;  /* near an end, the density goes as the distance to this power */
    bool is_blurred;    /* a double rounds much of the probability onto an end */
    double reach;       /* the larger of -low and high */
    double deviation;   /* of a form, 1, or a little under where a tail was cut */
    double below, mass; /* the family's probability under and inside the range */
    /* the key */
    Shape shape;
    double kappa, samples;
    /* made when first asked for */
    int order;
    double *moments, *absolute;
    GaussRule rules[LAW_RULE_LEVELS];
    Pieces *pieces;
    Law *next;
};

/* Owns its laws. A zeroed cache is empty and ready. */
typedef struct {
    Law *buckets[LAW_BUCKETS];
    size_t count;
} LawCache;

/* With `samples` other than 0, the range is the measured one, and else the ideal. */
Law *law_get(LawCache *cache, LawKind kind, Shape shape, double kappa, double samples);
void law_cache_clear(LawCache *cache);
/* Frees the moments and rules of a law that is in no cache. */
void law_release(Law *law);

/* Makes `moments` and `absolute` valid up to `order`: the paper's bound moments E[w^k] of
 * w = z / reach, which never exceed 1, and close upper bounds on E[|w|^k]. */
void law_reserve(Law *law, int order);

/* Of a warped law it is good to 1e-7 in the normal score, which is enough for sampling. */
double law_quantile(const Law *law, double p);
/* The same for many, and faster; of a normal law it is then good to 1e-9. */
void law_quantiles(const Law *law, const double *p, size_t count, double *z);
/* The z whose normal score is `score`, and its slope by the score. */
double law_from_score(const Law *law, double score, double *slope);

double law_score_limit(const Law *law);

/* For integrating: a parameter t of z in which the weight stays bounded; that may be NULL. */
double law_parameter(const Law *law, double z);
double law_point(const Law *law, double t, double *weight);
/* The probability between two values of that parameter, to the full precision of a small tail. */
double law_mass(const Law *law, double from, double to);
/* The law's own Gauss rule. Its size grows by about half from each level to the next. */
const GaussRule *law_rule(Law *law, int level);
int law_rule_size(int level);

#endif
