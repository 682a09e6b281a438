/* Feeds the grammar one statement, and finds where the next begins when this one is broken. */
#include "syntax/parse.h"

#include "parser.h"
#include "syntax/grammar.h"
#include "syntax/message.h"

#include <stdlib.h>

/* A search for a closing bracket may run to the end of the source. After this many have done so in
 * vain, a search ends with the line, so that the time stays linear. */
#define MAX_RESCANS 16

struct Parser {
    void *state;
    Builder builder;
};

Parser *parser_new(void)
{
    Parser *parser = memory_zeroed(1, sizeof *parser);
    parser->state = memory_require(grammarAlloc(malloc, &parser->builder));
    return parser;
}

void parser_free(Parser *parser)
{
    if (parser)
        grammarFree(parser->state, free);
    free(parser);
}

static size_t open_after(size_t open, Token token)
{
    if (token.kind == LEX_OPEN || token.kind == LEX_OPEN_SQUARE)
        return open + 1;
    return open - (open && (token.kind == LEX_CLOSE || token.kind == LEX_CLOSE_SQUARE));
}

size_t source_open_brackets(size_t open, const char *lines, size_t length)
{
    if (!length)
        return open;
    Lexer lexer = {.cursor = lines, .limit = lines + length};
    for (Token token = lexer_next(&lexer); token.kind != LEX_END; token = lexer_next(&lexer))
        open = open_after(open, token);
    return open;
}

static bool is_separator(Token token)
{
    return token.kind == LEX_NEWLINE || token.kind == LEX_SEMICOLON;
}

static bool ends_statement(Token token, size_t open)
{
    return token.kind == LEX_END || (!open && is_separator(token));
}

static void refuse_size(Builder *builder, Token token, const char *message)
{
    build_fail(builder, FAILURE_LIMIT, build_span(builder, token), message,
               "split it into several assignments");
}

/* Feeds tokens from `token` on, and returns the last one fed: an empty LEX_END just after the
 * statement, or the token at which it failed. */
static Token feed(Parser *parser, Lexer *lexer, Token token)
{
    Builder *builder = &parser->builder;
    Token previous = {token.start, token.start, LEX_END, 0, 0};
    for (size_t open = 0, count = 0;; token = lexer_next(lexer)) {
        if (ends_statement(token, open))
            token = (Token){previous.end, previous.end, LEX_END, 0, 0};
        else if (token.kind == LEX_NEWLINE)
            continue;
        else if (++count > SYNTAX_MAX_TOKENS || token.end - builder->text > SYNTAX_MAX_BYTES)
            break;
        grammar(parser->state, token.kind, token);
        if (builder->too_deep)
            refuse_size(builder, token,
                        "this is nested more than " MESSAGE_NUMBER(SYNTAX_MAX_NESTING) " deep");
        else if (builder->stuck)
            explain_unexpected(builder, previous, token, open);
        if (builder->problem.failure || token.kind == LEX_END)
            return token;
        open = open_after(open, token);
        previous = token;
    }
    refuse_size(builder, token,
                message_format(builder->arena, "a statement has at most %d tokens and %d bytes",
                               SYNTAX_MAX_TOKENS, SYNTAX_MAX_BYTES));
    return token;
}

/* How far a broken statement reaches. */
typedef struct {
    const char *end;    /* of its last token */
    const char *resume; /* where the next statement is sought */
    Token opener;       /* its outermost open bracket, or a LEX_END */
} Extent;

/* Scans to the end of the statement, or to the first separator from `stop` on. */
static Extent scan_extent(const char *start, const char *limit, const char *stop)
{
    Lexer lexer = {.cursor = start, .limit = limit};
    Extent extent = {.end = start};
    size_t open = 0;
    for (;;) {
        Token token = lexer_next(&lexer);
        if (ends_statement(token, open) || (is_separator(token) && token.start >= stop))
            break;
        if (token.kind != LEX_NEWLINE)
            extent.end = token.end;
        if (!open)
            extent.opener = token;
        open = open_after(open, token);
    }
    extent.resume = lexer.cursor;
    if (!open)
        extent.opener.kind = LEX_END;
    return extent;
}

/* The last line end from `start` up to `end`, or NULL. */
static const char *last_newline(const char *start, const char *end)
{
    while (end > start)
        if (*--end == '\n')
            return end;
    return NULL;
}

/* A broken statement reaches to where its brackets close. If they never do, the line on which the
 * grammar stopped is likely a statement of its own, and is given its turn. */
