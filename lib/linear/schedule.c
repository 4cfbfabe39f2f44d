#include "linear/schedule.h"

#include "base/team.h"

#include <omp.h>
#include <stdlib.h>

enum { MOST_THREADS = 64 }; /* the tree has no work for more */

typedef struct {
    int segment, thread;
    double cost, urgency; /* its own, and with that of all the segments above it */
} turn;

typedef struct {
    _Alignas(64) atomic_uint passes; /* that have finished this segment */
    double ready;                    /* when its children will be done */
} progress;

struct sl_schedule {
    const sl_elimination *plan;
    turn *turns;
    progress *segments;
    unsigned passes;
};

sl_schedule *sl_schedule_create(sl_pool *pool, const sl_elimination *plan) {
    sl_schedule *schedule = sl_new(pool, sl_schedule, 1);
    if (schedule)
        *schedule = (sl_schedule){plan, sl_new(pool, turn, plan->segment_count),
                                  sl_new(pool, progress, plan->segment_count), 0};
    return schedule;
}

/* A child comes before its parent, even if it costs nothing. */
static int compare_turns(const void *left, const void *right) {
    const turn *a = left, *b = right;
    return a->urgency != b->urgency ? (a->urgency > b->urgency ? -1 : 1) : a->segment - b->segment;
}

static void choose_threads(sl_schedule *schedule) {
    const int threads = omp_get_max_threads() < MOST_THREADS ? omp_get_max_threads() : MOST_THREADS;
    double free_at[MOST_THREADS] = {0};
    for (turn *t = schedule->turns; t < schedule->turns + schedule->plan->segment_count; t++) {
        const int parent = schedule->plan->parent[t->segment];
        for (int other = 1; other < threads; other++)
            if (free_at[other] < free_at[t->thread])
                t->thread = other;
        const double end = free_at[t->thread] =
            sl_max(free_at[t->thread], schedule->segments[t->segment].ready) + t->cost;
        if (parent >= 0)
            schedule->segments[parent].ready = sl_max(schedule->segments[parent].ready, end);
    }
}

void sl_schedule_balance(sl_schedule *schedule, double (*cost)(const void *context, int column),
                         const void *context) {
    const sl_elimination *plan = schedule->plan;
    for (int s = plan->segment_count - 1; s >= 0; s--) {
        turn *t = &schedule->turns[s];
        *t = (turn){.segment = s};
        for (int i = plan->segment_start[s]; i < plan->segment_start[s + 1]; i++)
            t->cost += cost(context, plan->columns[i]);
        t->urgency = t->cost + (plan->parent[s] < 0 ? 0 : schedule->turns[plan->parent[s]].urgency);
        schedule->segments[s].ready = 0;
    }
    qsort(schedule->turns, (size_t)plan->segment_count, sizeof(turn), compare_turns);
    choose_threads(schedule);
}

/* All the threads follow one order, so none can wait for ever, however many there are. */
void sl_schedule_run(sl_schedule *schedule, sl_segment_task *up, sl_segment_task *down,
                     void *context) {
    const sl_elimination *plan = schedule->plan;
    const unsigned rising = schedule->passes + 1, falling = schedule->passes + 2;
    progress *segments = schedule->segments;
#pragma omp parallel
    {
        const int threads = omp_get_num_threads(), me = omp_get_thread_num();
        for (int i = 0; i < plan->segment_count; i++) {
            const int s = schedule->turns[i].segment;
            if (schedule->turns[i].thread % threads != me)
                continue;
            for (int child = plan->first_child[s]; child >= 0; child = plan->next_sibling[child])
                sl_wait_for(&segments[child].passes, rising);
            up(context, s);
            atomic_store_explicit(&segments[s].passes, rising, memory_order_release);
        }
        for (int i = plan->segment_count - 1; down && i >= 0; i--) {
            const int s = schedule->turns[i].segment;
            if (schedule->turns[i].thread % threads != me)
                continue;
            if (plan->parent[s] >= 0)
                sl_wait_for(&segments[plan->parent[s]].passes, falling);
            down(context, s);
            atomic_store_explicit(&segments[s].passes, falling, memory_order_release);
        }
    }
    schedule->passes = falling;
}
