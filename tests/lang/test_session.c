/* The interface that the command and table mode use. */
#include "builtin/topics.h"
#include "lang/label.h"
#include "lang/script.h"
#include "support/command.h"

START_TEST(outcomes_say_what_happened)
{
    const char *text = " x = 2 ± 1 # c\nf(a) = a; x + 1;series(x^2)\ny = )";
    static const struct {
        OutcomeKind kind;
        const char *input, *name;
    } wanted[] = {{OUTCOME_ASSIGNMENT, "x = 2 ± 1", "x"},
                  {OUTCOME_DEFINITION, "f(a) = a", "f"},
                  {OUTCOME_VALUE, "x + 1", NULL},
                  {OUTCOME_REPORT, "series(x^2)", NULL},
                  {OUTCOME_FAILURE, "y = )", "y"}};
    Source source = {.text = text, .length = strlen(text)};
    Outcome outcome;
    for (int i = 0; i < COUNT(wanted); i++) {
        ck_assert(session_next(script_session(), &source, &outcome));
        ck_assert_int_eq(outcome.kind, wanted[i].kind);
        ck_assert_uint_eq(outcome.span.end - outcome.span.start, strlen(wanted[i].input));
        ck_assert_mem_eq(text + outcome.span.start, wanted[i].input, strlen(wanted[i].input));
        ck_assert_pstr_eq(outcome.name, wanted[i].name);
        if (outcome.kind == OUTCOME_REPORT)
            assert_relative(outcome.report.series->coefficient[1], 4.0, 1e-12);
    }
    ck_assert(!session_next(script_session(), &source, &outcome));
}
END_TEST

START_TEST(a_refused_variable_stands)
{
    Outcome outcome = script_run("x = 1 ± 0.5; y = 1/x");
    ck_assert(!session_evaluate(script_session(), &outcome));
    ck_assert(session_variable(script_session(), "y", &outcome));
    ck_assert(!session_evaluate(script_session(), &outcome));
    assert_contains(outcome.problem.message, "1/x has a pole");
    ck_assert(!session_variable(script_session(), "z", &outcome));
    script_expect_number("x*y", 1);
}
END_TEST

START_TEST(integration_draws_no_note)
{
    Outcome outcome = script_value("abs(0 ± 1)");
    ck_assert_int_eq(outcome.results->method, METHOD_QUADRATURE);
    ck_assert_uint_eq(outcome.note_count, 0);
}
END_TEST

START_TEST(peeking_is_told)
{
    script_run("x = 2 ± 0.1; f(t) = t - x");
    const char *const peeks[] = {"dev(x)", "nominal(x)", "x ± 1%", "bounds(x)", "findroot(f, 0)"};
    for (int i = 0; i < COUNT(peeks); i++)
        ck_assert_msg(script_value(peeks[i]).peeked, "%s", peeks[i]);
    ck_assert(!script_value("diff(f, 1) + x ± 1 + 3 ± 1% + nominal(2)").peeked);
}
END_TEST

static bool say_stop(void *context, double fraction)
{
    (void)fraction;
    return !*(bool *)context;
}

START_TEST(an_interrupt_loses_nothing)
{
    static bool stop = true;
    Settings settings = engine_defaults();
    settings.watcher = (Watcher){say_stop, &stop};
    script_restart(settings);
    script_expect_failure("x = 5; f(n) = if(n, f(n - 1) + f(n - 1), 1); x = f(99)",
                          FAILURE_INTERRUPTED, "interrupted");
    stop = false;
    script_expect_number("x + f(3)", 13);
}
END_TEST

static const char *label_of(const char *text)
{
    return label_text(script_session(), script_value(text).value.node);
}

START_TEST(inputs_keep_their_first_names)
{
    script_run("x = -1 ± 1; y = x; v = [y, 2 ± 1]; A = [[1, 2], [3, 4]] ± 1; u = v; v = 3 ± 1");
    ck_assert_str_eq(label_of("u[0]"), "x");
    ck_assert_str_eq(label_of("u[1]"), "v[1]");
    ck_assert_str_eq(label_of("v"), "v");
    ck_assert_str_eq(label_of("A[1, 0]"), "A[1, 0]");
    ck_assert_ptr_null(label_of("4 ± 1"));
}
END_TEST

static void list_entry(void *list, const Entry *entry)
{
    buffer_printf(list, "|%d %s(%s)", entry->kind, entry->name,
                  entry->arguments ? entry->arguments : "-");
}

START_TEST(names_are_listed)
{
    script_run("width = 1; area(a, b) = a*b; gone = 1/0");
    Buffer list = {0};
    session_each_entry(script_session(), list_entry, &list);
    const char *text = buffer_text(&list);
    assert_contains(text, "|0 atan2(y, x)");
    assert_contains(text, "|1 pi(-)|1 e(-)");
    assert_contains(text, "(-)|2 width(-)|3 area(a, b)");
    assert_lacks(text, "log(x)");
    assert_lacks(text, "gone");
    ck_assert_str_eq(session_nearest_name(script_session(), "aera"), "area");
    ck_assert_ptr_null(session_nearest_name(script_session(), "unheard"));
    buffer_free(&list);
}
END_TEST

