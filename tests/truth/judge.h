// Holds va's reply against the reference.
#ifndef TRUTH_JUDGE_H
#define TRUTH_JUDGE_H

#include "program.h"
#include "reference.h"

typedef enum {
    RIGHT,
    RIGHT_LOOSELY, // the reference's error is over what va is allowed
    RIGHTLY_REFUSED,
    EXCUSABLY_REFUSED,
    UNDECIDED,
    NEEDLESSLY_REFUSED,
    COVERED, // wrong, but the deviation holds enough rounding to cover the error
    WRONG,
    VERDICTS
} Verdict;

// Also gives the reference that the verdict rests on.
Verdict judge(const Formula *formula, const Reply *reply, Reference *reference);

#endif
