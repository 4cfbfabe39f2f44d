/* Shares out a loop of uneven work. Each thread begins with the stretch that a static schedule
 * would give it, whose data are in its cache, and then helps with the others. */
#ifndef SL_BASE_QUEUE_H
#define SL_BASE_QUEUE_H

#include <stdatomic.h>
#include <stdbool.h>

enum { SL_MOST_STRETCHES = 64 };

typedef struct {
    int count;
    struct {
        _Alignas(64) atomic_int next;
        int end;
    } stretches[SL_MOST_STRETCHES];
} sl_queue;

/* With the items 0 to count - 1, before the parallel region. */
void sl_queue_fill(sl_queue *queue, int count);

/* Gives a few items that no thread has had, from `first` to before `end`; to a lone thread, all.
 * False if none is left.
 */
bool sl_queue_take(sl_queue *queue, int *first, int *end);

#endif
