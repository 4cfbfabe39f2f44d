/* Memory and ownership. Whatever is made from a pool lives until that pool is destroyed.
 * A failed allocation returns NULL and is remembered, so several can share one check. */
#ifndef SL_BASE_POOL_H
#define SL_BASE_POOL_H

#include "base/error.h"

#include <stddef.h>

typedef struct {
    struct sl_pool_entry *last;
    bool failed;
} sl_pool; /* {0} is an empty pool */

/* Zeroed, aligned to 64 bytes, and followed by 64 readable bytes for vector loads. */
void *sl_pool_alloc(sl_pool *pool, size_t count, size_t size);
#define sl_new(pool, type, count) ((type *)sl_pool_alloc(pool, (size_t)(count), sizeof(type)))

char *sl_pool_text(sl_pool *pool, const char *text, size_t length);
char *sl_pool_format(sl_pool *pool, const char *format, ...) SL_PRINTF(2, 3);

/* Makes room for one more of `count` items, doubling as needed. Returns the array or NULL. */
void *sl_pool_grow(sl_pool *pool, void *items, size_t count, size_t size);

/* Calls release(object) with the pool's destruction, latest first; at once if it returns false. */
bool sl_pool_defer(sl_pool *pool, void (*release)(void *), void *object);

void sl_pool_destroy(sl_pool *pool);

/* Room for work whose size varies. It is aligned and padded like the rest, and {0} is empty. */
typedef struct {
    double *values;
    size_t room;
} sl_scratch;

/* If it has to grow, it is zeroed. False if memory is short. */
bool sl_scratch_reserve(sl_scratch *scratch, size_t count);
void sl_scratch_release(void *scratch);

static inline bool sl_out_of_memory(sl_error *error) {
    error->alone = true;
    return sl_fail(error, "out of memory; use a smaller mesh or a lower degree");
}

static inline bool sl_pool_ok(const sl_pool *pool, sl_error *error) {
    return !pool->failed || sl_out_of_memory(error);
}

#endif
