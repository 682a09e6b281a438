/* Turns a batch of rows into output and remarks. It never prints, and a worker is for one thread.
 */
#ifndef VA_TABLEMODE_WORKER_H
#define VA_TABLEMODE_WORKER_H

#include "tablemode/fast.h"
#include "tablemode/remarks.h"
#include "tablemode/writer.h"

/* A zeroed Parcel is ready, and can be used again and again. */
typedef struct {
    Batch batch;
    Buffer out;
    Remarks remarks;
} Parcel;

void parcel_free(Parcel *parcel);

typedef struct {
    const Job *job;
    Scope scope;
    TableWriter writer;
    FastPath *fast; /* or NULL */
    Parcel *parcel;
    Result *results;   /* of the row in hand, for each output */
    Problem *problems; /* likewise; without a failure where there is a result */
    Arena arena;       /* their texts */
    size_t fast_rows;  /* how many rows the fast path has answered */
} Worker;

Worker *worker_new(const Job *job);
void worker_free(Worker *worker);

/* Replaces the parcel's output and remarks by those of its batch. */
void worker_run(Worker *worker, Parcel *parcel);

#endif
