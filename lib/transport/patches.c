#include "transport/patches.h"

#include "element/basis.h"

#include <string.h>

static sl_patch_rule empty_rule(sl_pool *pool, int count) {
    const ptrdiff_t room = sl_padded(count) + SL_SLACK;
    double *numbers = sl_new(pool, double, 3 * room);
    return numbers ? (sl_patch_rule){count, numbers, numbers + room, numbers + 2 * room}
                   : (sl_patch_rule){0};
}

static sl_patch_rule copy_of(sl_pool *pool, const sl_rule *rule) {
    const sl_patch_rule copy = empty_rule(pool, rule->count);
    for (int q = 0; q < copy.count; q++) {
        copy.s[q] = rule->xi[q];
        copy.t[q] = rule->eta[q];
        copy.weight[q] = rule->weight[q];
    }
    return copy;
}

/* The unit square has twice the area of the reference triangle. */
static sl_patch_rule product(sl_pool *pool, const sl_line_rule *s, const sl_line_rule *t) {
    const sl_patch_rule rule = empty_rule(pool, s->count * t->count);
    for (int q = 0; q < rule.count; q++) {
        rule.s[q] = s->point[q % s->count];
        rule.t[q] = t->point[q / s->count];
        rule.weight[q] = 2 * s->weight[q % s->count] * t->weight[q / s->count];
    }
    return rule;
}

const sl_patch_rules *sl_patch_rules_create(sl_pool *pool, int degree) {
    const int most = degree + 2 < SL_MOST_LINES ? degree + 2 : SL_MOST_LINES;
    sl_patch_rules *rules = sl_new(pool, sl_patch_rules, 1);
    sl_line_rule lines[SL_MOST_LINES];
    for (int i = 0; i < most; i++)
        lines[i] = sl_gauss_legendre(i + 1);
    for (int i = 0; rules && i < most; i++) {
        sl_rule rule;
        sl_rule_exact(2 * i, &rule);
        rules->triangle[i] = copy_of(pool, &rule);
        for (int j = 0; j < most; j++)
            rules->square[i][j] = product(pool, &lines[i], &lines[j]);
    }
    return rules;
}

static const sl_patch_rule *triangle(const sl_patch_rules *rules, int lines, const sl_vec c[3],
                                     sl_patch *patch) {
    *patch = (sl_patch){{c[0], sl_sub(c[1], c[0]), sl_sub(c[2], c[0])}, {0, 0}};
    return &rules->triangle[lines - 1];
}

static const sl_patch_rule *quadrilateral(const sl_patch_rules *rules, int lines, const sl_vec c[4],
                                          sl_patch *patch) {
    const sl_vec first = sl_sub(c[1], c[0]);
    *patch = (sl_patch){{c[0], first, sl_sub(c[3], c[0])}, sl_sub(sl_sub(c[2], c[3]), first)};
    return &rules->square[lines - 1][lines - 1];
}

/* The smallest ear goes first: a choice that no numbering affects. */
const sl_patch_rule *sl_next_patch(const sl_patch_rules *rules, int lines, sl_polygon *polygon,
                                   sl_patch *patch) {
    sl_vec *c = polygon->corners;
    const int count = polygon->count;
    if (count <= 4) {
        polygon->count = 0;
        return (count == 3 ? triangle : quadrilateral)(rules, lines, c, patch);
    }
    int ear = 0;
    double least = INFINITY;
    for (int i = 0; i < count; i++) {
        const double area = sl_cross(sl_sub(c[i], c[i ? i - 1 : count - 1]),
                                     sl_sub(c[i + 1 < count ? i + 1 : 0], c[i]));
        ear = area < least ? i : ear;
        least = sl_min(least, area);
    }
    const sl_vec corners[] = {c[(ear + count - 1) % count], c[ear], c[(ear + 1) % count]};
    memmove(c + ear, c + ear + 1, (size_t)(--polygon->count - ear) * sizeof *c);
    return triangle(rules, lines, corners, patch);
}
