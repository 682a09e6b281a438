/* Shares parcels out among threads, and hands them back in the order in which they came. All of
 * these are called from one thread, and so is `deliver`. */
#ifndef VA_TABLEMODE_POOL_H
#define VA_TABLEMODE_POOL_H

#include "tablemode/worker.h"

#define POOL_MAX_THREADS 16 /* one reader and writer cannot keep more of them busy */

typedef struct Pool Pool;
typedef void Deliver(void *context, const Parcel *parcel);

/* Threads are started as the work shows a need for them. With one job, there are none. */
Pool *pool_new(const Job *job, size_t jobs, Deliver *deliver, void *context);
/* Delivers what is left, and ends the threads. */
void pool_free(Pool *pool);

/* A parcel to fill, which pool_submit then takes. */
Parcel *pool_vacant(Pool *pool);
void pool_submit(Pool *pool);
/* Delivers every parcel that was submitted. The vacant one is left as it is. */
void pool_drain(Pool *pool);

#endif
