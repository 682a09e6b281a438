/* What comes before the rows of a table. */
#ifndef VA_TABLEMODE_INTRO_H
#define VA_TABLEMODE_INTRO_H

#include "tablemode/job.h"

/* Tells on standard error what is doubtful about the columns, and under -v how all was read.
 * `session` is the one that the scripts ran in. */
void intro_tell(const TableFile *file, const Job *job, Session *session);

#endif
