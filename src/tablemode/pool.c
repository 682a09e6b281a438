/* The parcels form a ring. Of the counts delivered <= taken <= submitted, each only rises. */
#include "tablemode/pool.h"

#include "base/thread.h"

#include <assert.h>
#include <stdlib.h>

#define PARCELS_PER_THREAD 4 /* so that threads have work while a slow parcel holds up delivery */
#define MOST_PARCELS 32      /* bounds the memory, and still gives the most threads two each */

struct Pool {
    const Job *job;
    Deliver *deliver;
    void *context;
    Worker *own; /* for the first parcel, and for all while there is no thread */
    pthread_t threads[POOL_MAX_THREADS];
    size_t thread_count, most_threads;
    Parcel parcels[MOST_PARCELS];
    size_t ring, delivered;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t has_work, has_done;
    bool done[MOST_PARCELS];
    size_t taken, submitted;
    bool closing;
};

static void *serve(void *context)
{
    Pool *pool = context;
    Worker *worker = worker_new(pool->job);
    pthread_mutex_lock(&pool->lock);
    while (!pool->closing) {
        if (pool->taken == pool->submitted) {
            pthread_cond_wait(&pool->has_work, &pool->lock);
            continue;
        }
        size_t slot = pool->taken++ % pool->ring;
        pthread_mutex_unlock(&pool->lock);
        worker_run(worker, &pool->parcels[slot]);
        pthread_mutex_lock(&pool->lock);
        pool->done[slot] = true;
        pthread_cond_signal(&pool->has_done);
    }
    pthread_mutex_unlock(&pool->lock);
    worker_free(worker);
    return NULL;
}

Pool *pool_new(const Job *job, size_t jobs, Deliver *deliver, void *context)
{
    Pool *pool = memory_zeroed(1, sizeof *pool);
    pool->job = job;
    pool->deliver = deliver;
    pool->context = context;
    pool->own = worker_new(job);
    pool->most_threads = jobs <= 1 ? 0 : jobs < POOL_MAX_THREADS ? jobs : POOL_MAX_THREADS;
    size_t ring = pool->most_threads * PARCELS_PER_THREAD + 1;
    pool->ring = ring < MOST_PARCELS ? ring : MOST_PARCELS;
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->has_work, NULL);
    pthread_cond_init(&pool->has_done, NULL);
    return pool;
}

void pool_free(Pool *pool)
{
    pool_drain(pool);
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->has_work);
    pthread_mutex_unlock(&pool->lock);
    for (size_t i = 0; i < pool->thread_count; i++)
        pthread_join(pool->threads[i], NULL);
    for (size_t i = 0; i < pool->ring; i++)
        parcel_free(&pool->parcels[i]);
    worker_free(pool->own);
    pthread_mutex_destroy(&pool->lock);
    pthread_cond_destroy(&pool->has_work);
    pthread_cond_destroy(&pool->has_done);
    free(pool);
}

/* Returns false where the oldest parcel is not done, and is not to be waited for. */
static bool deliver_oldest(Pool *pool, bool wait)
{
    size_t slot = pool->delivered % pool->ring;
    pthread_mutex_lock(&pool->lock);
    while (wait && !pool->done[slot])
        pthread_cond_wait(&pool->has_done, &pool->lock);
    bool done = pool->done[slot];
    pool->done[slot] = false;
    pthread_mutex_unlock(&pool->lock);
    if (done) {
        pool->deliver(pool->context, &pool->parcels[slot]);
        pool->delivered++;
    }
    return done;
}

void pool_drain(Pool *pool)
{
    while (pool->delivered < pool->submitted)
        deliver_oldest(pool, true);
}

Parcel *pool_vacant(Pool *pool)
{
    while (pool->delivered < pool->submitted &&
           deliver_oldest(pool, pool->submitted - pool->delivered == pool->ring))
        continue;
    return &pool->parcels[pool->submitted % pool->ring];
}

/* Where the system gives no more threads, the work goes on with those that there are. */
static void add_thread(Pool *pool)
{
    assert(pool->thread_count < POOL_MAX_THREADS);
    if (thread_start(&pool->threads[pool->thread_count], serve, pool))
        pool->thread_count++;
    else
        pool->most_threads = pool->thread_count;
}

void pool_submit(Pool *pool)
{
    assert(pool->submitted - pool->delivered < pool->ring);
    if (pool->submitted > 0 && pool->thread_count < pool->most_threads &&
        pool->submitted - pool->delivered >= pool->thread_count)
        add_thread(pool);
    size_t slot = pool->submitted % pool->ring;
    if (pool->thread_count == 0) {
        worker_run(pool->own, &pool->parcels[slot]);
        pool->done[slot] = true;
        pool->taken++;
    }
    pthread_mutex_lock(&pool->lock);
    pool->submitted++;
    assert(pool->delivered <= pool->taken && pool->taken <= pool->submitted);
    pthread_cond_signal(&pool->has_work);
    pthread_mutex_unlock(&pool->lock);
}
