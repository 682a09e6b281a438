/* Sharing, faults, rounding and the giving back of nodes. */
#include "graph/graph.h"
#include "support/suite.h"

#include <float.h>

static Graph graph;

static void set_up(void)
{
    graph_init(&graph);
}

static void tear_down(void)
{
    graph_free(&graph);
}

static NodeId exact(double value)
{
    return graph_exact(&graph, value);
}

static NodeId rounded(double value)
{
    return graph_rounded(&graph, value, 1);
}

static NodeId apply(Op op, NodeId a, NodeId b)
{
    return graph_apply(&graph, op, a, b);
}

static NodeId input(double centre)
{
    return graph_input(&graph, exact(centre), (Input){.deviation = 0.1});
}

START_TEST(equal_nodes_are_shared_but_inputs_are_not)
{
    NodeId x = input(2), y = input(2);
    ck_assert_uint_ne(x, y);
    ck_assert_uint_eq(apply(OP_ADD, x, y), apply(OP_ADD, y, x));
    ck_assert_uint_eq(apply(OP_MUL, x, x), apply(OP_POW, x, exact(2)));
    ck_assert_uint_eq(apply(OP_ADD, exact(2), exact(3)), exact(5));
    ck_assert_uint_ne(graph_rounded(&graph, 0.1, 1), graph_rounded(&graph, 0.1, 2));
}
END_TEST

START_TEST(rounding_is_traced_through_shared_parts)
{
    double tenth = 0x1p-56 / sqrt(3); /* 0.1 lies between 2^-4 and 2^-3 */
    NodeId x = rounded(0.1);
    assert_relative(graph_rounding(&graph, x), tenth, 1e-15);
    assert_relative(graph_rounding(&graph, apply(OP_ADD, x, x)), 2 * tenth, 1e-15);
    /* In (x + 1) - x x drops out, and two roundings to just over 1 are left. */
    assert_relative(graph_rounding(&graph, apply(OP_SUB, apply(OP_ADD, x, NODE_ONE), x)),
                    DBL_EPSILON * sqrt(2.0 / 12), 1e-15);
}
END_TEST

START_TEST(rounding_has_the_full_range)
{
    double deviation = graph_rounding(&graph, apply(OP_DIV, NODE_ONE, rounded(1e-300)));
    ck_assert(deviation > 1e283 && deviation < 1e285);
}
END_TEST

/* 10^16 + 1 - 10^16 is 0 ± 2/sqrt(12), and the square's slope at 0 says nothing of that. */
START_TEST(a_flat_point_does_not_hide_rounding)
{
    NodeId lost = apply(OP_SUB, apply(OP_ADD, exact(1e16), NODE_ONE), exact(1e16));
    assert_relative(graph_rounding(&graph, apply(OP_MUL, lost, lost)), 1.0 / 3, 1e-12);
    ck_assert(graph_rounding(&graph, apply(OP_FLOOR, lost, 0)) == 1);
}
END_TEST

START_TEST(rounding_does_not_outgrow_a_bounded_function)
{
    double deviation = graph_rounding(&graph, apply(OP_SIN, rounded(1e30), 0));
    ck_assert(deviation > 0.5 && deviation <= 2);
    NodeId odd = apply(OP_ADD, exact(0x1p53), NODE_ONE);
    ck_assert(graph_rounding(&graph, apply(OP_COSPI, odd, 0)) >= 1);
    ck_assert(graph_rounding(&graph, apply(OP_POW, exact(-1), odd)) >= 1);
}
END_TEST

START_TEST(a_huge_argument_keeps_its_slope)
{
    NodeId x = rounded(1e31), root = apply(OP_SQRT, x, 0);
    double passed = graph_rounding(&graph, x) / (2 * sqrt(1e31)), own = 0.5 / sqrt(12);
    assert_relative(graph_rounding(&graph, root), hypot(passed, own), 1e-12);
}
END_TEST

START_TEST(a_jump_within_rounding_is_taken_as_reached)
{
    NodeId three = apply(OP_DIV, rounded(0.3), rounded(0.1));
    ck_assert(graph_value(&graph, three) < 3);
    ck_assert_uint_eq(apply(OP_FLOOR, three, 0), exact(3));
    ck_assert_uint_eq(apply(OP_MOD, rounded(0.3), rounded(0.1)), NODE_ZERO);
    ck_assert_int_eq(graph_compare(&graph, three, exact(3)), 0);
    ck_assert_int_eq(graph_compare(&graph, three, rounded(3.00000001)), -1);
}
END_TEST