static Extent recover(Builder *builder, Source *source, Token stop)
{
    const char *limit = source->text + source->length;
    Extent extent =
        scan_extent(builder->text, limit, source->rescans < MAX_RESCANS ? limit : stop.start);
    if (extent.opener.kind == LEX_END)
        return extent;
    source->rescans++;
    Token opener = extent.opener;
    bool at_end = stop.kind == LEX_END || stop.kind == LEX_SEMICOLON;
    const char *newline = at_end ? NULL : last_newline(opener.start, stop.start);
    if (builder->stuck && opener.start < stop.start && (at_end || newline))
        builder->problem =
            (Problem){FAILURE_SYNTAX, build_span(builder, opener),
                      message_format(builder->arena, "this '%c' is never closed", *opener.start),
                      opener.kind == LEX_OPEN ? "add the missing ')'" : "add the missing ']'"};
    return scan_extent(builder->text, limit, newline ? newline : stop.start);
}

static bool is_name(Token token)
{
    return token.kind == LEX_NAME || token.kind == LEX_FOR || token.kind == LEX_IN;
}

static void take_names(Statement *statement, Arena *arena, const Tree *names)
{
    size_t size = 1;
    for (const Tree *name = names; name; name = name->next)
        size += name->name.length + strlen(", ");
    char *text = arena_zeroed(arena, size, 1), *end = text;
    for (const Tree *name = names; name; name = name->next) {
        memcpy(end, name->name.text, name->name.length);
        end = stpcpy(end + name->name.length, name->next ? ", " : "");
    }
    statement->kind = STATEMENT_UNPACKING;
    statement->head = names;
    statement->name = name_of(text, (size_t)(end - text));
}

/* A broken statement starts with a name and a comma. Without an = after the names, that comma is
 * what is wrong. */
static void guess_names(Statement *statement, Builder *builder, Lexer *lexer, Token first,
                        Token comma)
{
    TreeList names = build_list(build_name(builder, first));
    Token token = comma, name;
    for (; token.kind == LEX_COMMA && is_name(name = lexer_next(lexer)); token = lexer_next(lexer))
        names = build_append(names, build_name(builder, name));
    if (token.kind == LEX_ASSIGN) {
        take_names(statement, builder->arena, names.first);
    } else {
        builder->problem = (Problem){0};
        explain_unexpected(builder, first, comma, 0);
    }
}

/* Tells from its tokens alone what a broken statement was to assign or define. */
static void guess_target(Statement *statement, Builder *builder, const char *end)
{
    Lexer lexer = {.cursor = statement->text, .limit = end};
    Token name = lexer_next(&lexer), token = lexer_next(&lexer);
    if (!is_name(name))
        return;
    if (token.kind == LEX_COMMA)
        guess_names(statement, builder, &lexer, name, token);
    bool has_parameters = token.kind == LEX_OPEN;
    if (has_parameters) {
        do
            token = lexer_next(&lexer);
        while (token.kind == LEX_NAME || token.kind == LEX_COMMA);
        if (token.kind != LEX_CLOSE)
            return;
        token = lexer_next(&lexer);
    }
    if (token.kind != LEX_ASSIGN)
        return;
    statement->kind = has_parameters ? STATEMENT_DEFINITION : STATEMENT_ASSIGNMENT;
    statement->name = build_spelling(name);
}

static void take_trees(Statement *statement, const Builder *builder)
{
    statement->body = builder->body;
    statement->note = builder->note;
    if (builder->names)
        take_names(statement, builder->arena, builder->names);
    if (!builder->target)
        return;
    statement->head = builder->target;
    statement->name = builder->target->name;
    statement->kind =
        builder->target->kind == TREE_CALL ? STATEMENT_DEFINITION : STATEMENT_ASSIGNMENT;
}

bool parser_next(Parser *parser, Source *source, Arena *arena, Statement *statement)
{
    if (source->offset >= source->length)
        return false;
    Lexer lexer = {.cursor = source->text + source->offset, .limit = source->text + source->length};
    Token first = lexer_next(&lexer);
    while (is_separator(first))
        first = lexer_next(&lexer);
    if (first.kind == LEX_END) {
        source->offset = source->length;
        return false;
    }
    Builder *builder = &parser->builder;
    *builder = (Builder){.arena = arena, .text = first.start};
    size_t start = (size_t)(first.start - source->text);
    *statement = (Statement){.text = first.start};

    Token last = feed(parser, &lexer, first);
    Extent extent = {.end = last.end, .resume = lexer.cursor};
    if (builder->problem.failure) {
        grammarInit(parser->state, builder);
        extent = recover(builder, source, last);
        guess_target(statement, builder, extent.end);
        statement->problem = builder->problem;
        statement->problem.span.start += start;
        statement->problem.span.end += start;
    } else {
        take_trees(statement, builder);
    }
    statement->span = (Span){start, (size_t)(extent.end - source->text)};
    source->offset = (size_t)(extent.resume - source->text);
    return true;
}
