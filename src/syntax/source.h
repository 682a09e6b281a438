/* Text that holds statements: UTF-8, with lines that end in '\n'. It needs no final NUL. */
#ifndef VA_SYNTAX_SOURCE_H
#define VA_SYNTAX_SOURCE_H

#include <stddef.h>

/* Set `text` and `length`, and zero the rest. */
typedef struct {
    const char *text;
    size_t length;
    size_t offset;  /* where the next statement is sought */
    size_t rescans; /* how often a bracket was found never to close */
} Source;

/* How many brackets are open after some whole lines, given how many were `open` before them.
 * A reader gathers lines until this is 0 or the input ends, and then runs them as one Source. */
size_t source_open_brackets(size_t open, const char *lines, size_t length);

#endif
