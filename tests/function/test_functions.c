/* Values, exactness and singular points of particular functions. */
#include "function/function.h"
#include "function/special.h"
#include "support/suite.h"

#include <string.h>

START_TEST(each_named_function_is_found)
{
    const char *name = function_of((Op)_i)->name;
    ck_assert_int_eq(function_find(name, strlen(name)), _i);
    ck_assert_int_eq(function_find("sinhh", 5), OP_FUNCTION_COUNT);
}
END_TEST

static const struct {
    double u, w;
    Op op;
    bool is_exact;
} roundings[] = {
    {0x1p53, 2, OP_ADD, true}, {0x1p53, 1, OP_ADD, false},  {1, 0x1p-60, OP_SUB, false},
    {3, 0.5, OP_MUL, true},    {0.1, 0.1, OP_MUL, false},   {0x1p-600, 0x1p-600, OP_MUL, false},
    {1, 4, OP_DIV, true},      {1, 3, OP_DIV, false},       {3, 33, OP_POW, true},
    {3, 34, OP_POW, false},    {2, -10, OP_POW, true},      {16, 0.75, OP_POW, true},
    {2, 0.5, OP_POW, false},   {144, 0, OP_SQRT, true},     {-27, 0, OP_CBRT, true},
    {1000, 0, OP_LOG10, true}, {0.001, 0, OP_LOG10, false}, {0.125, 0, OP_LOG2, true},
    {3, 4, OP_HYPOT, true},    {1, 1, OP_HYPOT, false},     {20, 0, OP_GAMMA, true},
    {30, 0, OP_GAMMA, false},  {2.5, 0, OP_SINPI, true},    {1, 0, OP_EXP, false},
};

START_TEST(exactness_is_known)
{
    double u = roundings[_i].u, w = roundings[_i].w;
    Op op = roundings[_i].op;
    ck_assert_int_eq(function_of(op)->exact(u, w, function_value(op, u, w)),
                     roundings[_i].is_exact);
}
END_TEST

START_TEST(the_quart_sine_is_exactly_symmetric)
{
    for (int j = 0; j <= 256; j++) {
        double x = j / 256.0, sine = special_sinpi(x);
        ck_assert(sine == special_sinpi(1 - x) && sine == -special_sinpi(-x));
        ck_assert(sine == special_sinpi(x + 1e6) && sine == special_cospi(x - 0.5));
        ck_assert_double_eq_tol(sine, sin(M_PI * x), 5e-16);
    }
}
END_TEST

/* psi'(1/2) = pi^2/2, and psi'(x) = psi'(x + 1) + 1/x^2 */
START_TEST(polygamma_reaches_negative_arguments)
{
    assert_relative(special_polygamma(1, -1.5), M_PI * M_PI / 2 + 4 + 4.0 / 9, 1e-14);
    double far = M_PI * M_PI / 2;
    for (int k = 0; k <= 20000; k++)
        far += 1 / pow(k + 0.5, 2);
    assert_relative(special_polygamma(1, -20000.5), far, 1e-13);
    assert_relative(special_polygamma(0, -20.25), special_polygamma(0, -19.25) + 1 / 20.25, 1e-13);
    ck_assert(isnan(special_polygamma(1, -2)) && isnan(special_polygamma(0.5, 2)));
}
END_TEST

/* At a half, an even derivative of the cotangent vanishes, which leaves psi_n(1 - x): the sum of
 * -n!/(k + 1 - x)^(n + 1). Far out, psi_n(x) tends to (-1)^(n + 1) (n - 1)!/x^n. */
START_TEST(polygamma_keeps_its_digits)
{
    long double sum = 0;
    for (int k = 100; k >= 0; k--)
        sum -= tgammal(21) * powl(k + 3.5L, -21);
    assert_relative(special_polygamma(20, -2.5), (double)sum, 4e-16);
    assert_relative(special_polygamma(0, 1), -0.57721566490153286, 4e-16);
    assert_relative(special_polygamma(3, 0.5), pow(M_PI, 4), 1e-15);
    assert_relative(special_polygamma(301, 1e3), (double)(tgammal(301) * powl(1e3, -301)) * 1.158,
                    1e-3);
    assert_relative(special_polygamma(2, 1e100), -1e-200, 1e-15);
}
END_TEST

START_TEST(special_values_obey_their_identities)
{
    for (int k = 0; k < 40; k++) {
        double w = -0.999 + k * k * 0.4, m = (k + 0.5) / 40;
        assert_relative(special_lambertw(w * exp(w)), w, 4e-16 / fmin(1 + w, 1));
        /* Legendre's relation */
        double whole = special_ellipk(m), rest = special_ellipk(1 - m);
        assert_relative(special_ellipe(m) * rest + special_ellipe(1 - m) * whole - whole * rest,
                        M_PI_2, 4e-15);
        assert_relative(m * special_ellipd(m) + special_ellipe(m), whole, 1e-15);
        /* the imaginary-modulus transformation */
        assert_relative(special_ellipk(m / (m - 1)), sqrt(1 - m) * whole, 1e-15);
        /* Bessel's integral, on which the trapezoidal rule is exact */
        long double sum = 0;
        for (int j = 0; j < 256; j++)
            sum += cosl((k - 5) * acosl(-1) * j / 128 - 30 * sinl(acosl(-1) * j / 128)) / 256;
        ck_assert_double_eq_tol(special_besselj(k - 5, 30), (double)sum, 1e-16);
    }
}
END_TEST

START_TEST(singular_points_are_found)
{
    const Singularity *tangent = singularity_of(OP_TAN, 0), *gamma = singularity_of(OP_GAMMA, 0);
    assert_relative(singularity_around(tangent, 100).low, 31.5 * M_PI, 1e-15);
    ck_assert(singularity_within(tangent, (Interval){1.5, 1.6}) &&
              !singularity_within(tangent, (Interval){-1.5, 1.5}));
    ck_assert(singularity_around(gamma, 7).low == 0 && isinf(singularity_around(gamma, 7).high));
    ck_assert(singularity_within(gamma, (Interval){-INFINITY, -7.5}));
    ck_assert(singularity_of(OP_POW, 3)->kind == SINGULAR_NOWHERE &&
              singularity_of(OP_POW, -3)->kind == SINGULAR_POLE);
    ck_assert(singularity_defined(singularity_of(OP_POW, 1.5)).low == 0);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, each_named_function_is_found, OP_FIRST_NAMED, OP_FUNCTION_COUNT);
    tcase_add_loop_test(tests, exactness_is_known, 0, COUNT(roundings));
    tcase_add_test(tests, the_quart_sine_is_exactly_symmetric);
    tcase_add_test(tests, polygamma_reaches_negative_arguments);
    tcase_add_test(tests, polygamma_keeps_its_digits);
    tcase_add_test(tests, special_values_obey_their_identities);
    tcase_add_test(tests, singular_points_are_found);
}
