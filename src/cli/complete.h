/* Tab completion of names. It knows nothing of the language, whose types clash with Readline's. */
#ifndef VA_CLI_COMPLETE_H
#define VA_CLI_COMPLETE_H

#include <stdbool.h>

/* At each Tab, `offer_all` passes every name that it knows to complete_offer. */
void complete_from(void (*offer_all)(void *context, bool line_start), void *context);

/* A function's name is completed with its opening bracket. */
void complete_offer(const char *name, bool is_function);

#endif
