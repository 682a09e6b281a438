/* The functions that Lemon generates from grammar/parser.y. */
#ifndef VA_SYNTAX_GRAMMAR_H
#define VA_SYNTAX_GRAMMAR_H

#include "syntax/build.h"

void *grammarAlloc(void *(*allocate)(size_t), Builder *builder);
void grammarFree(void *state, void (*release)(void *));
/* Forgets a statement that was left unfinished. */
void grammarInit(void *state, Builder *builder);
void grammar(void *state, int kind, Token token);

#endif
