/* The integral over a triangle's points, for one type of number. vector_bundles.h includes this once
 * for each, with REAL, VECTOR, PACK and NAMED defined; it explains the slots. */

#define WIDTH (PACK * LANES)
#define CHOOSE(mask, yes, no) ((VECTOR)choose((integers)(mask), (lanes)(yes), (lanes)(no)))

/* Points, with a factor on their basis functions. */
typedef struct {
    VECTOR xi, eta, factor;
} NAMED(places);

INLINE void NAMED(tabulate_of)(int degree, const NAMED(places) *at, slot_table *table) {
    const int size = sl_basis_count(degree);
    VECTOR values[SL_MAX_BASIS];
    NAMED(basis_values)(degree, at->factor, at->xi, at->eta, values);
    values[size] = (VECTOR){0};
    UNROLL for (int n = 0; n < size; n += PACK) UNROLL for (int half = 0; half < PACK; half++)
        table[half][n / PACK] = NAMED(slots_of)(values + n, half);
}

/* Inside a loop, the compiler would first copy every constant into a whole vector. */
__attribute__((noinline)) static void NAMED(tabulate_vector)(int degree, const NAMED(places) *at,
                                                             slot_table *table) {
    BY_DEGREE(NAMED(tabulate_of), degree, at, table);
}

INLINE void NAMED(tabulate)(int degree, int first, int end, const NAMED(places) *at,
                            slot_table *table) {
    for (int v = first / WIDTH; v * WIDTH < end; v++)
        NAMED(tabulate_vector)(degree, at + v, table + PACK * v);
}

/* What the groups of one triangle share. */
typedef struct {
    const sl_point_integral *job;
    int slots, path_slots;
    _Alignas(64) double paths[2][SL_MAX_BASIS + LANES]; /* slots, in reference coordinates */
    foot_list feet;
} NAMED(plan);

INLINE void NAMED(plan_paths)(NAMED(plan) *plan) {
    const sl_point_integral *job = plan->job;
    const int size = sl_basis_count(sl_displacement_degree(job->bundle->degree)),
              stride = sl_padded(size);
    const double *x = job->displacement->coefficients, *y = x + stride;
    const sl_vec by[] = {job->inverse.xi, job->inverse.eta};
    plan->path_slots = (size + PACK - 1) / PACK;
    for (int n = 0; n < size; n += WIDTH)
        UNROLL for (int d = 0; d < 2; d++) {
            lanes parts[PACK];
            UNROLL for (int i = 0, m = n; i < PACK; i++, m += LANES) parts[i] =
                by[d].x * load_if(m < stride, x, m) + by[d].y * load_if(m < stride, y, m);
            store(plan->paths[d] + n / PACK, NAMED(narrow)(parts));
        }
}

/* From the points of a vector to their feet. */
INLINE void NAMED(paths_at)(const NAMED(plan) *plan, slot_table *table, VECTOR *paths) {
    VECTOR sums[2][PACK] = {{{0}}};
    for (int n = 0; n < plan->path_slots; n++)
        UNROLL for (int d = 0; d < 2; d++) UNROLL for (int half = 0; half < PACK; half++)
            sums[d][half] += (VECTOR)splat(plan->paths[d][n]) * (VECTOR)table[half][n];
    UNROLL for (int d = 0; d < 2; d++) paths[d] = NAMED(from_slots)(sums[d]);
}

/* The feet of the points from q on: as the triangle itself sees them, and as their sources do.
 * Each of the three gets the weight that it has in the integrand. */
