/* What went wrong in a statement, and where. */
#ifndef VA_SYNTAX_PROBLEM_H
#define VA_SYNTAX_PROBLEM_H

#include "base/failure.h"

#include <stddef.h>

/* The bytes from `start` up to `end` of the text that was parsed. */
typedef struct {
    size_t start, end;
} Span;

/* The texts are UTF-8, and each is one line with no full stop at its end. */
typedef struct {
    Failure failure; /* FAILURE_NONE where nothing went wrong */
    Span span;       /* where the caret belongs; may be empty */
    const char *message;
    const char *hint; /* what to do about it, or NULL */
} Problem;

#endif
