#include "base/failure.h"

const char *failure_name(Failure failure)
{
    static const char *const names[] = {
        [FAILURE_NONE] = "none",         [FAILURE_DOMAIN] = "domain",
        [FAILURE_FINITE] = "finite",     [FAILURE_MONOTONIC] = "monotonic",
        [FAILURE_STABLE] = "stable",     [FAILURE_POSITIVE] = "positive",
        [FAILURE_RELIABLE] = "reliable", [FAILURE_LIMIT] = "limit",
        [FAILURE_INTERRUPTED] = "limit", [FAILURE_SYNTAX] = "syntax",
        [FAILURE_NAME] = "name",         [FAILURE_ARGUMENT] = "argument",
        [FAILURE_FILE] = "file",         [FAILURE_UNIT] = "unit",
    };
    return names[failure];
}

int failure_status(Failure failure)
{
    if (failure == FAILURE_NONE)
        return 0;
    return failure >= FAILURE_SYNTAX ? 2 : 1;
}