INLINE void NAMED(find_feet)(const NAMED(plan) *plan, int q, NAMED(places) *point,
                             const VECTOR *paths, NAMED(places) *base, NAMED(places) *found) {
    const sl_point_integral *job = plan->job;
    const VECTOR zero = {0}, number = NAMED(take)(POINT_NUMBERS) + (REAL)q,
                 weight = CHOOSE(number < (REAL)job->points.count,
                                 NAMED(take)(job->points.weight + q), zero),
                 xi = point->xi + paths[0], eta = point->eta + paths[1];
    NAMED(places) own = {xi, eta, CHOOSE(number < (REAL)job->plain, zero, weight)};
    *base = (NAMED(places)){xi, eta, CHOOSE(number < (REAL)job->plain, weight, -weight)};
    point->factor = CHOOSE(number < (REAL)job->whole, weight, zero);
    if (job->followed > job->plain && q < job->followed && q + WIDTH > job->plain) {
        const VECTOR is_followed =
            (VECTOR)((number >= (REAL)job->plain) & (number < (REAL)job->followed));
        own.xi = CHOOSE(is_followed, NAMED(take)(plan->feet.xi + q), xi);
        own.eta = CHOOSE(is_followed, NAMED(take)(plan->feet.eta + q), eta);
    }
    for (int r = 0, start = job->followed; r < job->run_count && q + WIDTH > job->plain;
         start = job->runs[r++].end) {
        const sl_frame *map = &job->runs[r].map;
        const VECTOR inside = (VECTOR)((number >= (REAL)start) & (number < (REAL)job->runs[r].end));
        own.xi = CHOOSE(inside, (REAL)map->origin.x + (REAL)map->e1.x * xi + (REAL)map->e2.x * eta,
                        own.xi);
        own.eta = CHOOSE(inside, (REAL)map->origin.y + (REAL)map->e1.y * xi + (REAL)map->e2.y * eta,
                         own.eta);
    }
    *found = own;
}

/* to = keep to - factor table */
INLINE void NAMED(take_off)(int slots, VECTOR factor, slot_table *table, bool keep, slot_table *to) {
    UNROLL for (int half = 0; half < PACK; half++) {
        const VECTOR factors = (VECTOR)NAMED(slots_of)((VECTOR[]){factor, factor}, half);
        for (int n = 0; n < slots; n++)
            to[half][n] = (lanes)((VECTOR)load_if(keep, (const double *)to[half], n * LANES) -
                                  factors * (VECTOR)table[half][n]);
    }
}

/* Points that share a vector have as many sums, which take the slots by turns to hide the latency. */
INLINE void NAMED(add_slot)(int share, bool is_own, const double *const *rows, ptrdiff_t n,
                            slot_table *tile, VECTOR *sums) {
    ptrdiff_t at = n * LANES;
    __asm__("" : "+r"(at)); /* one offset for all, and not eight pointers that move */
    UNROLL for (int q = 0; q < POINT_TILE; q += share) {
        lanes row = load(rows[is_own ? 0 : q] + at);
        if (share == 2 && !is_own)
            row = by_turns(row, load(rows[q + 1] + at));
        sums[q] += (VECTOR)slot_in(share, tile, n, q) * (VECTOR)row;
    }
}

INLINE void NAMED(add_samples)(int share, ptrdiff_t slots, bool is_own, const double *const *rows,
                               slot_table *tile, VECTOR *sums) {
    if (slots % share)
        NAMED(add_slot)(share, is_own, rows, 0, tile, sums);
    for (ptrdiff_t n = slots % share; n < slots; n += share)
        UNROLL for (int turn = 0; turn < share; turn++)
            NAMED(add_slot)(share, is_own, rows, n + turn, tile, sums + turn);
}

/* The weighted values of the fields from f on, at a tile of points from q on. `found` may be NULL. */
INLINE void NAMED(sample_tile)(int share, const NAMED(plan) *plan, int q, int f, slot_table *base,
                               slot_table *found, VECTOR *values) {
    const sl_bundle *bundle = plan->job->bundle;
    const ptrdiff_t apart = plan->slots * bundle->width;
    const double *first = bundle->rows + f * plan->slots,
                 *rows[POINT_TILE] = {first + plan->job->triangle * apart};
    VECTOR sums[POINT_TILE];
    UNROLL for (int i = 0; i < POINT_TILE; i++) sums[i] = (VECTOR){0};
    NAMED(add_samples)(share, plan->slots, true, rows, base, sums);
    if (found) {
        UNROLL for (int i = 0; i < POINT_TILE; i++) rows[i] = first + plan->feet.owners[q + i] * apart;
        NAMED(add_samples)(share, plan->slots, false, rows, found, sums);
    }
    UNROLL for (int i = 0; i < POINT_TILE; i += share) {
        if (share == 2)
            sums[i] += sums[i + 1];
        values[i] = NAMED(fold)(sums[i]);
    }
}

