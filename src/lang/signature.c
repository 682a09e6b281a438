/* Runs a built-in function by the rule for units in its row; builtin.h explains the letters. */
#include "lang/builtin.h"

#include <assert.h>

/* The letter of an argument; the last serves for any further ones. */
static char letter_of(const char *rule, size_t index)
{
    size_t count = strcspn(rule, ">");
    assert(count > 0);
    return rule[index < count ? index : count - 1];
}

bool call_bare(Call *call, Value *result)
{
    for (size_t i = 0; i < call->count; i++)
        call->arguments[i].value.unit = UNIT_NONE;
    bool done = builtin_run_bare(call, result);
    result->unit = UNIT_NONE;
    return done;
}

/* A number that stands for each element of `model` may need another unit for each. */
static bool follow(Call *call, Value *value, const Value *model, Sense sense)
{
    if (model->unit & UNIT_MIXED && !value->rank) {
        Value number = *value;
        NodeId *items = array_like(call->session, call->tree, model, value);
        if (!items)
            return false;
        for (size_t i = 0; i < value_count(model); i++)
            items[i] = number.node;
        value->unit = number.unit;
    }
    if (model->unit & UNIT_MIXED &&
        (value->rows != model->rows || value->columns != model->columns))
        return meeting_refuse(call->meeting,
                              "arrays whose elements have different units must "
                              "have one shape",
                              UNIT_NONE, UNIT_NONE, NULL);
    /* 30° ± 0.1 is no more clear as normal(30°, 0.1). */
    if (!value->unit && model->unit && !value_is_zero(value))
        return meeting_refuse(call->meeting, "one argument is in %s, and another has no unit",
                              value_first_unit(model), UNIT_NONE, "give each its unit");
    return meeting_convert_all(call->meeting, value, model->unit, sense);
}

/* The first argument with a unit of its kind, to which the others are converted. */
static Value *find_model(Call *call, const char *rule)
{
    Value *first = NULL;
    for (size_t i = 0; i < call->count; i++) {
        Value *value = &call->arguments[i].value;
        if (!call_has(call, i) || !strchr("uzed", letter_of(rule, i)))
            continue;
        if (value->unit)
            return value;
        first = first ? first : value;
    }
    return first;
}

static bool convert_arguments(Call *call, const char *rule, Value *model)
{
    Meeting *meeting = call->meeting;
    Value *leader = find_model(call, rule);
    if (leader && !strchr(rule, 'e') && !meeting_unify(meeting, leader))
        return false;
    *model = leader ? *leader : value_scalar(NODE_ZERO);
    if (strchr(rule, 'z') && !meeting_require_ratio(meeting, model->unit))
        return false;
    for (size_t i = 0; i < call->count; i++) {
        Value *value = &call->arguments[i].value;
        char letter = letter_of(rule, i);
        if (!call_has(call, i) || letter == '*' || value == leader || !value_count(value))
            continue;
        if (!(letter == '1'
                  ? meeting_convert_all(meeting, value, UNIT_NONE, SENSE_VALUE)
                  : follow(call, value, model, letter == 'd' ? SENSE_DIFFERENCE : SENSE_VALUE)))
            return false;
    }
    return true;
}

/* A result has the model's shape, or a row for each of its elements. */
static bool inherit(Call *call, const Value *model, Value *result)
{
    result->unit = model->unit;
    if (!(model->unit & UNIT_MIXED) ||
        (result->rows == model->rows && (result->columns == model->columns || model->rank == 1)))
        return true;
    result->unit = UNIT_NONE;
    return meeting_refuse(call->meeting, "the elements must have one unit", UNIT_NONE, UNIT_NONE,
                          "convert them with ->, or take them one at a time");
}

bool call_by_rule(Call *call, const char *rule, Value *result)
{
    Value model;
    assert(strchr(rule, '>'));
    char kind = strchr(rule, '>')[1];
    return convert_arguments(call, rule, &model) && call_bare(call, result) &&
           (kind == '1' || inherit(call, &model, result)) &&
           (kind != 'd' || meeting_differences(call->meeting, result));
}

bool builtin_run_with_units(Call *call, Value *result)
{
    const Builtin *builtin = call->builtin;
    Meeting meeting = {call->session, call->tree, .name = builtin->name};
    call->meeting = &meeting;
    bool done = true;
    for (size_t i = 0; done && i < call->count; i++)
        done = meeting_admit(&meeting, &call->arguments[i].value);
    done = done &&
           (builtin->with_units
                ? builtin->with_units(call, result)
                : call_by_rule(call, builtin->units ? builtin->units : "1>1", result)) &&
           meeting_close(&meeting, result);
    call->meeting = NULL;
    if (done)
        tags_stamp_inputs(call->graph, result);
    return done;
}
