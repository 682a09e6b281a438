// Runs the va under test.
#ifndef TRUTH_PROGRAM_H
#define TRUTH_PROGRAM_H

#include <stdbool.h>

typedef struct {
    enum { ANSWERED, REFUSED, FAILED } kind; // the last is a crash, a hang or unreadable output
    double mean, deviation, numerical_error, absolute_error;
    double seconds; // of processor time
    char text[400]; // what it said, in one line
} Reply;

Reply program_ask(const char *va, const char *script);

// Whether the tables hold every scalar function and law that va's help lists. Prints what they
// lack.
bool program_is_covered(const char *va);

#endif