/* Adds to moments[field][stride] the sums of a few slots, from n on. */
INLINE void NAMED(put_moments)(int share, const sl_bundle *bundle, int f, int n, lanes *sums, bool adds,
                               double *moments) {
    const int size = sl_basis_count(bundle->degree), stride = sl_padded(size);
    UNROLL for (int first = 0; first < SLOT_TILE; first += LANES) {
        transpose(sums + first);
        UNROLL for (int i = 0; share == 2 && i < LANES / 2; i++) sums[first + i] =
            (lanes)((VECTOR)sums[first + 2 * i] + (VECTOR)sums[first + 2 * i + 1]);
        UNROLL for (int half = 0; half < PACK; half++) {
            const int m = PACK * (n + first) + half * LANES;
            if (m >= stride)
                return;
            const integers is_mode = lane_numbers() < (double)(size - m);
            UNROLL for (int i = 0; i < LANES / share; i++) {
                double *to = moments + i * stride + m;
                const lanes term = choose(is_mode, bundle->units[f + i] * NAMED(widen)(sums[first + i], half),
                                          (lanes){0});
                store(to, load_if(adds, to, 0) + term);
            }
        }
    }
}

INLINE void NAMED(project)(int share, int n, int slots, int count, slot_table *table,
                           const VECTOR *values, lanes *sums) {
    for (const VECTOR *end = values + count; values < end; table++, values += LANES)
        UNROLL for (int k = 0; k < LANES; k += share) UNROLL for (int i = 0; i < slots; i++) sums[i] =
            (lanes)((VECTOR)sums[i] + (VECTOR)slot_in(share, table, n + i, k) * values[k]);
}

/* So many points from `first` on, with the basis at them, at the base's feet and at the sources'. */
typedef struct {
    int first, count, found_first;
    _Alignas(64) slot_table tables[3][GROUP / LANES];
} NAMED(group);

/* For one vector of fields, from f on. */
INLINE void NAMED(integrate_fields)(int share, const NAMED(plan) *plan, NAMED(group) *group, int f,
                                    double *moments) {
    _Alignas(64) VECTOR values[GROUP];
    for (int q = 0; q < group->count; q += POINT_TILE)
        NAMED(sample_tile)(share, plan, group->first + q, f, group->tables[1] + q / LANES,
                           q >= group->found_first ? group->tables[2] + q / LANES : NULL, values + q);
    for (int n = 0; n < plan->slots; n += SLOT_TILE) {
        const int slots = plan->slots - n < SLOT_TILE ? plan->slots - n : SLOT_TILE;
        lanes sums[SLOT_TILE];
        UNROLL for (int i = 0; i < SLOT_TILE; i++) sums[i] = (lanes){0};
        UNROLL for (int constant = 1; constant <= SLOT_TILE; constant++) if (slots == constant)
            NAMED(project)(share, n, constant, group->count, group->tables[0], values, sums);
        NAMED(put_moments)(share, plan->job->bundle, f, n, sums, group->first > 0, moments);
    }
}