START_TEST(rows_start_from_the_mark)
{
    Session *session = script_session();
    script_run("k = 1 ± 0.3; v = [1, 2]; f(x) = x");
    const char *text = "v = v + m; k = f(k) + v[0]; f(x) = 0; bad = (; k";
    Program *program = program_parse(text, strlen(text));
    ck_assert_uint_eq(program_count(program), 5);
    ck_assert_str_eq(program_preview(program, 1).name, "k");
    ck_assert_int_eq(program_preview(program, 3).problem.failure, FAILURE_SYNTAX);
    session_mark(session);
    size_t nodes = session_graph(session)->count;
    for (int row = 0; row < 3; row++) {
        NodeId centre = graph_exact(session_graph(session), row);
        session_bind(session, "m", value_scalar(session_input(session, centre, 0.4)));
        Outcome outcome;
        for (size_t i = 0; i < program_count(program); i++)
            session_run(session, program, i, &outcome);
        ck_assert(session_evaluate(session, &outcome));
        assert_relative(outcome.results[0].mean, 2.0 + row, 1e-12);
        assert_relative(outcome.results[0].deviation, 0.5 * CUT, 1e-9);
        session_rewind(session);
        ck_assert_uint_eq(session_graph(session)->count, nodes);
    }
    script_expect_failure("m", FAILURE_NAME, "unknown");
    program_free(program);
}
END_TEST

START_TEST(a_second_mark_keeps_what_changed)
{
    script_run("v = [1, 2]; w = [3]");
    session_mark(script_session());
    script_run("v(x) = x + 1; w = [5]");
    session_mark(script_session());
    script_run("v = 0; w = 0");
    session_rewind(script_session());
    script_expect_number("v(v[1]) + w[0]", 8);
}
END_TEST

START_TEST(a_clone_stands_alone)
{
    script_run("v = [1, 2] ± 3; f(x) = x + v[1]; e = 1/0");
    Session *clone = session_clone(script_session(), engine_defaults());
    session_free(*script_slot());
    *script_slot() = clone;
    script_expect_moments("f(v[1])", 4, 6 * CUT);
    ck_assert_str_eq(label_of("v[1]"), "v[1]");
    script_expect_failure("e", FAILURE_NAME, "failed");
}
END_TEST

static bool give_name(void *context, Session *session, const char *name, Value *value,
                      Problem *problem)
{
    (void)context;
    if (strcmp(name, "blank") == 0)
        *problem = (Problem){.failure = FAILURE_ARGUMENT, .message = "the cell is empty"};
    *value = value_scalar(graph_exact(session_graph(session), 7));
    return strcmp(name, "e") == 0;
}

static bool give_column(void *context, Session *session, ColumnKey key, Value *value,
                        Problem *problem)
{
    (void)context;
    (void)problem;
    size_t number = key.header ? strlen(key.header) : key.index;
    *value = value_scalar(graph_exact(session_graph(session), (double)number));
    return true;
}

static bool give_file(void *context, Session *session, const ReadRequest *request, Value *value,
                      Problem *problem)
{
    *problem = (Problem){.failure = FAILURE_FILE, .message = request->file};
    return request->key_count && give_column(context, session, *request->keys, value, problem);
}

START_TEST(hooks_supply_columns)
{
    session_set_hooks(script_session(), (Hooks){give_name, NULL, give_column, give_file, NULL});
    script_expect_number("e + col(\"abc\") + col(10 + 10) + read('f', 100) + 0*pi", 130);
    script_expect_number("e = 1; e", 1);
    script_expect_failure("blank", FAILURE_ARGUMENT, "the cell is empty");
    script_expect_failure("other", FAILURE_NAME, "unknown");
    script_expect_failure("read(\"a.csv\")", FAILURE_FILE, "a.csv");
}
END_TEST

START_TEST(plus_minus_follows_the_law)
{
    *script_slot() = session_new(engine_defaults(), LAW_UNIFORM, builtin_topics());
    script_expect_moments("(0 ± 1)^2", 1, sqrt(0.8)); /* the fourth moment is 9/5 */
}
END_TEST

START_TEST(a_row_without_a_rule_refuses_other_kinds)
{
    script_expect_failure("uniform(0, 1i)", FAILURE_ARGUMENT, "complex");
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, a_row_without_a_rule_refuses_other_kinds);
    tcase_add_test(tests, outcomes_say_what_happened);
    tcase_add_test(tests, a_refused_variable_stands);
    tcase_add_test(tests, integration_draws_no_note);
    tcase_add_test(tests, peeking_is_told);
    tcase_add_test(tests, an_interrupt_loses_nothing);
    tcase_add_test(tests, inputs_keep_their_first_names);
    tcase_add_test(tests, names_are_listed);
    tcase_add_test(tests, rows_start_from_the_mark);
    tcase_add_test(tests, a_second_mark_keeps_what_changed);
    tcase_add_test(tests, a_clone_stands_alone);
    tcase_add_test(tests, hooks_supply_columns);
    tcase_add_test(tests, plus_minus_follows_the_law);
}
