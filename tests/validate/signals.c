/* The spectrum of a sine or cosine is two lines of height n/2. That of the line h[k] = k is
 * n(n - 1)/2 in bin 0, and (-1 + i cot(pi k/n)) n/2 in bin k. */
#include "validate/signals.h"

#include "validate/lab.h"

#include <math.h>

/* sin(pi j/n), folded into the first quarter while j is still whole. */
static long double true_sine(size_t j, size_t n)
{
    long double sign = j / n % 2 ? -1 : 1;
    j %= n;
    return sign * sinl(PI * (2 * j > n ? n - j : j) / n);
}

static bool needs_sine(const Signal *signal, Domain domain, size_t part)
{
    return signal->wave == WAVE_LINEAR ? domain == DOMAIN_FREQUENCY && part % 2 && part > 1
                                       : domain == DOMAIN_TIME && part % 2 == 0;
}

static long double true_spectrum(const Signal *signal, size_t k, bool is_imaginary)
{
    size_t n = signal->n;
    long double half = n / 2.0L;
    if (signal->wave == WAVE_LINEAR && is_imaginary)
        return k ? half * true_sine(k + n / 2, n) / true_sine(k, n) : 0;
    if (signal->wave == WAVE_LINEAR)
        return k ? -half : half * (n - 1);
    if ((k != signal->frequency && k != n - signal->frequency) ||
        is_imaginary != (signal->wave == WAVE_SIN))
        return 0;
    return is_imaginary && k == signal->frequency ? -half : half;
}

long double signal_truth(const Signal *signal, Domain domain, size_t part)
{
    size_t k = part / 2, n = signal->n;
    if (domain == DOMAIN_FREQUENCY)
        return true_spectrum(signal, k, part % 2);
    if (part % 2)
        return 0;
    if (signal->wave == WAVE_LINEAR)
        return k;
    return true_sine(2 * signal->frequency * k + (signal->wave == WAVE_COS ? n / 2 : 0), n);
}

/* The sine or cosine of pi j/n. */
static NodeId sine_node(Graph *graph, const Signal *signal, bool is_cosine, size_t j)
{
    double turns = (double)j / (double)signal->n;
    if (signal->sine == SINE_PASTED)
        return graph_rounded(graph, is_cosine ? cos(M_PI * turns) : sin(M_PI * turns), 0);
    NodeId angle = graph_exact(graph, turns);
    if (signal->sine == SINE_QUART)
        return graph_apply(graph, is_cosine ? OP_COSPI : OP_SINPI, angle, angle);
    angle = graph_apply(graph, OP_MUL, graph_pi(graph), angle);
    return graph_apply(graph, is_cosine ? OP_COS : OP_SIN, angle, angle);
}

NodeId signal_node(Graph *graph, const Signal *signal, Domain domain, size_t part)
{
    size_t k = part / 2;
    if (!needs_sine(signal, domain, part))
        return graph_exact(graph, (double)signal_truth(signal, domain, part) + 0.0);
    if (signal->wave != WAVE_LINEAR)
        return sine_node(graph, signal, signal->wave == WAVE_COS, 2 * signal->frequency * k);
    NodeId cosine = sine_node(graph, signal, true, k), sine = sine_node(graph, signal, false, k);
    NodeId cotangent = graph_apply(graph, OP_DIV, cosine, sine);
    return graph_apply(graph, OP_MUL, graph_exact(graph, (double)signal->n / 2), cotangent);
}
