/* const.NAME and const("name"). */
#include "builtin/statistics.h"
#include "lang/physics.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <strings.h>

#define TOPIC "Physics"
#define MOST_SUGGESTED 3 /* the names are long, and a hint is one line */

/* Whether each word of `words` is somewhere in `name`. */
static bool has_words(const char *name, const char *words)
{
    while (*words) {
        size_t length = strcspn(words, " _");
        const char *at = name;
        while (*at && strncasecmp(at, words, length) != 0)
            at++;
        if (!*at)
            return false;
        words += length + (words[length] != '\0');
    }
    return true;
}

static bool same_letters(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, "_");
        b += strspn(b, "_");
        if (!*a || tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return !*a && !*b;
    }
}

/* The shortest names that have all the words. */
static const char *suggest(Arena *arena, const char *name)
{
    for (size_t i = 0; i < CODATA_SYMBOLS; i++)
        if (same_letters(codata_symbols[i].symbol, name))
            return message_format(arena, PHYSICS_PREFIX "%s", codata_symbols[i].symbol);
    const char *list = NULL;
    int found = 0;
    for (size_t length = 1; length < sizeof codata_constants->name; length++) {
        for (size_t i = 0; i < CODATA_CONSTANTS && found < MOST_SUGGESTED; i++) {
            const char *own = codata_constants[i].name;
            if (strlen(own) != length || !has_words(own, name))
                continue;
            list = message_format(arena, "%s%s" PHYSICS_QUOTED_PREFIX "%s\")", list ? list : "",
                                  list ? " or " : "", own);
            found++;
        }
    }
    return list;
}

static bool refuse_name(Call *call, const char *name)
{
    Session *session = call->session;
    state_fail(session, FAILURE_NAME, tree_span(call->arguments[0].tree), "unknown constant '%s'",
               message_excerpt(&session->arena, name, name + strlen(name)));
    const char *near = suggest(&session->arena, name);
    return near ? state_hint(session, "did you mean %s?", near)
                : state_hint(session, "help const lists the short names; the others go by NIST's "
                                      "names, as in const(\"electron mass\")");
}

static bool run_const(Call *call, Value *result)
{
    Session *session = call->session;
    const char *name = call_text(call, 0);
    const CodataConstant *constant = name ? codata_find(name) : NULL;
    if (!constant)
        return name && refuse_name(call, name);
    *result = value_scalar(physics_constant(session, constant, name));
    result->unit = physics_unit(session, constant);
    return true;
}

static void each_entry(void (*visit)(void *context, const Entry *entry), void *context)
{
    for (size_t i = 0; i < CODATA_SYMBOLS; i++) {
        const CodataConstant *constant = &codata_constants[codata_symbols[i].constant];
        char name[32], error[32] = " (exact)", help[200];
        double deviation = codata_deviation(constant);
        if (constant->count)
            (void)snprintf(error, sizeof error, " +/- %.1e", deviation);
        (void)snprintf(name, sizeof name, PHYSICS_PREFIX "%.*s", (int)sizeof codata_symbols->symbol,
                       codata_symbols[i].symbol);
        (void)snprintf(help, sizeof help, "%s: %.15g%s %s", constant->name,
                       statistics_round(constant->value, deviation / 10), error, constant->unit);
        visit(context, &(Entry){ENTRY_CONSTANT, name, NULL, help, TOPIC});
    }
}

static const Builtin rows[] = {
    {"const", "name",
     "a CODATA 2022 constant by NIST's name, or by a short one, as in const.m_e\n"
     "const(\"electron mass\") * const.c^2 -> MeV",
     .run = run_const, .units = UNITS_OWN, .raw = BUILTIN_RAW(0), .members = true},
    {0},
};

const Topic topic_constants = {TOPIC, .rows = rows, .each_entry = each_entry};
