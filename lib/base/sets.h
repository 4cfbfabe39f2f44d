/* Disjoint sets of the numbers 0 to n - 1, kept in an array of parents. */
#ifndef SL_BASE_SETS_H
#define SL_BASE_SETS_H

static inline void sl_sets_reset(int *parent, int count) {
    for (int i = 0; i < count; i++)
        parent[i] = i;
}

/* The least member of the set. */
static inline int sl_sets_find(int *parent, int i) {
    while (parent[i] != i) {
        parent[i] = parent[parent[i]];
        i = parent[i];
    }
    return i;
}

static inline void sl_sets_join(int *parent, int a, int b) {
    a = sl_sets_find(parent, a);
    b = sl_sets_find(parent, b);
    parent[a > b ? a : b] = a > b ? b : a;
}

/* Replaces each parent by the number of its set, and returns the count of sets. */
static inline int sl_sets_number(int *parent, int count) {
    int sets = 0;
    for (int i = 0; i < count; i++)
        parent[i] = parent[i] == i ? sets++ : parent[parent[i]];
    return sets;
}

#endif
