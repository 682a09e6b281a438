/* Kinks, cones and cancelled poles of a few inputs, which the nested rules take. */
#include "engine/reference.h"
#include "law/piece.h"

#define QUICK 5e6 /* operations; the general methods take several times that */

/* The largest of several is from the product of their distribution functions, and a length from the
 * Laplace transform of its square. The uniform ones are in closed form; the others are from SciPy's
 * quad. */
static const struct {
    const char *text;
    Reference want;
    bool is_quick;
} cases[] = {
    {"max(1 ± 0.05, 1.02 ± 0.05, 1.07 ± 0.03)", {1.0788333094, 0.028572381014}, true},
    {"max(1 ± 0.05, 1.02 ± 0.05, 1.07 ± 0.03, 1.05 ± 0.002)", {1.0809859984, 0.025253308219}, true},
    {"hypot(-0.051 ± 0.353, -0.499 ± 0.357)", {0.64288409814, 0.30059322841}, true},
    {"hypot(0.5 ± 1, -1 ± 1)", {1.6172733737, 0.79649048971}, true},
    {"x = 0.2 ± 0.5; y = -0.4 ± 0.5; z = 0 ± 0.3; sqrt(x^2 + y*y + z^2)",
     {0.81225502133, 0.36087810778},
     true},
    {"hypot(hypot(0.2 ± 0.5, -0.4 ± 0.5), 0 ± 0.3)", {0.81225502133, 0.36087810778}, true},
    {"a = 9.8 ± 0.05; b = 9.83 ± 0.05; abs(a - b)/a", {0.0062762989752, 0.0047294489246}, true},
    {"a = 40 ± 0.3; b = 40 ± 0.3; (a - b)/log(a/b)", {39.999624987, 0.21213310903}, true},
    {"abs(uniform(0, 1) - uniform(0, 1))", {1.0 / 3, 0.23570226040}, true},
    {"max(uniform(0, 1), uniform(0, 1), uniform(0, 1))", {0.75, 0.19364916731}, false},
    {"max(abs(uniform(-1, 1)), abs(uniform(-1, 1)))", {2.0 / 3, 0.23570226040}, true},
    {"a = uniform(0, 1); b = uniform(0, 1); max(min(a, b), min(max(a, b), uniform(0, 1)))",
     {0.5, 0.22360679775},
     false},
    /* The size of a product, written as a root, is the product of the sizes. */
    {"x = uniform(-1, 1); y = uniform(-1, 3); sqrt(x^2*y^2)", {0.625, 0.62221602179}, false},
    /* What small rules could miss: a narrow band, a kink far out, and an island. */
    {"a = 0.95 ± 0.156; min(sqrt((3*a)^2), exp((a + 0.3*(0.645 ± 0.361) - 0.4)/3))",
     {1.2838099668, 0.0813740368},
     true},
    {"max(0, (0 ± 1) + (0 ± 1) - 6)", {3.2848565444e-06, 0.0013752166265}, true},
    {"v = 0 ± 1; v + 30*max(0, (0 ± 1) + v - 7)", {2.7017743484e-06, 1.0000227086}, true},
    {"x = 0 ± 1; x + 50*max(0, 0.05 - hypot(x, 0 ± 1))", {0.0010412773518, 1.0006426974}, false},
};

START_TEST(creases_meet_the_tolerance)
{
    Settings settings = engine_defaults();
    settings.tolerance = _i % 2 ? 1e-3 : 0;
    Engine *engine = session_engine(script_restart(settings));
    reference_expect(cases[_i / 2].text, cases[_i / 2].want, METHOD_QUADRATURE,
                     _i % 2 ? 1e-3 : 3e-5);
    ck_assert(!cases[_i / 2].is_quick || engine_spent(engine) < QUICK);
}
END_TEST

static const char *const poles[] = {
    "a = 40 ± 0.3; b = 40.1 ± 0.3; (a - b + 1e-6)/log(a/b)",
    "x = 0.1 ± 1; y = 0 ± 1; (sin(x)*y + y*1e-7)/x",
    "x = 0.1 ± 1; y = 0 ± 1; (sin(x) + max(0, y - 3))/x",
    "x = 0.1 ± 1; y = 0.2 ± 1; sin(x - y)/((x - y)*(x + y))",
    "x = 0.1 ± 0.3; y = 0.2 ± 0.3; sin(x - y)/(x - y)^2",
    "x = 0.1 ± 1; y = 0.2 ± 1; sqrt(x^2 + y^2 - 1e-3)",
};

START_TEST(trouble_that_nearly_cancels_is_refused)
{
    script_expect_failure(poles[_i], FAILURE_DOMAIN, "");
}
END_TEST

/* The integrals of 1 and z over a piece of the normal law are known. */
START_TEST(a_piece_has_its_mass_and_mean)
{
    LawCache cache = {0};
    Law *law = law_get(&cache, LAW_NORMAL, (Shape){0}, 5, 0);
    for (int step = 0; step < 26; step++) {
        double cut = -4.9 + 0.39 * step, from = step % 2 ? cut : -5, to = step % 2 ? 5 : cut;
        double nodes[PIECE_MOST_POINTS], weights[PIECE_MOST_POINTS], mass = 0, first = 0;
        for (int i = piece_rule(law, _i, from, to, nodes, weights); i-- > 0;) {
            mass += weights[i];
            first += weights[i] * nodes[i];
        }
        double whole = erf(5 / M_SQRT2);
        ck_assert_double_eq_tol(mass, (erf(to / M_SQRT2) - erf(from / M_SQRT2)) / 2 / whole,
                                PIECE_ERROR);
        ck_assert_double_eq_tol(
            first, (exp(-from * from / 2) - exp(-to * to / 2)) / sqrt(2 * M_PI) / whole,
            PIECE_ERROR);
    }
    law_cache_clear(&cache);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_loop_test(tests, creases_meet_the_tolerance, 0, 2 * COUNT(cases));
    tcase_add_loop_test(tests, trouble_that_nearly_cancels_is_refused, 0, COUNT(poles));
    tcase_add_loop_test(tests, a_piece_has_its_mass_and_mean, 0, PIECE_LEVELS);
}
