/* No built-in is left to drop a unit. */
#include "builtin/topics.h"
#include "lang/builtin.h"
#include "support/suite.h"

START_TEST(every_builtin_has_a_rule_for_units)
{
    for (const Topic *const *topic = builtin_topics(); *topic; topic++)
        for (const Builtin *row = (*topic)->rows; row->name; row++)
            ck_assert_msg(row->units || row->with_units, "%s has no rule for units", row->name);
}
END_TEST

void test_register(TCase *tests)
{
    tcase_add_test(tests, every_builtin_has_a_rule_for_units);
}
