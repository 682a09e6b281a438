/* The CODATA constants, against NIST's listing and the laws that tie them together. */
#include "lang/script.h"
#include "support/command.h"

START_TEST(relatives_have_their_published_figures)
{
    static const struct {
        const char *script;
        double value, deviation, last_digit;
    } cases[] = {
        {"const.G", 6.67430e-11, 1.5e-15, 1e-16},
        {"const.m_e", 9.1093837139e-31, 2.8e-40, 1e-41},
        {"const(\"Proton Mass\")", 1.67262192595e-27, 5.2e-37, 1e-38},
        {"const.m_p/const.m_e", 1836.152673426, 3.2e-8, 1e-9},
        {"const.m_d/const.m_p", 1.9990075012699, 8.4e-12, 1e-13},
        {"const.m_p/const.m_u", 1.0072764665789, 8.3e-12, 1e-13},
        {"const.m_n - const.m_p", 2.30557461e-30, 6.7e-37, 1e-38},
        {"const.alpha^2*const.m_e*const.c/(2*const.h)", 10973731.568157, 1.2e-5, 1e-6},
        {"const.mu_e/const.mu_N", -1838.281971877, 3.2e-8, 1e-9},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        Result result = script_result(cases[i].script);
        ck_assert_msg(fabs(result.mean - cases[i].value) <= 0.55 * cases[i].last_digit &&
                          fabs(result.deviation - cases[i].deviation) <= 0.55 * cases[i].last_digit,
                      "%s is %.15g ± %.3g", cases[i].script, result.mean, result.deviation);
    }
}
END_TEST

START_TEST(identities_hold_to_rounding)
{
    static const char *const ones[] = {
        "const.mu_0*const.eps_0*const.c^2",
        "const.m_e*const.c^2/const(\"electron mass energy equivalent\")",
        "const(\"atomic unit of length\")/const.a_0",
        "2*pi*const.hbar/const.h",
        "const.N_A*const.k/const.R",
        "const.sigma*60*const.hbar^3*const.c^2/(pi^2*const.k^4)",
        "const.K_J^2*const.R_K*const.h/4",
    };
    for (int i = 0; i < COUNT(ones); i++) {
        Result result = script_result(ones[i]);
        ck_assert_msg(fabs(result.mean - 1) < 1e-14 && result.deviation < 1e-14, "%s is %.17g ± %g",
                      ones[i], result.mean, result.deviation);
    }
    ck_assert_double_eq(script_result("const.c").deviation, 0);
}
END_TEST

/* These values are only as printed, which must show as uncertainty. */
START_TEST(coarse_identities_cover_their_rounding)
{
    static const char *const ones[] = {
        "const.hbar*const.c/(const.G*const.m_P^2)",
        "const.l_P/(const.c*const.t_P)",
        "const.m_mu*const.c^2/const(\"muon mass energy equivalent\")",
        "const.m_tau/const.m_u/const(\"tau mass in u\")",
        "const.mu_n/const.mu_N/const(\"neutron g factor\")*2",
    };
    for (int i = 0; i < COUNT(ones); i++) {
        Result result = script_result(ones[i]);
        ck_assert_msg(fabs(result.mean - 1) <= 3 * result.deviation && result.deviation < 1e-5,
                      "%s is %.17g ± %g", ones[i], result.mean, result.deviation);
    }
    script_expect_number("const.m_mu/const(\"muon mass\")", 1);
}
END_TEST

START_TEST(a_constant_stays_one_input)
{
    script_run("kept = const.G");
    for (int i = 0; i < 20; i++) /* enough garbage for several collections */
        script_run("junk = range(3000) ± 1");
    script_expect_number("1e15*(kept - const.G)", 0);
    Session *clone = session_clone(script_session(), engine_defaults());
    ck_assert_double_lt(script_run_in(clone, "kept - const.G").results->deviation, 1e-24);
    session_free(clone);

    session_mark(script_restart(engine_defaults()));
    for (int i = 0; i < 3; i++) {
        script_run(i % 2 ? "other = [1, 2, 3] ± 1" : "other = 1");
        script_expect_moments("const.G", 6.6743e-11, 1.5e-15 * CUT);
        session_rewind(script_session());
    }
}
END_TEST

START_TEST(constants_can_be_found)
{
    script_expect_failure("const.me", FAILURE_NAME, "const.m_e?");
    script_expect_failure("const(\"mass electron\")", FAILURE_NAME, "const(\"electron mass\")");
    script_expect_failure("const.nosuch", FAILURE_NAME, "help const");
    ck_assert(
        strstr(VA_PIPED("help const.m_e\n", "--ascii").out, "electron mass: 9.1093837139e-31"));
    ck_assert_str_eq(VA_PIPED("x = 0*const.G\nvars\n", "--ascii").out, "x = 0\n");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, relatives_have_their_published_figures);
    tcase_add_test(tests, identities_hold_to_rounding);
    tcase_add_test(tests, coarse_identities_cover_their_rounding);
    tcase_add_test(tests, a_constant_stays_one_input);
    tcase_add_test(tests, constants_can_be_found);
}
