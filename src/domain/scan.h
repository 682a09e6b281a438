/* Finds every singular point along one variable, with the others held still. */
#ifndef VA_DOMAIN_SCAN_H
#define VA_DOMAIN_SCAN_H

#include "domain/probe.h"

#define SCAN_MAX_EVENTS 20000 /* each costs a bisection, and then panels of its own */

typedef struct {
    double z;
    bool is_reached; /* otherwise the singular point is only passed closely */
    bool is_pole, is_jump;
} Event;

typedef struct {
    Event *events;
    size_t count, capacity;
} Events;

/* Whether the step has a singular point within the probe's present ranges. */
bool scan_is_at_risk(const Probe *probe, StepId owner);

/* Adds the events of one step on the line through `z` along `axis`; z[axis] is overwritten. Those
 * already there are taken to be of earlier steps on the same line. */
void scan_line(Probe *probe, StepId owner, double *z, size_t axis, Events *events);

#endif
