#include "base/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#define THREAD_STACK (1 * MIB)

typedef struct Stretch {
    atomic_size_t next;
    size_t end;
    CacheGap gap;
} Stretch;

typedef struct Loop {
    Stretch *stretches;
    unsigned n_stretches, first_hint;
    ParallelBody *body;
    void *context;
} Loop;

typedef struct Thread {
    pthread_t handle;
    const Loop *loop;
    unsigned number;
} Thread;

static _Thread_local unsigned thread_hint;

unsigned parallel_thread_hint(void) {
    return thread_hint;
}

static void *take_indexes(void *argument) {
    const Thread thread = *(const Thread *)argument;
    const Loop loop = *thread.loop;

    thread_hint = loop.first_hint + thread.number;
    for (unsigned i = 0; i < loop.n_stretches; i++) {
        Stretch *stretch = &loop.stretches[(thread.number + i) % loop.n_stretches];
        for (size_t index; (index = atomic_fetch_add(&stretch->next, 1)) < stretch->end;)
            loop.body(loop.context, index, thread.number);
    }
    return NULL;
}

static bool start(Thread *thread) {
    pthread_attr_t attributes;

    if (pthread_attr_init(&attributes) != 0)
        return false;
    (void)pthread_attr_setstacksize(&attributes, THREAD_STACK);
    bool started = pthread_create(&thread->handle, &attributes, take_indexes, thread) == 0;
    pthread_attr_destroy(&attributes);
    return started;
}

static void run(const Loop *loop, unsigned n_threads) {
    Thread threads[PARALLEL_MAX_THREADS];
    unsigned n_running = 1;

    threads[0] = (Thread){.loop = loop};
    for (; n_running < n_threads; n_running++) {
        threads[n_running] = (Thread){.loop = loop, .number = n_running};
        if (!start(&threads[n_running]))
            break;
    }
    take_indexes(&threads[0]);
    while (--n_running)
        pthread_join(threads[n_running].handle, NULL);
}

static unsigned useful_threads(size_t count, unsigned n_threads) {
    return (unsigned)MAX(MIN(MIN(count, n_threads), PARALLEL_MAX_THREADS), 1);
}

void parallel_for(size_t count, unsigned n_threads, ParallelBody *body, void *context) {
    Stretch all = {.end = count};

    run(&(Loop){&all, 1, thread_hint, body, context}, useful_threads(count, n_threads));
}

void parallel_for_apart(size_t count, unsigned n_threads, ParallelBody *body, void *context) {
    Stretch stretches[PARALLEL_MAX_THREADS];
    Loop loop = {stretches, useful_threads(count, n_threads), thread_hint, body, context};
    size_t length = count / loop.n_stretches;

    for (unsigned i = 0; i < loop.n_stretches; i++) {
        atomic_init(&stretches[i].next, i * length);
        stretches[i].end = i + 1 < loop.n_stretches ? (i + 1) * length : count;
    }
    run(&loop, loop.n_stretches);
}

unsigned parallel_processors(void) {
    cpu_set_t allowed;

    if (sched_getaffinity(0, sizeof allowed, &allowed) < 0)
        return 1;
    return (unsigned)MIN(MAX(CPU_COUNT(&allowed), 1), PARALLEL_MAX_THREADS);
}
