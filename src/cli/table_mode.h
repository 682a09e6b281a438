/* va --table: runs the scripts once, and then the statements on each row. */
#ifndef VA_CLI_TABLE_MODE_H
#define VA_CLI_TABLE_MODE_H

#include "cli/options.h"

/* Returns the exit status. */
int table_mode_run(const Options *options);

#endif
