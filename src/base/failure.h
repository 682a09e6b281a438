/* The classes of failure. Their names and exit statuses are promises to scripts. */
#ifndef VA_BASE_FAILURE_H
#define VA_BASE_FAILURE_H

typedef enum {
    FAILURE_NONE,
    /* refusals */
    FAILURE_DOMAIN,
    FAILURE_FINITE,
    FAILURE_MONOTONIC,
    FAILURE_STABLE,
    FAILURE_POSITIVE,
    FAILURE_RELIABLE,
    FAILURE_LIMIT,
    FAILURE_INTERRUPTED,
    /* the input is at fault */
    FAILURE_SYNTAX,
    FAILURE_NAME,
    FAILURE_ARGUMENT,
    FAILURE_FILE,
    FAILURE_UNIT,
} Failure;

/* The value of the JSON key `error`. */
const char *failure_name(Failure failure);
int failure_status(Failure failure);

#endif