static FaultKind fault_of(Op op, NodeId a, NodeId b)
{
    apply(op, a, b);
    FaultKind kind = graph.fault.kind;
    graph.fault.kind = FAULT_NONE;
    return kind;
}

START_TEST(faults_are_told_apart_and_repeat)
{
    for (int repeat = 0; repeat < 2; repeat++) {
        ck_assert_int_eq(fault_of(OP_LOG, exact(-1), 0), FAULT_UNDEFINED);
        ck_assert_int_eq(fault_of(OP_DIV, NODE_ONE, NODE_ZERO), FAULT_UNDEFINED);
        ck_assert_int_eq(fault_of(OP_TAN, apply(OP_DIV, graph_pi(&graph), exact(2)), 0),
                         FAULT_NEAR_POLE);
        ck_assert_int_eq(fault_of(OP_EXP, exact(1000), 0), FAULT_OVERFLOW);
        ck_assert_int_eq(fault_of(OP_DIV, NODE_ONE, input(0)), FAULT_NONE);
    }
}
END_TEST

START_TEST(a_rewind_forgets_what_came_after)
{
    NodeId x = input(2);
    GraphMark mark = graph_mark(&graph);
    for (int round = 0; round < 3; round++) {
        NodeId sum = x;
        for (int i = 1; i <= 1000; i++)
            sum = apply(OP_ADD, sum, input(i + round));
        ck_assert(graph_value(&graph, sum) == 2 + 500500 + 1000 * round);
        graph_rewind(&graph, mark);
        ck_assert(graph.count == mark.count && graph.input_count == 1);
    }
}
END_TEST

static void visit_one(void *id, GraphVisit *visit)
{
    visit(&graph, id, 1);
}

START_TEST(a_collection_keeps_only_what_is_needed)
{
    for (int i = 0; i < 1000; i++)
        apply(OP_SIN, input(i), 0);
    NodeId kept = apply(OP_LOG, graph_input(&graph, exact(7.5), (Input){.deviation = 0.25}), 0);
    graph_collect(&graph, visit_one, &kept);
    ck_assert_uint_eq(graph.count, NODE_PERMANENT + 3);
    NodeId x = graph.nodes[kept].arg[0];
    ck_assert(graph_value(&graph, x) == 7.5 && graph_input_of(&graph, x)->deviation == 0.25);
    ck_assert_uint_eq(apply(OP_LOG, x, 0), kept);
}
END_TEST

/* Every element shares a long chain, so they are estimated together. */
START_TEST(rounding_of_many_nodes_is_near_that_of_each)
{
    enum { COUNT = 2000 };
    NodeId chain = rounded(0.1), nodes[COUNT];
    for (int i = 0; i < 5000; i++)
        chain = apply(OP_ADD, chain, rounded(0.001 * i));
    for (int i = 0; i < COUNT; i++)
        nodes[i] = apply(OP_MUL, chain, exact(i + 1));
    double deviations[COUNT];
    graph_rounding_many(&graph, nodes, COUNT, deviations);
    assert_relative(deviations[COUNT - 1], graph_rounding(&graph, nodes[COUNT - 1]), 0.35);
}
END_TEST

START_TEST(a_full_graph_says_so)
{
    while (graph.count < GRAPH_MAX_NODES)
        graph_alias(&graph, NODE_ONE);
    ck_assert_int_eq(graph.fault.kind, FAULT_NONE);
    exact(12345);
    ck_assert_int_eq(graph.fault.kind, FAULT_FULL);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, equal_nodes_are_shared_but_inputs_are_not);
    tcase_add_test(tests, rounding_is_traced_through_shared_parts);
    tcase_add_test(tests, rounding_has_the_full_range);
    tcase_add_test(tests, a_huge_argument_keeps_its_slope);
    tcase_add_test(tests, rounding_does_not_outgrow_a_bounded_function);
    tcase_add_test(tests, a_flat_point_does_not_hide_rounding);
    tcase_add_test(tests, a_jump_within_rounding_is_taken_as_reached);
    tcase_add_test(tests, faults_are_told_apart_and_repeat);
    tcase_add_test(tests, a_rewind_forgets_what_came_after);
    tcase_add_test(tests, a_collection_keeps_only_what_is_needed);
    tcase_add_test(tests, rounding_of_many_nodes_is_near_that_of_each);
    tcase_add_test(tests, a_full_graph_says_so);
}
