#include "tablemode/reach.h"

#include "syntax/message.h"
#include "syntax/token.h"
#include "text/number.h"

#include "parser.h"

typedef struct {
    Arena *arena;
    const Columns *columns;
    bool *reached;
} Reach;

static void mark(Reach *reach, Matches matches)
{
    if (matches.count > 0)
        reach->reached[matches.first] = true;
}

/* What follows "col(". A position that is computed may be any. */
static void read_key(Reach *reach, Lexer lexer)
{
    Token key = lexer_next(&lexer);
    size_t length = (size_t)(key.end - key.start), count = reach->columns->count;
    bool is_alone = lexer_next(&lexer).kind == LEX_CLOSE;
    Number position;
    if (is_alone && key.kind == LEX_STRING)
        mark(reach, columns_by_header(reach->columns,
                                      message_copy(reach->arena, key.start + 1, length - 2)));
    else if (!is_alone || key.kind != LEX_NUMBER || !number_read(key.start, length, &position))
        memset(reach->reached, true, count);
    else if (position.value < (double)count)
        reach->reached[(size_t)position.value] = true;
}

static void read_text(Reach *reach, const char *text)
{
    Lexer lexer = {.cursor = text, .limit = text + strlen(text)};
    for (Token token = lexer_next(&lexer); token.kind != LEX_END; token = lexer_next(&lexer)) {
        if (token.kind != LEX_NAME)
            continue;
        const char *name =
            message_copy(reach->arena, token.start, (size_t)(token.end - token.start));
        Lexer ahead = lexer;
        if (lexer_next(&ahead).kind != LEX_OPEN)
            mark(reach, columns_by_name(reach->columns, name));
        else if (strcmp(name, "col") == 0)
            read_key(reach, ahead);
    }
}

static void read_definition(void *reach, const Entry *entry)
{
    if (entry->kind == ENTRY_DEFINITION)
        read_text(reach, entry->help);
}

const bool *reach_find(Arena *arena, const Columns *columns, const char *statements, Session *base)
{
    Reach reach = {arena, columns, arena_zeroed(arena, columns->count, sizeof(bool))};
    read_text(&reach, statements);
    session_each_entry(base, read_definition, &reach);
    return reach.reached;
}

/* ---- Units */

typedef struct {
    Arena arena;
    Entry *definitions; /* those not yet read */
    size_t count, capacity;
} Search;

static void keep_definition(void *context, const Entry *entry)
{
    Search *search = context;
    if (entry->kind != ENTRY_DEFINITION)
        return;
    search->definitions = arena_reserve(&search->arena, search->definitions, &search->capacity,
                                        search->count + 1, sizeof *entry);
    search->definitions[search->count++] = *entry;
}

/* The text of the function of that name, if it has not been given before; else NULL. */
static const char *take_definition(Search *search, const char *name)
{
    for (size_t i = 0; i < search->count; i++) {
        Entry entry = search->definitions[i];
        if (strcmp(entry.name, name) == 0) {
            search->definitions[i] = search->definitions[--search->count];
            return entry.help;
        }
    }
    return NULL;
}

/* Whether read's "units =" follows the comma that `lexer` has just passed. */
static bool asks_for_units(Lexer lexer)
{
    Token name = lexer_next(&lexer);
    return name.end - name.start == strlen("units") &&
           memcmp(name.start, "units", strlen("units")) == 0 &&
           lexer_next(&lexer).kind == LEX_ASSIGN && *lexer_next(&lexer).start != '0';
}

bool reach_meets_units(const char *statements, Session *base)
{
    Search search = {0};
    session_each_entry(base, keep_definition, &search);
    const char **texts = arena_alloc(&search.arena, search.count + 1, sizeof *texts);
    texts[0] = statements;
    bool meets = session_has_units_on(base);
    for (size_t done = 0, count = 1; done < count && !meets; done++) {
        Lexer lexer = {.cursor = texts[done], .limit = texts[done] + strlen(texts[done])};
        for (Token token; !meets && (token = lexer_next(&lexer)).kind != LEX_END;) {
            meets = token.kind == LEX_UNIT || token.kind == LEX_ARROW ||
                    (token.kind == LEX_COMMA && asks_for_units(lexer));
            if (token.kind != LEX_NAME)
                continue;
            const char *name =
                message_copy(&search.arena, token.start, (size_t)(token.end - token.start));
            const char *definition = take_definition(&search, name);
            if (definition)
                texts[count++] = definition;
            Outcome variable;
            meets = session_variable(base, name, &variable) && unit_is_awake(variable.value.unit);
        }
    }
    arena_free(&search.arena);
    return meets;
}
