#include "linear/schedule.h"

#include "base/team.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

#define COST_AWAY 3 /* of a column whose numbers come from another thread's cache */

typedef struct {
    int segment, thread;
    int home;             /* the thread that has most of its triangles in the loops over a field */
    double cost, urgency; /* its own, and with that of all the segments above it */
} turn;

typedef struct {
    _Alignas(64) atomic_uint passes; /* that have finished this segment */
    double end;                      /* when it is expected to be done */
    int share;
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

static int home_of(const sl_elimination *plan, int s, int threads) {
    double sum = 0;
    for (int i = plan->segment_start[s]; i < plan->segment_start[s + 1]; i++)
        sum += floor((double)plan->triangle[plan->columns[i]] * threads / plan->size);
    return (int)lround(sum / (plan->segment_start[s + 1] - plan->segment_start[s]));
}

/* Of one pass through the tree. */
static double expected_time(const sl_schedule *schedule) {
    const sl_elimination *plan = schedule->plan;
    double free_at[SL_MOST_SHARES] = {0}, time = 0;
    for (const turn *t = schedule->turns; t < schedule->turns + plan->segment_count; t++) {
        const int s = t->segment, columns = plan->segment_start[s + 1] - plan->segment_start[s];
        double start = free_at[t->thread];
        for (int child = plan->first_child[s]; child >= 0; child = plan->next_sibling[child])
            start = sl_max(start, schedule->segments[child].end);
        schedule->segments[s].end = free_at[t->thread] =
            start + t->cost + (t->thread == t->home ? 0 : COST_AWAY * columns);
        time = sl_max(time, free_at[t->thread]);
    }
    return time;
}

/* Gives one segment to another thread, where that gains most. False if nothing is gained. */
static bool move_one(sl_schedule *schedule, int threads) {
    double least = expected_time(schedule);
    turn *moved = NULL;
    int to = 0;
    for (turn *t = schedule->turns; t < schedule->turns + schedule->plan->segment_count; t++) {
        const int present = t->thread;
        for (t->thread = 0; t->thread < threads; t->thread++) {
            const double time = t->thread == present ? least : expected_time(schedule);
            if (time < least) {
                least = time;
                moved = t;
                to = t->thread;
            }
        }
        t->thread = present;
    }
    if (moved)
        moved->thread = to;
    return moved != NULL;
}

void sl_schedule_balance(sl_schedule *schedule, double (*cost)(const void *context, int column),
                         const void *context) {
    const sl_elimination *plan = schedule->plan;
    const int threads =
        omp_get_max_threads() < SL_MOST_SHARES ? omp_get_max_threads() : SL_MOST_SHARES;
    for (int s = plan->segment_count - 1; s >= 0; s--) {
        const int home = home_of(plan, s, threads);
        turn *t = &schedule->turns[s];
        *t = (turn){.segment = s, .thread = home, .home = home};
        for (int i = plan->segment_start[s]; i < plan->segment_start[s + 1]; i++)
            t->cost += cost(context, plan->columns[i]);
        t->urgency = t->cost + (plan->parent[s] < 0 ? 0 : schedule->turns[plan->parent[s]].urgency);
    }
    qsort(schedule->turns, (size_t)plan->segment_count, sizeof(turn), compare_turns);
    const double most_effort = 1e7;
    int moves = (int)(most_effort / plan->segment_count / plan->segment_count / threads);
    while (moves > 0 && move_one(schedule, threads))
        moves--;
    for (const turn *t = schedule->turns; t < schedule->turns + plan->segment_count; t++)
        schedule->segments[t->segment].share = t->thread;
}

int sl_schedule_share(const sl_schedule *schedule, int segment) {
    return schedule->segments[segment].share;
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
