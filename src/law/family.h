/* The table of distributions. A row holds how the language makes and writes one, and names the law
 * of its standard variable u: to add a law, give it a LawKind and a row. */
#ifndef VA_LAW_FAMILY_H
#define VA_LAW_FAMILY_H

#include "law/form.h"
#include "law/warp.h"

#include <stdbool.h>

enum { FAMILY_MAX_PARAMETERS = 3 };

/* What a parameter may be. Only a centre may be measured. */
typedef enum {
    PARAMETER_NONE, /* ends the list */
    PARAMETER_CENTRE,
    PARAMETER_ANY,
    PARAMETER_WIDTH, /* not negative */
    PARAMETER_POSITIVE,
    PARAMETER_SHAPE,    /* at least WARP_LEAST_SHAPE */
    PARAMETER_UPPER,    /* not under the one before */
    PARAMETER_FRACTION, /* from 0 to 1 */
    PARAMETER_MARGIN,   /* not negative, and under half the distance of the two before */
} ParameterKind;

typedef struct {
    ParameterKind kind;
    double share; /* of it in the origin; this part keeps its rounding and dependence */
} Parameter;

/* An input as origin + deviation * u. `offset` is the origin, less the parameters' shares. */
typedef struct {
    double offset, deviation;
    Shape shape;
    bool is_uniform; /* the parameters make it the uniform law */
} Placement;

typedef struct Family Family;
struct Family {
    const char *name;
    /* The parameters' names; then "n=" where there is a `measured_bound`, and "dof=". */
    const char *arguments;
    const char *units; /* as in a built-in function's row */
    const char *help;  /* with its example, as for a Builtin */
    Parameter parameters[FAMILY_MAX_PARAMETERS + 1];
    /* From the parameters' values, and back. */
    Placement (*place)(const Family *family, const double *values);
    void (*recover)(const Family *family, double mean, double deviation, Shape shape,
                    double *values);
    /* One of these. A warp is cut where its normal scores are ±kappa, which moves its mean. */
    const Form *form;
    const Warp *warp;
    bool is_symmetric;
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
