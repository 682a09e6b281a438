/* va --table: runs the scripts once, and hands the statements to table mode. */
#ifndef VA_CLI_TABLE_COMMAND_H
#define VA_CLI_TABLE_COMMAND_H

#include "cli/options.h"

/* Returns the exit status. */
int table_command_run(const Options *options);

#endif
