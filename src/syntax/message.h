/* The texts of problems, built in an arena. */
#ifndef VA_SYNTAX_MESSAGE_H
#define VA_SYNTAX_MESSAGE_H

#include "base/memory.h"

#include <stdarg.h>

/* The digits of a macro, as a string literal. */
#define MESSAGE_NUMBER(macro) MESSAGE_QUOTE(macro)
#define MESSAGE_QUOTE(digits) #digits

char *message_format(Arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));
char *message_vformat(Arena *arena, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));
/* A copy that ends in NUL. */
char *message_copy(Arena *arena, const char *text, size_t length);
/* The text from `start` up to `end` on one line, with its middle left out where it is long. */
char *message_excerpt(Arena *arena, const char *start, const char *end);

/* For and, or and &. */
#define MESSAGE_NO_LOGIC                                                                           \
    "prob(a < b, c < d) asks that both hold, and 1 - prob(a >= b, c >= d) that either does"

#endif
