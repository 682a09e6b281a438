/* The paper's test signals for the Fourier transform: as va computes them, and as they truly are.
 * A signal of n points has 2n parts, the real and the imaginary one of each point in turn. */
#ifndef VA_VALIDATE_SIGNALS_H
#define VA_VALIDATE_SIGNALS_H

#include "graph/graph.h"

typedef enum { WAVE_SIN, WAVE_COS, WAVE_LINEAR } Wave;

typedef enum {
    SINE_QUART,   /* sinpi(a), which is exact in its symmetries */
    SINE_LIBRARY, /* sin(pi*a), with the rounding of pi*a traced */
    SINE_PASTED,  /* the library's values as literals, which declare only their last digit */
} Sine;

typedef enum { DOMAIN_TIME, DOMAIN_FREQUENCY } Domain;

typedef struct {
    Wave wave;
    Sine sine;
    size_t n, frequency; /* 0 < frequency < n/2 */
} Signal;

NodeId signal_node(Graph *graph, const Signal *signal, Domain domain, size_t part);
long double signal_truth(const Signal *signal, Domain domain, size_t part);

#endif
