/* The domain check: what the singular points of a plan's steps mean for its roots. */
#ifndef VA_DOMAIN_DOMAIN_H
#define VA_DOMAIN_DOMAIN_H

#include "domain/approach.h"

typedef struct {
    FindingKind kind;
    StepId step;
    double distance; /* in joint deviations; for a single input, in its own */
    bool is_tail;    /* beyond the joint range, yet where the inputs commonly are */
    double room;     /* for a single input: the distance over that to the end of its range */
} Trouble;

/* Trouble inside the ranges but far out jointly, and two places at which to cut it off. */
typedef struct Tail Tail;
struct Tail {
    Trouble trouble;
    Interval clamps[2];
    Tail *next;
};

typedef struct {
    Trouble fatal;   /* FINDING_HARMLESS if there is none */
    Trouble rough;   /* a kink, jump or cancelled pole in reach, where its step is not STEP_NONE */
    bool is_on_edge; /* a singular point lies on the very end of a range */
    bool is_near;    /* a pole lies just outside, so the series' tail is slow */
    bool is_unsure;  /* rounding may have caused the fatal trouble */
    PoleNoise pole_noise;
    bool ran_out;
    Tail *tails;
} Domain;

/* It may set the plan's clamps, where an argument touches the end of its domain. */
Domain domain_check(Plan *plan, double kappa, Work *work);

/* Whether a pole leaves the variance finite. `edge` is the law on whose end it lies, or NULL. */
bool domain_is_integrable(Finding finding, const Law *edge);
/* Holds the tails' arguments to the inner (0) or outer (1) cut. */
void domain_cut_tails(Plan *plan, const Domain *domain, int which);

#endif
