/* Table mode: runs statements on each row of a file, and writes the rows with their results. */
#ifndef VA_TABLEMODE_MODE_H
#define VA_TABLEMODE_MODE_H

#include "tablemode/job.h"

/* Runs a parsed job, in copies of the session `base`. It tells what is wrong with the file or its
 * rows itself, and gives the exit status of that. Returns false and fills `problem` where the
 * statements do not fit the table. */
bool table_mode_run(Job *job, Session *base, int *status, Problem *problem);

#endif
