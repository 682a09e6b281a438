/* What other tools call things, and what to write here. */
#ifndef VA_LANG_FOREIGN_H
#define VA_LANG_FOREIGN_H

#include "syntax/tree.h"

/* What follows "write" in a hint, or NULL. The case of the name does not count. It is a plain name
 * of va's, or else holds a space. */
const char *foreign_spelling(Name name);
/* Each of our spellings in turn; NULL after the last. */
const char *foreign_offer(size_t index);

#endif
