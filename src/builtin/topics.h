/* The built-in functions beyond those of function/function.h. Each topic is one file here.
 *
 * To add a function, write its `run` and give it a row in its topic's table. To add a topic,
 * declare it in topics.c and list it there. */
#ifndef VA_BUILTIN_TOPICS_H
#define VA_BUILTIN_TOPICS_H

#include "lang/session.h"

/* For session_new. */
const Topic *const *builtin_topics(void);

#endif
