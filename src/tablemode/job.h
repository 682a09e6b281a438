/* What is settled before the first row is written: that the statements fit the table, and which
 * columns they add. A job never changes afterwards, so threads share it. */
#ifndef VA_TABLEMODE_JOB_H
#define VA_TABLEMODE_JOB_H

#include "output/style.h"
#include "tablemode/scope.h"

/* Of one row. At two columns each, they fill half of a spreadsheet's 16,384. */
#define TABLE_MAX_RESULTS 4096

/* One result: a statement's value, or an element of it, or a part of either. */
typedef struct {
    const char *name;
    Span statement;
    bool is_part; /* of a complex value */
    UnitId unit;  /* of every row's result; never asleep */
} Output;

/* That of one element of a value, where it counts. */
static inline UnitId job_unit_of(const Value *value, size_t index)
{
    UnitId unit = value_node_unit(value, index);
    return unit_is_awake(unit) ? unit : UNIT_NONE;
}

/* Whether that element may stand in the output's column. A literal 0 may stand in any. */
static inline bool job_unit_fits(const Output *output, const Value *value, size_t index)
{
    UnitId unit = job_unit_of(value, index);
    return unit == output->unit || value_fits_any(value_nodes(value)[index], unit);
}

/* What the user has asked for. The texts must outlive the job. */
typedef struct {
    const char *statements;
    const char *path; /* - is standard input */
    TableChoices choices;
    Style style;
    Settings settings;
} TableRequest;

typedef struct {
    TableRequest request;
    const Table *table;
    const Session *base; /* as the scripts left it */
    Program *program;
    const bool *reached; /* for each column: whether the statements may use it */

    Output *outputs;
    size_t output_count;
    size_t *starts;  /* statement i has the outputs from starts[i] up to starts[i + 1] */
    bool has_report; /* such as budget(x), of which only the value of x is written */
    Batch sample;
    const Row *typical; /* a row of the sample on which the statements run, or NULL */
    Arena arena;
} Job;

/* Whether a value of statement `index` has the nodes for its outputs. */
static inline bool job_shape_fits(const Job *job, size_t index, const Value *value)
{
    size_t first = job->starts[index], count = job->starts[index + 1] - first;
    return value_node_count(value) == count &&
           (!count || job->outputs[first].is_part == value->is_complex);
}

/* Parses the statements. Where these return false, `problem` points into
 * the statements, and lasts until job_free, which is to be called either way. */
bool job_parse(Job *job, TableRequest request, Problem *problem);
/* Settles the pairing of a table that was just opened, and tries them on its first rows. */
bool job_fit(Job *job, Session *base, Table *table, Problem *problem);
void job_free(Job *job);

#endif
