// The inputs' laws. Each is that of a standard variable u, of which the input is a linear function.
#ifndef TRUTH_LAW_H
#define TRUTH_LAW_H

#include "function.h"

typedef struct Input Input;

typedef struct {
    const char *name;
    const char *definition; // the input, in u and the parameters a, b and c
    const char *pattern;    // a call for generate.c
    int share;              // how often generate.c takes it, in per cent
    void (*cut)(Input *);
    double (*density)(const Input *, Real u); // of the whole law, as is the next
    double (*cumulative)(const Input *, double u);
} Law;

struct Input {
    const Law *law;
    double a, b, c;       // the parameters
    Real low, high, mean; // of u
    Real corners[2];      // where the density is not smooth inside the range, or else `low`
    bool steep;           // the density is infinite at the ends
};

extern const Law laws[];
extern const int law_count;

const Law *law_find(const char *name);

// The size of u's normal score; and the u within the range that is nearest to a signed score.
double law_score(const Input *input, Real u);
Real law_quantile(const Input *input, double score);

// The Gauss rule of n points for the cut law. Its weights add up to 1.
enum { MAX_GAUSS = 32 };
void law_gauss(const Input *input, int n, double *nodes, double *weights);

#endif
