/* The text of `help`, made from the session's own list of names. */
#ifndef VA_OUTPUT_HELP_H
#define VA_OUTPUT_HELP_H

#include "lang/session.h"
#include "output/style.h"

/* A short introduction, and the built-in names by topic. */
void help_overview(Buffer *out, Session *session, const Style *style);

/* Explains all that has this name, or this topic, or a name that starts with it and a dot. Returns
 * false where there is nothing. */
bool help_on(Buffer *out, Session *session, const char *name, const Style *style);

#endif
