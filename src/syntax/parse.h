/* Turns a source into statements, one at a time. */
#ifndef VA_SYNTAX_PARSE_H
#define VA_SYNTAX_PARSE_H

#include "base/memory.h"
#include "syntax/source.h"
#include "syntax/tree.h"

typedef enum {
    STATEMENT_EXPRESSION,
    STATEMENT_ASSIGNMENT,
    STATEMENT_UNPACKING, /* a, b = v */
    STATEMENT_DEFINITION
} StatementKind;

/* The kind and name are known also where there is a problem, and the trees only where there is
 * none. Its spans count from the start of the source, and those in its trees from `text`. */
typedef struct {
    StatementKind kind;
    const char *text;
    Span span;
    Name name; /* what it assigns or defines; of an unpacking, "a, b" with a final NUL */
    /* Of a definition, a TREE_CALL whose arguments are names. Of an unpacking, even one with a
     * problem, the list of its names. */
    const Tree *head;
    const Tree *body;
    const char *note; /* on how it was read; or NULL */
    Problem problem;
} Statement;

typedef struct Parser Parser;

Parser *parser_new(void);
void parser_free(Parser *parser);

/* Returns false when no statement is left. Trees and messages go into `arena`. */
bool parser_next(Parser *parser, Source *source, Arena *arena, Statement *statement);

#endif
