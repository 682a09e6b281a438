#include "law.h"

#include <math.h>
#include <string.h>

enum { KAPPA = 5, EXPONENTIAL_END = 16 }; // the cuts that the manual states
enum { HALVINGS = 60 };                   // take a range to a double's last place

static double bell(double z)
{
    return exp(-z * z / 2) / sqrt(2 * M_PI);
}

static double below(double z)
{
    return erfc(-z / M_SQRT2) / 2;
}

static void normal_cut(Input *in)
{
    in->low = in->corner = -KAPPA;
    in->high = KAPPA;
}

// The first moment about the mean of a half bell's tail past z; `shift` leads from mean to mode.
static double tail_moment(double width, double shift, double z)
{
    return width * (width * bell(z) + shift * below(-z));
}

static void asymmetric_cut(Input *in)
{
    double wide = fmax(1, in->ratio), narrow = fmin(1, in->ratio), near = 0, far = 2 * KAPPA;
    in->mean = sqrtl(2 / PI) * (in->ratio - 1);
    double shift = fabs((double)in->mean);
    for (int i = 0; i < HALVINGS; i++) {
        double z = (near + far) / 2;
        *(tail_moment(narrow, shift, z) > tail_moment(wide, -shift, KAPPA) ? &near : &far) = z;
    }
    in->low = in->ratio > 1 ? -near : -KAPPA;
    in->high = in->ratio * (in->ratio > 1 ? KAPPA : near);
}

// The mean stays 1 where u exp(-u) is the same at both ends.
static void exponential_cut(Input *in)
{
    in->mean = 1;
    in->high = EXPONENTIAL_END;
    for (int i = 0; i < 4; i++) // each step gains six digits
        in->low = in->corner = in->high * expl(in->low - in->high);
}

static void uniform_cut(Input *in)
{
    in->high = 1;
    in->mean = 0.5;
}

static void triangular_cut(Input *in)
{
    uniform_cut(in);
    in->corner = 0.5;
}

static void arcsine_cut(Input *in)
{
    uniform_cut(in);
    in->steep = true;
}

// Defines a law's density and its cumulative probability.
#define SHAPE(name, density, cumulative)                                                           \
    static double name##_density(const Input *in, Real u)                                          \
    {                                                                                              \
        (void)in, (void)u;                                                                         \
        return (double)(density);                                                                  \
    }                                                                                              \
    static double name##_cumulative(const Input *in, double u)                                     \
    {                                                                                              \
        (void)in;                                                                                  \
        return (cumulative);                                                                       \
    }

SHAPE(normal, bell((double)u), below(u))
SHAPE(uniform, 1, u)
SHAPE(triangular, 4 * fminl(u, 1 - u), u < 0.5 ? 2 * u * u : 1 - 2 * (1 - u) * (1 - u))
SHAPE(arcsine, u > 0 && u < 1 ? 1 / (PI * sqrtl(u * (1 - u))) : 0, asin(sqrt(u)) * M_2_PI)
SHAPE(exponential, exp(-(double)u), -expm1(-u))
SHAPE(asymmetric, 2 * bell((double)u / (u < 0 ? 1 : in->ratio)) / (1 + in->ratio),
      (u < 0 ? 2 * below(u) : 1 + in->ratio * (2 * below(u / in->ratio) - 1)) / (1 + in->ratio))

#define METHODS(name) name##_cut, name##_density, name##_cumulative

const Law laws[] = {
    {"normal", "a + b*u", "M ± D", 52, METHODS(normal)},
    {"skewed", "a + b*min(u, 0) + c*max(u, 0)", "skewed(M, D, E)", 3, METHODS(normal)},
    {"uniform", "a + (b - a)*u", "uniform(F, G)", 15, METHODS(uniform)},
    {"triangular", "a + (b - a)*u", "triangular(F, G)", 8, METHODS(triangular)},
    {"arcsine", "a + (b - a)*u", "arcsine(F, G)", 7, METHODS(arcsine)},
    {"exponential", "a*u", "exponential(D)", 7, METHODS(exponential)},
    {"asymmetric", "a + b*u", "asymmetric(M, D, E)", 8, METHODS(asymmetric)},
};

const int law_count = COUNT(laws);

const Law *law_find(const char *name)
{
    for (int i = 0; i < law_count; i++)
        if (!strcmp(laws[i].name, name))
            return &laws[i];
    return NULL;
}

double law_score(const Input *input, Real u)
{
    double p = input->law->cumulative(input, (double)u), tail = fmin(p, 1 - p);
    double near = 0, far = 2 * KAPPA;
    for (int i = 0; i < HALVINGS / 2; i++) {
        double z = (near + far) / 2;
        *(below(-z) > tail ? &near : &far) = z;
    }
    return near;
}

Real law_quantile(const Input *input, double score)
{
    Real low = input->low, high = input->high;
    double p = below(score);
    for (int i = 0; i < HALVINGS; i++) {
        Real u = (low + high) / 2;
        *(input->law->cumulative(input, (double)u) < p ? &low : &high) = u;
    }
    return score < 0 ? low : high;
}

// Stieltjes' procedure, on a tanh-sinh rule for each side of the corner: the orthonormal
// polynomials obey b[k+1] p[k+1] = (u - a[k]) p[k] - b[k] p[k-1].
static void recurrence(const Input *in, int n, double *a, double *b)
{
    enum { REACH = 160, POINTS = 2 * (2 * REACH + 1) };
    const Real step = 0.0205L; // the last point is 1e-18 from the end
    double u[POINTS], p[POINTS], last[POINTS] = {0}, norm = 0;
    for (int i = 0; i < POINTS; i++) {
        int place = i / 2 - REACH;
        Real span = (i % 2 ? in->high : in->low) - in->corner;
        double t = (double)(place * step), s = M_PI_2 * sinh(t);
        Real at = in->corner + span / (1 + (Real)exp(-2 * s));
        u[i] = (double)at;
        p[i] = sqrt(fabs((double)span) * cosh(t) * in->law->density(in, at)) / cosh(s);
        norm += p[i] * p[i];
    }
    for (int k = 0; k < n; k++) {
        b[k] = sqrt(norm);
        a[k] = norm = 0;
        for (int i = 0; i < POINTS; i++) {
            p[i] /= b[k];
            a[k] += u[i] * p[i] * p[i];
        }
        for (int i = 0; i < POINTS; i++) {
            double next = (u[i] - a[k]) * p[i] - b[k] * last[i];
            last[i] = p[i];
            p[i] = next;
            norm += next * next;
        }
    }
}

// Each node is bisected for by Sturm's count; its weight is 1 over the sum of the p[k]^2.
void law_gauss(const Input *input, int n, double *nodes, double *weights)
{
    double a[MAX_GAUSS], b[MAX_GAUSS];
    recurrence(input, n, a, b);
    for (int j = 0; j < n; j++) {
        double low = (double)input->low, high = (double)input->high;
        for (int i = 0; i < HALVINGS; i++) {
            double u = nodes[j] = (low + high) / 2, p = 1, last = 0, squares = 0;
            int above = 0;
            for (int k = 0; k < n; k++) {
                double next = ((u - a[k]) * p - b[k] * last) / (k + 1 < n ? b[k + 1] : 1);
                squares += p * p;
                above += (next < 0) != (p < 0);
                last = p;
                p = next;
            }
            weights[j] = 1 / squares;
            *(above >= n - j ? &low : &high) = u;
        }
    }
}
