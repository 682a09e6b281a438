/* The table of distributions, each standardised to mean 0 and variance 1 and not yet bounded. A row
 * also holds how the language makes and writes one: to add a law, give it a LawKind and a row. */
#ifndef VA_LAW_FAMILY_H
#define VA_LAW_FAMILY_H

#include "law/law_kind.h"

#include <stdbool.h>

/* Where the law lies. An endless tail is followed until it underflows. */
typedef struct {
    double low, mode, high; /* the density is smooth on either side of the mode */
} Support;

enum { FAMILY_MAX_PARAMETERS = 3 };

/* What a parameter may be. Only a centre may be measured. */
typedef enum {
    PARAMETER_NONE, /* ends the list */
    PARAMETER_CENTRE,
    PARAMETER_ANY,
    PARAMETER_WIDTH, /* not negative */
    PARAMETER_POSITIVE,
    PARAMETER_UPPER, /* not under the one before */
} ParameterKind;

typedef struct {
    ParameterKind kind;
    double share; /* of it in the mean; this part keeps its rounding and dependence */
} Parameter;

/* An input as mean + deviation * z. `offset` is the mean, less the parameters' shares. */
typedef struct {
    double offset, deviation, shape;
} Placement;

typedef struct Family Family;
struct Family {
    const char *name;
    const char
        *arguments; /* the parameters' names, and then "n=" where there is `measured_bound` */
    const char *help;
    Parameter parameters[FAMILY_MAX_PARAMETERS + 1];
    /* From the parameters' values, and back. */
    Placement (*place)(const Family *family, const double *values);
    void (*recover)(const Family *family, double mean, double deviation, double shape,
                    double *values);

    bool is_symmetric;
    double edge_power; /* near a finite end, the density goes as the distance to this power */
    Support (*support)(double shape);
    double (*density)(double z, double shape);
    double (*cdf)(double z, double shape);
    double (*quantile)(double p, double shape);
    /* The ideal bound on the longer side, signed; NULL for the whole support. The other bound is
     * the one that keeps the mean. */
    double (*bound)(double kappa, double shape);
    /* The bound that n samples support; NULL where the law takes no sample count. */
    double (*measured_bound)(double ideal, double n);
    /* E[(z / bound)^k] for k up to `order`; NULL to have them integrated. */
    void (*moments)(double bound, int order, double *moments);
};

const Family *family_of(LawKind kind);

static inline int family_parameter_count(const Family *family)
{
    int count = 0;
    while (family->parameters[count].kind)
        count++;
    return count;
}

#endif
