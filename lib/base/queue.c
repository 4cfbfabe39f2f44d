#include "base/queue.h"

#include <omp.h>

void sl_queue_fill(sl_queue *queue, int count) {
    const int threads = omp_get_max_threads();
    queue->count = threads < SL_MOST_STRETCHES ? threads : SL_MOST_STRETCHES;
    for (int s = 0; s < queue->count; s++) {
        atomic_init(&queue->stretches[s].next, (int)((long long)count * s / queue->count));
        queue->stretches[s].end = (int)((long long)count * (s + 1) / queue->count);
    }
}

bool sl_queue_take(sl_queue *queue, int *first, int *end) {
    const int few = queue->count > 1 ? 4 : queue->stretches[0].end;
    for (int i = 0; i < queue->count; i++) {
        const int s = (omp_get_thread_num() + i) % queue->count, limit = queue->stretches[s].end;
        atomic_int *next = &queue->stretches[s].next;
        if (atomic_load_explicit(next, memory_order_relaxed) >= limit)
            continue;
        *first = atomic_fetch_add_explicit(next, few, memory_order_relaxed);
        *end = *first + few < limit ? *first + few : limit;
        if (*first < limit)
            return true;
    }
    return false;
}
