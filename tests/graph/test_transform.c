/* The Fourier transform against its definition in extended precision. */
#include "base/random.h"
#include "graph/transform.h"
#include "support/suite.h"

static const size_t lengths[] = {1, 2, 3, 8, 45, 97, 256, 1000, 1024};

START_TEST(bins_and_their_rounding_match_the_definition)
{
    Arena arena = {0};
    size_t n = lengths[_i / 2];
    bool backward = _i % 2;
    Transform transform = transform_make(&arena, n);
    Complex *points = arena_zeroed(&arena, transform.size, sizeof(Complex));
    double *variance = arena_alloc(&arena, transform.size, sizeof(double)), squares = 0;
    uint64_t random = n;
    for (size_t j = 0; j < n; j++)
        points[j] = (Complex){random_uniform(&random) - 0.5, random_uniform(&random) - 0.5};
    Complex *bins = arena_copy(&arena, points, transform.size, sizeof(Complex));
    transform_run(&transform, bins, backward, variance);
    for (size_t k = 0; k < n; k++) {
        long double re = 0, im = 0;
        for (size_t j = 0; j < n; j++) {
            long double angle =
                (backward ? 2 : -2) * acosl(-1) * (long double)(j * k % n) / (long double)n;
            re += points[j].re * cosl(angle) - points[j].im * sinl(angle);
            im += points[j].re * sinl(angle) + points[j].im * cosl(angle);
        }
        double error = (double)hypotl(bins[k].re - re, bins[k].im - im);
        ck_assert_double_le(error, 1e-13);
        squares += n > 8 ? error * error / (2 * variance[k]) / (double)n : 0;
    }
    ck_assert_msg(n <= 8 || (squares > 0.25 && squares < 2.25), "error deviation %g",
                  sqrt(squares));
    arena_free(&arena);
}
END_TEST

START_TEST(twiddles_are_exactly_symmetric)
{
    uint64_t n = 24 * (uint64_t)_i;
    for (uint64_t k = 0; k < n; k++) {
        Complex twiddle = transform_twiddle(k, n), mirrored = transform_twiddle(n - k, n);
        Complex turned = transform_twiddle(k + n / 4, n);
        ck_assert(twiddle.re == mirrored.re && twiddle.im == -mirrored.im);
        ck_assert(turned.re == twiddle.im && turned.im == -twiddle.re);
    }
    ck_assert(transform_twiddle(n / 6, n).re == 0.5);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, bins_and_their_rounding_match_the_definition, 0, 2 * COUNT(lengths));
    tcase_add_loop_test(tests, twiddles_are_exactly_symmetric, 1, 6);
}
