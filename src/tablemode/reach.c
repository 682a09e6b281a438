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
