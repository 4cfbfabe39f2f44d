#include "newton/modes.h"

#include "space/field.h"

#define SAME 1e-4      /* of the rate: two values that are closer may be one */
#define NEW_PART 0.1   /* of a mode that is no sum of those with its value */
#define NARROWEST 0.01 /* of the rate: the least half width of a disc */
#define MARGIN 0.5     /* of the last growth, if negative: a disc need reach no further left */
#define BEYOND 1.5     /* times the highest frequency among the leading modes is searched too */
enum { SPARE = 4, MOST_SHIFTS = 60 };

typedef struct {
    sl_pool *pool;
    sl_pencil *pencil;
    int wanted;
    bool only_unstable;
    sl_modes *modes;
    double *basis; /* room for the modes' fields, and one more */
    sl_error *error;
} search;

static int fields_of(const search *s) {
    return 2 * s->pencil->problem->spec->field_count;
}

/* By Gram and Schmidt's method, among the modes that have nearly its value. */
static bool is_known(const search *s, const sl_eigenpair *pair) {
    const sl_space *space = s->pencil->problem->space;
    double left = 1;
    for (int i = 0, known = 0; i <= s->modes->count; i++) {
        const sl_eigenpair *next = i < s->modes->count ? &s->modes->pairs[i] : pair;
        double *x = s->basis + sl_at(space, known * fields_of(s), 0);
        if (cabs(next->value - pair->value) > SAME * s->pencil->rate)
            continue;
        sl_pencil_combine(s->pencil,
                          1 / sqrt(creal(sl_pencil_product(s->pencil, next->fields, next->fields))),
                          next->fields, 0, x);
        for (const double *y = s->basis; y < x; y += sl_at(space, fields_of(s), 0))
            sl_pencil_combine(s->pencil, -sl_pencil_product(s->pencil, y, x), y, 1, x);
        left = sqrt(creal(sl_pencil_product(s->pencil, x, x)));
        sl_pencil_combine(s->pencil, 1 / left, x, 0, x);
        known++;
    }
    return left < NEW_PART;
}

static bool note_value(const search *s, double complex value) {
    sl_modes *modes = s->modes;
    for (int i = 0; i < modes->value_count; i++)
        if (cabs(modes->values[i] - value) < SAME * s->pencil->rate)
            return true;
    modes->values =
        sl_pool_grow(s->pool, modes->values, (size_t)modes->value_count, sizeof *modes->values);
    if (modes->values)
        modes->values[modes->value_count++] = value;
    return sl_pool_ok(s->pool, s->error);
}

/* Keeps it if it is among the leading ones. */
static void consider(const search *s, const sl_eigenpair *pair) {
    sl_modes *modes = s->modes;
    if ((modes->count == s->wanted &&
         creal(pair->value) <= creal(modes->pairs[s->wanted - 1].value)) ||
        is_known(s, pair))
        return;
    modes->count += modes->count < s->wanted;
    int place = modes->count - 1;
    double *room = modes->pairs[place].fields;
    for (; place > 0 && creal(modes->pairs[place - 1].value) < creal(pair->value); place--)
        modes->pairs[place] = modes->pairs[place - 1];
    modes->pairs[place] = (sl_eigenpair){pair->value, room};
    sl_field_copy(s->pencil->problem->space, fields_of(s), pair->fields, room);
}

static bool look(const search *s, double complex shift, int count, bool is_glance, double *radius) {
    sl_pool scratch = {0};
    sl_neighbours found = {0};
    bool ok = sl_pencil_near(&scratch, s->pencil, shift, count, is_glance, &found, s->error);
    for (int i = 0; ok && i < found.count; i++) {
        ok = note_value(s, found.pairs[i].value);
        consider(s, &found.pairs[i]);
    }
    *radius = found.radius;
    sl_pool_destroy(&scratch);
    return ok;
}

/* The growth to the right of which every mode is to be found. */
static double line_of(const search *s) {
    const double last =
        s->modes->count < s->wanted ? 0 : creal(s->modes->pairs[s->wanted - 1].value);
    return last > 0 ? last : s->only_unstable ? 0 : MARGIN * last;
}

static double top_of(const search *s) {
    double top = s->pencil->rate;
    for (int i = 0; i < s->modes->count; i++)
        top = sl_max(top, BEYOND * cimag(s->modes->pairs[i].value));
    return top;
}

/* A shift lies as far to the right of the line as its disc is meant to be wide on either side. A
 * disc that falls short of the last one is tried again, narrower; but one that growing modes have
 * filled, further to the right. */
static bool sweep(const search *s) {
    sl_modes *modes = s->modes;
    const double narrowest = NARROWEST * s->pencil->rate;
    double width = s->pencil->rate / 2, radius;
    for (int i = 0; modes->reach < top_of(s) && i < MOST_SHIFTS; i++) {
        const double complex shift =
            CMPLX(line_of(s) + width, modes->reach > 0 ? modes->reach + width : 0);
        const double line = line_of(s);
        if (!look(s, shift, s->wanted + SPARE, true, &radius))
            return false;
        if (line_of(s) > sl_max(line, 0) && radius < width) {
            width = sl_max(narrowest, (s->pencil->rate - line_of(s)) / 2);
            continue;
        }
        const double away = creal(shift) - line_of(s),
                     half = sqrt(sl_max(0, radius * radius - away * away));
        const bool joins = half >= sl_max(cimag(shift) - modes->reach, narrowest);
        if (!joins && width <= narrowest && isnan(modes->gap))
            modes->gap = cimag(shift);
        if (joins || width <= narrowest)
            modes->reach = cimag(shift) + sl_max(half, narrowest);
        width = sl_max(narrowest,
                       joins ? sl_min(2 * width, half * half / width * 0.7)
                             : sl_min(width / 2, sl_max(width / 4, half * half / width * 0.7)));
    }
    return true;
}

bool sl_find_modes(sl_pool *pool, sl_pencil *pencil, const sl_mode_request *request,
                   sl_modes *modes, sl_error *error) {
    const int wanted = request->wanted;
    const double complex *near = request->near;
    const sl_space *space = pencil->problem->space;
    search s = {pool, pencil, wanted, request->only_unstable, modes, NULL, error};
    double radius;
    *modes = (sl_modes){.pairs = sl_new(pool, sl_eigenpair, wanted), .gap = NAN};
    s.basis = sl_field_create(pool, space, (wanted + 1) * fields_of(&s));
    for (int i = 0; !pool->failed && i < wanted; i++)
        modes->pairs[i].fields = sl_field_create(pool, space, fields_of(&s));
    if (!sl_pool_ok(pool, error) || !(near ? look(&s, *near, wanted, false, &radius) : sweep(&s)))
        return false;
    return modes->count >= wanted || near || request->only_unstable ||
           look(&s, NARROWEST * pencil->rate, 2 * wanted, false, &radius);
}
