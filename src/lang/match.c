#include "lang/match.h"

typedef struct {
    size_t count, required;
    size_t plain; /* those that may be given without their name: all before a "..." */
    bool open;    /* has a "..." */
} Signature;

static Signature read_signature(const char *parameters)
{
    Signature signature = {.count = *parameters != '\0'};
    size_t optional = 0;
    for (const char *at = parameters; *at; at++) {
        if (*at == ',' && at[2] == '.') {
            signature.open = true;
            signature.plain = signature.count;
        } else {
            signature.count += *at == ',';
            optional += *at == '=';
        }
    }
    signature.plain = signature.open ? signature.plain : signature.count;
    signature.required = signature.count - optional;
    return signature;
}

static const char *next_parameter(const char *parameter)
{
    parameter += strcspn(parameter, ",");
    parameter += strncmp(parameter, ", ...,", strlen(", ...,")) == 0 ? strlen(", ...") : 0;
    return *parameter ? parameter + 2 : parameter;
}

/* SIZE_MAX where there is none of that name. */
static size_t find_parameter(const char *parameter, Name name)
{
    for (size_t index = 0; *parameter; index++, parameter = next_parameter(parameter))
        if (strcspn(parameter, ",=") == name.length && !memcmp(parameter, name.text, name.length))
            return index;
    return SIZE_MAX;
}

/* Whether two of the arguments may be one number with a decimal comma. */
static bool has_decimal_comma(const Tree *call)
{
    for (const Tree *tree = call->child; tree && tree->next; tree = tree->next)
        if (tree->kind == TREE_NUMBER && tree->next->start == tree->end + 1)
            return true;
    return false;
}

bool match_has_decimal_commas(const Tree *call)
{
    bool has_space = false;
    for (const Tree *tree = call->child; tree && tree->next; tree = tree->next)
        has_space |= tree->next->start > tree->end + 1;
    return has_space && has_decimal_comma(call);
}

static void show_usage(Session *session, const Tree *call, const char *parameters)
{
    state_hint(session, "use %.*s(%s)%s", NAME_FOR_PRINTF(call->name), parameters,
               has_decimal_comma(call) ? ", and a point for a decimal mark" : "");
}

static bool place_keyword(Session *session, const Tree *call, const char *parameters,
                          const Tree *keyword, Argument *arguments)
{
    size_t index = find_parameter(parameters, keyword->name);
    if (index == SIZE_MAX || arguments[index].tree)
        return state_fail(session, FAILURE_ARGUMENT, place_span(keyword->place),
                          index == SIZE_MAX ? "%.*s has no argument '%.*s'"
                                            : "%.*s is given '%.*s' twice",
                          NAME_FOR_PRINTF(call->name), NAME_FOR_PRINTF(keyword->name));
    arguments[index].tree = keyword->child;
    return true;
}

static bool place_all(Session *session, const Tree *call, const char *parameters,
                      Signature signature, Argument *arguments)
{
    size_t index = 0;
    for (const Tree *tree = call->child; tree; tree = tree->next) {
        if (tree->kind == TREE_KEYWORD) {
            if (!place_keyword(session, call, parameters, tree, arguments))
                return false;
        } else if (index == signature.count && !signature.open) {
            return state_fail(
                session, FAILURE_ARGUMENT, tree_span(tree), "%.*s takes %s%zu argument%s, not %zu",
                NAME_FOR_PRINTF(call->name), signature.required < signature.count ? "at most " : "",
                signature.count, signature.count == 1 ? "" : "s", tree_list_length(call->child));
        } else {
            index = index == signature.plain ? signature.count : index;
            arguments[index++].tree = tree;
        }
    }
    for (; index < signature.required; index++) {
        if (arguments[index].tree)
            continue;
        while (index--)
            parameters = next_parameter(parameters);
        return state_fail(session, FAILURE_ARGUMENT, tree_span(call),
                          "%.*s needs its argument '%.*s'", NAME_FOR_PRINTF(call->name),
                          (int)strcspn(parameters, ","), parameters);
    }
    return true;
}

Argument *match_arguments(Session *session, const Tree *call, const char *parameters, size_t *count)
{
    Signature signature = read_signature(parameters);
    size_t given = 0;
    for (const Tree *tree = call->child; tree && signature.open; tree = tree->next)
        given += tree->kind != TREE_KEYWORD;
    *count = signature.count + (given > signature.plain ? given - signature.plain : 0);
    Argument *arguments = arena_zeroed(&session->stack, *count, sizeof *arguments);
    if (place_all(session, call, parameters, signature, arguments))
        return arguments;
    show_usage(session, call, parameters);
    return NULL;
}
