#include "base/team.h"

#include <sched.h>
#include <time.h>

/* A long wait gives the core away: to another program at first, and then to sleep. */
void sl_wait_for(atomic_uint *counter, unsigned value) {
    enum { SPINS = 1 << 8, YIELDS = 1 << 13 };
    for (unsigned tries = 0; (int)(atomic_load_explicit(counter, memory_order_acquire) - value) < 0;
         tries += tries < SPINS + YIELDS)
        if (tries == SPINS + YIELDS)
            nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
        else if (tries >= SPINS)
            sched_yield();
#ifdef __x86_64__
        else
            __builtin_ia32_pause();
#endif
}

#if defined(__GNUC__) && !defined(__clang__) && defined(__ELF__)

#include <omp.h>
#include <stdbool.h>

typedef void region_start(void (*body)(void *), void *data, unsigned threads, unsigned flags);

/* The linker's names. Only it calls the last two, so link-time optimisation would drop them. */
region_start __real_GOMP_parallel;
void __real_GOMP_barrier(void);
__attribute__((used)) region_start __wrap_GOMP_parallel;
__attribute__((used)) void __wrap_GOMP_barrier(void);

static struct {
    _Alignas(64) atomic_uint regions; /* that have been started */
    void (*body)(void *);             /* of the last; NULL dismisses the team */
    void *data;
    _Alignas(64) atomic_uint arrivals; /* at barriers, by all the threads */
    _Alignas(64) unsigned size;        /* 0 without a team */
} team;

static _Thread_local unsigned expected_arrivals;
static _Thread_local int depth; /* of the regions that this thread is in, within the team */

static void arrive(void) {
    expected_arrivals += team.size;
    atomic_fetch_add_explicit(&team.arrivals, 1, memory_order_release);
}

void __wrap_GOMP_barrier(void) {
    if (team.size && depth <= 1) {
        arrive();
        sl_wait_for(&team.arrivals, expected_arrivals);
    } else if (omp_get_level() > 0) {
        __real_GOMP_barrier();
    }
}

static void hand_out(void (*body)(void *), void *data) {
    team.body = body;
    team.data = data;
    atomic_fetch_add_explicit(&team.regions, 1, memory_order_release);
}

/* A region inside another is left to OpenMP, which runs it on the one thread. */
void __wrap_GOMP_parallel(void (*body)(void *), void *data, unsigned threads, unsigned flags) {
    const bool outermost = ++depth == 1;
    if (team.size && outermost) {
        hand_out(body, data);
        body(data);
        __wrap_GOMP_barrier();
    } else if (omp_get_level() == 0 && (threads == 1 || omp_get_max_threads() == 1)) {
        body(data);
    } else {
        __real_GOMP_parallel(body, data, team.size ? 1 : threads, flags);
    }
    depth--;
}

typedef struct {
    void (*work)(void *);
    void *context;
} task;

static void lead_or_serve(void *object) {
    const task *t = object;
    expected_arrivals = 0;
    if (omp_get_thread_num() == 0) {
        team.size = (unsigned)omp_get_num_threads();
        t->work(t->context);
        hand_out(NULL, NULL);
        return;
    }
    for (unsigned region = 1;; region++) {
        sl_wait_for(&team.regions, region);
        if (!team.body)
            return;
        depth++;
        team.body(team.data);
        depth--;
        arrive();
    }
}

void sl_with_team(void (*work)(void *), void *context) {
    if (omp_get_max_threads() == 1) {
        work(context);
        return;
    }
    team.regions = team.arrivals = 0;
    __real_GOMP_parallel(lead_or_serve, &(task){work, context}, 0, 0);
    team.size = 0;
}

#else

void sl_with_team(void (*work)(void *), void *context) {
    work(context);
}

#endif
