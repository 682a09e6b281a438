#include "law.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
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

static double ratio(const Input *in)
{
    return in->c / in->b;
}

static void normal_cut(Input *in)
{
    in->low = in->corners[0] = in->corners[1] = -KAPPA;
    in->high = KAPPA;
}

// The first moment about the mean of a half bell's tail past z; `shift` leads from mean to mode.
static double tail_moment(double width, double shift, double z)
{
    return width * (width * bell(z) + shift * below(-z));
}

static void asymmetric_cut(Input *in)
{
    double wide = fmax(1, ratio(in)), narrow = fmin(1, ratio(in)), near = 0, far = 2 * KAPPA;
    in->mean = sqrtl(2 / PI) * (ratio(in) - 1);
    double shift = fabs((double)in->mean);
    for (int i = 0; i < HALVINGS; i++) {
        double z = (near + far) / 2;
        *(tail_moment(narrow, shift, z) > tail_moment(wide, -shift, KAPPA) ? &near : &far) = z;
    }
    in->low = ratio(in) > 1 ? -near : -KAPPA;
    in->high = ratio(in) * (ratio(in) > 1 ? KAPPA : near);
}

// The mean stays 1 where u exp(-u) is the same at both ends.
static void exponential_cut(Input *in)
{
    in->mean = 1;
    in->high = EXPONENTIAL_END;
    for (int i = 0; i < 4; i++) // each step gains six digits
        in->low = in->corners[0] = in->corners[1] = in->high * expl(in->low - in->high);
}

static void uniform_cut(Input *in)
{
    in->high = 1;
    in->mean = 0.5;
}

static void triangular_cut(Input *in)
{
    uniform_cut(in);
    in->corners[0] = in->corners[1] = 0.5;
}

static void arcsine_cut(Input *in)
{
    uniform_cut(in);
    in->steep = true;
}

static void trapezoid_cut(Input *in)
{
    in->low = -1;
    in->high = 1;
    in->corners[0] = -in->c;
    in->corners[1] = in->c;
}

// The doubt of a curvilinear law's half-width, which is 1.
static double doubt(const Input *in)
{
    return 2 * in->c / (in->b - in->a);
}

static void curvilinear_cut(Input *in)
{
    in->high = 1 + doubt(in);
    in->low = -in->high;
    in->corners[1] = 1 - doubt(in);
    in->corners[0] = -in->corners[1];
}

// At the normal scores ±KAPPA, which lie between `low` and `high`. A rule that is split at the mean
// has points enough where the weight is.
static void cut_at_scores(Input *in, Real low, Real mean, Real high)
{
    in->low = low;
    in->high = high;
    in->high = law_quantile(in, KAPPA);
    in->low = law_quantile(in, -KAPPA);
    in->mean = in->corners[0] = in->corners[1] = mean;
}

static void student_cut(Input *in)
{
    double far = pow(1e8, 1 / in->c) * sqrt(in->c) + 2 * KAPPA;
    cut_at_scores(in, -far, 0, far);
}

static void lognormal_cut(Input *in)
{
    cut_at_scores(in, 0, exp(in->b * in->b / 2), exp(2 * KAPPA * in->b));
}

static void gamma_cut(Input *in)
{
    cut_at_scores(in, 0, in->a, 4 * (in->a + KAPPA * KAPPA));
}

static void beta_cut(Input *in)
{
    cut_at_scores(in, 0, in->a / (in->a + in->b), 1);
}

// The probability past |u|.
static double trapezoid_tail(double top, double u)
{
    u = fabs(u);
    return u < top ? 0.5 - u / (1 + top) : (1 - u) * (1 - u) / (2 * (1 - top * top));
}

// The mean over the half-widths w from 1 - d to 1 + d of a uniform tail, (1 - |u|/w)/2.
static double curvilinear_tail(double d, double u)
{
    double from = fmax(fabs(u), 1 - d);
    return (1 + d - from - fabs(u) * log((1 + d) / from)) / (4 * d);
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
SHAPE(asymmetric, 2 * bell((double)u / (u < 0 ? 1 : ratio(in))) / (1 + ratio(in)),
      (u < 0 ? 2 * below(u) : 1 + ratio(in) * (2 * below(u / ratio(in)) - 1)) / (1 + ratio(in)))
SHAPE(trapezoid, fminl(1, (1 - fabsl(u)) / (1 - in->c)) / (1 + in->c),
      u < 0 ? trapezoid_tail(in->c, u) : 1 - trapezoid_tail(in->c, u))
SHAPE(curvilinear, fmaxl(logl(in->high / fmaxl(fabsl(u), in->corners[1])), 0) / (4 * doubt(in)),
      u < 0 ? curvilinear_tail(doubt(in), u) : 1 - curvilinear_tail(doubt(in), u))
SHAPE(student, gsl_ran_tdist_pdf((double)u, in->c), gsl_cdf_tdist_P(u, in->c))
SHAPE(lognormal, bell((double)logl(u) / in->b) / (in->b * u), below(log(u) / in->b))
SHAPE(gamma, gsl_ran_gamma_pdf((double)u, in->a, 1), gsl_cdf_gamma_P(u, in->a, 1))
SHAPE(beta, gsl_ran_beta_pdf((double)u, in->a, in->b), gsl_cdf_beta_P(u, in->a, in->b))

#define METHODS(name) name##_cut, name##_density, name##_cumulative

const Law laws[] = {
    {"normal", "a + b*u", "M ± D", 38, METHODS(normal)},
    {"trapezoid", "(a + b)/2 + (b - a)/2*u", "trapezoid(F, G, R)", 2, METHODS(trapezoid)},
    {"curvilinear", "(a + b)/2 + (b - a)/2*u", "curvilinear(F, G, H)", 2, METHODS(curvilinear)},
    {"student", "a + b*u", "student(M, D, S)", 2, METHODS(student)},
    {"lognormal", "exp(a)*u", "lognormal(0.3, R)", 2, METHODS(lognormal)},
    {"gamma_law", "b*u", "gamma_law(S, D)", 2, METHODS(gamma)},
    {"counts", "u", "counts(S)", 2, METHODS(gamma)},
    {"beta_law", "u", "beta_law(S, T)", 2, METHODS(beta)},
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

// Stieltjes' procedure, on a tanh-sinh rule for each of the pieces between the corners: the
// orthonormal polynomials obey b[k+1] p[k+1] = (u - a[k]) p[k] - b[k] p[k-1].
static void recurrence(const Input *in, int n, double *a, double *b)
{
    enum { REACH = 160, POINTS = 3 * (2 * REACH + 1) };
    const Real step = 0.0205L; // the last point is 1e-18 from the end
    double u[POINTS], p[POINTS], last[POINTS] = {0}, norm = 0;
    for (int i = 0; i < POINTS; i++) {
        int place = i / 3 - REACH;
        Real corner = in->corners[i % 3 == 1];
        Real span = (i % 3 == 0 ? in->low : i % 3 == 1 ? in->high : in->corners[1]) - corner;
        double t = (double)(place * step), s = M_PI_2 * sinh(t);
        Real at = corner + span / (1 + (Real)exp(-2 * s));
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
