// Looks for trouble: regions where a formula is undefined, and poles of infinite variance.
#ifndef TRUTH_SURVEY_H
#define TRUTH_SURVEY_H

#include "evaluate.h"

// In joint deviations: trouble within the first must be refused, and past the second does not
// count. The contract's 6 is widened by what the spacing of the survey's lines can overstate.
#define NEAR_TROUBLE 5.0
#define FAR_TROUBLE 6.15

typedef struct {
    double distance; // of the nearest trouble found, or infinity; 0 for any trouble of one input
    const char *kind;
    bool smooth; // no edge was met
} Survey;

// Effort is 1, or more for a closer look.
Survey survey_run(Evaluator *e, int effort);

// As evaluate(), but steps aside from an isolated undefined point, and notes any other as trouble.
void survey_sample(Survey *survey, Evaluator *e, Point point, Real need, Sample *sample);

// Point number i of a sequence that is spread over the bulk of the inputs and meets no round
// number.
Point survey_point(const Formula *formula, int i);

#endif
