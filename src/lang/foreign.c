#include "lang/foreign.h"

#include <strings.h>

/* From NumPy, SciPy, uncertainties, MATLAB and Excel. Each of `theirs` ends in a space. */
static const struct {
    char theirs[56], ours[72];
} names[] = {
    {"stdev stddev sd stdev_s ", "std"},
    {"std nanstd stdevp stdev_p ", "std, which divides by n - 1, not by n"},
    {"log ", "log for the natural logarithm, or log10"},
    {"sind cosd tand ", "the angle with its unit, as in sin(30 deg)"},
    {"var variance ", "std(v)^2 for readings, or dev(x)^2 for one measured value"},
    {"sem stderr ", "sample_mean"},
    {"average avg nanmean ", "mean"},
    {"wmean wavg ", "weighted_mean"},
    {"polyfit linregress linest slope intercept lstsq ", "fit, which gives the intercept first"},
    {"polyval ", "poly, which takes the constant term first"},
    {"curve_fit lsqcurvefit nlinfit least_squares leastsq ", "fit_curve"},
    {"fsolve fzero brentq newton root root_scalar ", "findroot"},
    {"quad integrate ", "integral"},
    {"solve_ivp odeint ode45 ", "ode"},
    {"derivative gradient ", "diff"},
    {"poisson ", "counts"},
    {"gauss gaussian randn ", "normal"},
    {"percentile prctile ppf ", "quantile"},
    {"cdf normcdf ", "prob(x < a) for a measured x"},
    {"corrcoef correl pearsonr ", "pearson"},
    {"ufloat uarray ufloat_fromstr measurement ", "a measured value as 2.0 ± 0.1, or 2.0 +/- 0.1"},
    {"nominal_value nominal_values ", "nominal"},
    {"std_dev std_devs uncertainty ", "dev"},
    {"correlated_values ", "correlated"},
    {"covariance_matrix covar ", "cov"},
    {"array asarray ", "a vector as [1, 2, 3]"},
    {"zeros ", "0*range(n) for n zeros"},
    {"ones ", "0*range(n) + 1 for n ones"},
    {"length numel size count ", "len"},
    {"arange ", "range"},
    {"sorted ", "sort"},
    {"product ", "prod"},
    {"eye ", "identity"},
    {"inverse minverse ", "inv"},
    {"mdeterm ", "det"},
    {"matmul mmult sumproduct ", "dot"},
    {"degrees rad2deg ", "deg"},
    {"radians deg2rad ", "rad"},
    {"fact ", "factorial"},
    {"gammaln ", "lgamma"},
    {"jv jn ", "besselj"},
    {"lg ", "log10"},
    {"power ", "pow"},
    {"fabs absolute ", "abs"},
    {"ceiling ", "ceil"},
    {"maximum amax ", "max"},
    {"minimum amin ", "min"},
    {"real ", "re"},
    {"imag ", "im"},
    {"angle phase ", "arg"},
    {"conjugate ", "conj"},
    {"where ifelse ", "if"},
    {"loadtxt genfromtxt read_csv read_excel readtable ", "read"},
    {"disp printf fprintf echo ", "print"},
    {"errorbar savefig ", "plot"},
    {"import source load ", "include"},
    {"who whos ls ", "vars, to list your variables"},
    {"del clearvars clc ", "clear, or unset NAME, on a line of its own"},
};

const char *foreign_spelling(Name name)
{
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        for (const char *word = names[i].theirs; *word; word = strchr(word, ' ') + 1)
            if (strncasecmp(word, name.text, name.length) == 0 && word[name.length] == ' ')
                return names[i].ours;
    return NULL;
}

const char *foreign_offer(size_t index)
{
    return index < sizeof names / sizeof *names ? names[index].ours : NULL;
}