/* Of so many points from `first` on, whose tables stay in the nearest cache. */
static void NAMED(integrate_group)(const NAMED(plan) *plan, int first, int count, double *moments) {
    const sl_point_integral *job = plan->job;
    const sl_bundle *bundle = job->bundle;
    const int end = sl_padded(count), plain = job->plain > first ? job->plain - first : 0;
    _Alignas(64) NAMED(places) points[GROUP / WIDTH], base[GROUP / WIDTH], found[GROUP / WIDTH];
    NAMED(group) group;
    slot_table(*tables)[GROUP / LANES] = group.tables;
    group.first = first;
    group.count = count;
    group.found_first = plain < count ? plain / POINT_TILE * POINT_TILE : end;
    for (int v = 0, q = first; v * WIDTH < end; v++, q += WIDTH) {
        const VECTOR zero = {0},
                     is_used = (VECTOR)(NAMED(take)(POINT_NUMBERS) < (REAL)(job->points.count - q));
        points[v] = (NAMED(places)){CHOOSE(is_used, NAMED(take)(job->points.xi + q), zero),
                                    CHOOSE(is_used, NAMED(take)(job->points.eta + q), zero), zero + 1};
    }
    NAMED(tabulate)(sl_displacement_degree(bundle->degree), 0, end, points, tables[0]);
    for (int v = 0; v * WIDTH < end; v++) {
        VECTOR paths[2];
        NAMED(paths_at)(plan, tables[0] + PACK * v, paths);
        NAMED(find_feet)(plan, first + v * WIDTH, &points[v], paths, &base[v], &found[v]);
    }
    NAMED(tabulate)(bundle->degree, 0, job->plain ? end : 0, base, tables[1]);
    for (int v = 0; v * WIDTH < end && (!job->plain || v * WIDTH < plain); v++)
        NAMED(take_off)(plan->slots, points[v].factor, tables[0] + PACK * v, job->plain > 0,
                        tables[1] + PACK * v);
    NAMED(tabulate)(bundle->degree, group.found_first, end, found, tables[2]);
    for (int f = 0; f < bundle->count; f += LANES)
        UNROLL for (int share = 1; share <= 2; share++) if (share == share_of(bundle, f))
            NAMED(integrate_fields)(share, plan, &group, f,
                                    moments + f * sl_padded(sl_basis_count(bundle->degree)));
}

static void NAMED(integrate_points)(const sl_point_integral *job, double *moments) {
    NAMED(plan) plan;
    plan.job = job;
    plan.slots = sl_bundle_slots(job->bundle);
    NAMED(plan_paths)(&plan);
    list_feet(job, &plan.feet);
    const int count = job->points.count, group = plan.slots <= CACHED_SLOTS ? GROUP : GROUP / 2;
    for (int first = 0; first < count; first += group)
        NAMED(integrate_group)(&plan, first, count - first < group ? count - first : group, moments);
}

static void NAMED(interleave)(const sl_bundle *bundle, const double *const *fields,
                                 ptrdiff_t t) {
    const int size = sl_basis_count(bundle->degree), stride = sl_padded(size), width = bundle->width,
              slots = sl_bundle_slots(bundle);
    const double grain = PACK == 2 ? 1e-9 : 0; /* rounds off what would be slow, subnormal floats */
    for (int f = 0; f < bundle->count; f += LANES)
        for (int n = 0; n < slots; n += LANES) {
            lanes tile[LANES];
            UNROLL for (int i = 0; i < LANES; i++) {
                lanes parts[PACK];
                const int own = f + (share_of(bundle, f) == 2 ? i / 2 : i);
                const double *field = fields[own < bundle->count ? own : 0] + t * stride;
                UNROLL for (int half = 0, m = PACK * n; half < PACK; half++, m += LANES) {
                    sl_ask_ahead(field, m + TRIANGLES_AHEAD * stride);
                    parts[half] = (1 / bundle->units[own] * load_if(m < stride, field, m) + grain) - grain;
                }
                tile[i] = NAMED(narrow)(parts);
            }
            transpose(tile);
            UNROLL for (int i = 0; i < LANES; i++) if (n + i < slots)
                store(bundle->rows + (t * width + f) * slots + (n + i) * LANES, tile[i]);
        }
}

#undef WIDTH
#undef CHOOSE
#undef REAL
#undef VECTOR
#undef PACK
#undef NAMED
