/* What is settled before the first row is written: that the statements fit the table, and which
 * columns they add. A plan never changes afterwards, so threads share it. */
#ifndef VA_CLI_TABLE_PLAN_H
#define VA_CLI_TABLE_PLAN_H

#include "cli/table_scope.h"

#define TABLE_MAX_RESULTS 4096 /* of one row */

/* One result: a statement's value, or an element of it. */
typedef struct {
    const char *name;
    Span statement;
} Output;

typedef struct {
    const Options *options;
    const Table *table;
    const Session *base; /* as the scripts left it */
    Buffer text;         /* the statements */
    Program *program;

    Output *outputs;
    size_t output_count;
    size_t *starts; /* statement i has the outputs from starts[i] up to starts[i + 1] */
    Batch sample;
    const Row *typical; /* a row of the sample on which the statements run, or NULL */
    Arena arena;
} Plan;

/* Parses the statements among the options' scripts. Where these return false, `problem` points into
 * `text`, and lasts until plan_free, which is to be called either way. */
bool plan_parse(Plan *plan, const Options *options, Problem *problem);
/* Tries them on the first rows of a table that was just opened. */
bool plan_fit(Plan *plan, const Session *base, Table *table, Problem *problem);
void plan_free(Plan *plan);

#endif
