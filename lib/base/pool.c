#include "base/pool.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64, PAGE = 4096, HUGE_PAGE = 1 << 21 };

struct sl_pool_entry {
    struct sl_pool_entry *previous;
    void (*release)(void *);
    void *object;
};

static char *align_up(char *address, size_t alignment) {
    return address + (alignment - (uintptr_t)address % alignment) % alignment;
}

void *sl_pool_alloc(sl_pool *pool, size_t count, size_t size) {
    const size_t overhead = sizeof(struct sl_pool_entry) + 2 * (size_t)ALIGNMENT;
    struct sl_pool_entry *entry = NULL;
    if (size == 0 || count <= (PTRDIFF_MAX - overhead) / size)
        entry = calloc(1, count * size + overhead);
    if (!entry) {
        pool->failed = true;
        return NULL;
    }
    entry->previous = pool->last;
    pool->last = entry;
    char *memory = align_up((char *)(entry + 1), ALIGNMENT);
#ifdef MADV_HUGEPAGE
    if (count * size >= 2 * (size_t)HUGE_PAGE)
        madvise(align_up(memory, PAGE), count * size - PAGE, MADV_HUGEPAGE);
#endif
    return memory;
}

char *sl_pool_text(sl_pool *pool, const char *text, size_t length) {
    char *copy = sl_new(pool, char, length + 1);
    if (copy && length)
        memcpy(copy, text, length);
    return copy;
}

char *sl_pool_format(sl_pool *pool, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = sl_new(pool, char, size);
    if (!text)
        return NULL;
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void *sl_pool_grow(sl_pool *pool, void *items, size_t count, size_t size) {
    const size_t least = 16;
    bool full = count == 0 || (count >= least && (count & (count - 1)) == 0);
    if (!full)
        return items;
    void *larger = sl_pool_alloc(pool, count ? 2 * count : least, size);
    if (larger && count)
        memcpy(larger, items, count * size);
    return larger;
}

bool sl_pool_defer(sl_pool *pool, void (*release)(void *), void *object) {
    if (!sl_pool_alloc(pool, 0, 0)) {
        release(object);
        return false;
    }
    pool->last->release = release;
    pool->last->object = object;
    return true;
}

void sl_pool_destroy(sl_pool *pool) {
    while (pool->last) {
        struct sl_pool_entry *entry = pool->last;
        pool->last = entry->previous;
        if (entry->release)
            entry->release(entry->object);
        free(entry);
    }
    pool->failed = false;
}

bool sl_scratch_reserve(sl_scratch *scratch, size_t count) {
    if (scratch->values && count <= scratch->room)
        return true;
    const size_t bytes = 64 * (count / 8 + 3);
    free(scratch->values);
    *scratch = (sl_scratch){aligned_alloc(64, bytes), count};
    if (scratch->values)
        memset(scratch->values, 0, bytes);
    return scratch->values != NULL;
}

void sl_scratch_release(void *scratch) {
    free(((sl_scratch *)scratch)->values);
}
