/* A polynomial for each point, which stands in for a model that holds steps (steps/steps.h). The
 * moments of a fit take thousands of solutions, and each of those many values of the model; but
 * only near the nominal parameters, where a few dozen terms do what thousands of steps did.
 *
 * Its variables are the parameters along the fit's `factor`, what else is measured in the model,
 * and each measured abscissa. Each is taken over its radius. What the polynomial or the steps leave
 * wrong is a graph_slack in its constant term. */
#ifndef VA_FIT_PROXY_H
#define VA_FIT_PROXY_H

#include "fit/curve.h"
#include "system/routine.h"

enum { PROXY_MOST_VARIABLES = 8 }; /* of more, the terms would not reach the fourth degree */

typedef struct {
    const Curve *curve;
    const CurveFit *fit;
    size_t size, others; /* of all the variables, and of those after the parameters */
    NodeId other[PROXY_MOST_VARIABLES];
    double radii[PROXY_MOST_VARIABLES]; /* of an abscissa, in its deviations */
    Registers registers;
    const uint32_t *leaves; /* the parameters, the others, every abscissa, and then the model */
    double *feet;           /* as `x`: where the curve is nearest */
    double *centres, *errors, *doubts; /* for each point: the model, and two parts of its error */
    uint8_t (*powers)[PROXY_MOST_VARIABLES];
    double *coefficients; /* for each term but the constant: at each point */
    size_t terms;
    int attempts;
} Proxy;

/* After curve_minimise. Each is false where the model itself must be used. */
bool proxy_begin(Proxy *proxy, const Curve *curve, const CurveFit *fit);
bool proxy_approximate(Proxy *proxy);
/* Whether the solution stays within the radii. If not, they grow. */
bool proxy_covers(Proxy *proxy, const NodeId *parameters);

/* The model at each point, where the variables are these shares of their radii. */
void proxy_run(Proxy *proxy, const double *place, double *values);

static inline double proxy_weight(const Proxy *proxy, size_t point)
{
    const Curve *curve = proxy->curve;
    return 1 / (curve->x_deviations ? proxy->fit->spreads : curve->y_deviations)[point];
}

/* Gives what stands for a node of each point, as a column of the system. */
typedef NodeId ProxyColumn(void *context, const NodeId *nodes, size_t stride);
/* The polynomial in `steps`, the parameters' own, and `abscissae`. */
NodeId proxy_write(const Proxy *proxy, const NodeId *steps, const NodeId *abscissae,
                   ProxyColumn *column, void *context);

#endif
