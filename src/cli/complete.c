#include "cli/complete.h"

#include "base/memory.h"
#include "text/buffer.h"
#include "unit/catalogue.h"

#include <stdio.h>
#include <stdlib.h>

#include <readline/readline.h>

/* Readline's callbacks carry no context. */
static void (*offer_names)(void *context, bool line_start);
static void *offer_context;
static struct {
    const char *word;
    size_t stem; /* where the name starts in the word */
    char **matches;
    size_t count, capacity, given;
    bool only_functions;
} search;

/* Readline breaks words only at single bytes, so these signs may come before the name. */
static size_t find_stem(const char *word)
{
    static const char *const signs[] = {"±", "×", "·", "÷", "−", "→", "\xC2\xA0"};
    size_t stem = 0;
    for (size_t at = 0; word[at]; at++)
        for (size_t i = 0; i < sizeof signs / sizeof *signs; i++)
            if (strncmp(word + at, signs[i], strlen(signs[i])) == 0)
                stem = at + strlen(signs[i]);
    return stem;
}

void complete_offer(const char *name, bool is_function)
{
    const char *typed = search.word + search.stem;
    if (strncmp(name, typed, strlen(typed)) != 0)
        return;
    Buffer match = {0};
    buffer_printf(&match, "%.*s%s", (int)search.stem, search.word, name);
    search.matches =
        memory_reserve(search.matches, &search.capacity, search.count + 1, sizeof(char *));
    search.matches[search.count++] = match.data;
    search.only_functions &= is_function;
}

/* Each match becomes Readline's to free. */
static char *next_match(const char *word, int state)
{
    (void)word, (void)state;
    return search.given < search.count ? search.matches[search.given++] : NULL;
}

/* Whether the word at `start` is in the unit of a conversion. */
static bool follows_arrow(size_t start)
{
    bool found = false;
    for (size_t at = 0; at < start; at++) {
        const char *text = rl_line_buffer + at;
        found = strncmp(text, "->", 2) == 0 || strncmp(text, "→", strlen("→")) == 0 ||
                (found && !strchr(",;)]", *text));
    }
    return found;
}

/* With every prefix there are thousands, so those wait for a first letter. */
static void offer_unit(void *context, const char *spelling, bool is_prefixed)
{
    (void)context;
    if (!is_prefixed || search.word[search.stem])
        complete_offer(spelling, false);
}

static char **complete_word(const char *word, int start, int end)
{
    (void)end;
    memset(&search, 0, sizeof search);
    search.word = word;
    search.stem = find_stem(word);
    search.only_functions = strncmp(rl_line_buffer, "help ", strlen("help ")) != 0;
    if (follows_arrow((size_t)start + search.stem))
        catalogue_each_spelling(offer_unit, NULL);
    else
        offer_names(offer_context, start == 0);

    rl_attempted_completion_over = 1; /* never file names */
    rl_completion_append_character = search.only_functions ? '(' : '\0';
    char **matches = rl_completion_matches(word, next_match);
    free(search.matches);
    return matches;
}

void complete_from(void (*offer_all)(void *context, bool line_start), void *context)
{
    offer_names = offer_all;
    offer_context = context;
    rl_variable_bind("show-all-if-ambiguous", "on"); /* the user's inputrc is read later */
    rl_attempted_completion_function = complete_word;
    rl_completer_word_break_characters = " \t\n+-*/^@<>=!,;:()[]%\"#";
}
