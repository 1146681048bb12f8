#include "base/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#define THREAD_STACK (1 * MIB)

typedef struct Loop {
    atomic_size_t next;
    size_t count;
    ParallelBody *body;
    void *context;
} Loop;

typedef struct Thread {
    pthread_t handle;
    Loop *loop;
    unsigned number;
} Thread;

static void *take_indexes(void *argument) {
    const Thread *thread = argument;
    Loop *loop = thread->loop;

    for (size_t index; (index = atomic_fetch_add(&loop->next, 1)) < loop->count;)
        loop->body(loop->context, index, thread->number);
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

void parallel_for(size_t count, unsigned n_threads, ParallelBody *body, void *context) {
    Loop loop = {.count = count, .body = body, .context = context};
    Thread threads[PARALLEL_MAX_THREADS];
    unsigned n_running = 1;

    threads[0] = (Thread){.loop = &loop};
    for (; n_running < MIN(n_threads, ARRAY_SIZE(threads)) && n_running < count; n_running++) {
        threads[n_running] = (Thread){.loop = &loop, .number = n_running};
        if (!start(&threads[n_running]))
            break;
    }
    take_indexes(&threads[0]);
    while (--n_running)
        pthread_join(threads[n_running].handle, NULL);
}

unsigned parallel_processors(void) {
    cpu_set_t allowed;

    if (sched_getaffinity(0, sizeof allowed, &allowed) < 0)
        return 1;
    return (unsigned)MIN(MAX(CPU_COUNT(&allowed), 1), PARALLEL_MAX_THREADS);
}
