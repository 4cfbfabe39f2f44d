#include "run/modes.h"

#include "base/team.h"
#include "control/constants.h"
#include "io/modes.h"
#include "newton/modes.h"
#include "space/field.h"
#include "space/jumps.h"

/* Half the jumps of a mode, over its size. Its growth is then in doubt by a few percent of the
 * frequency. */
#define UNRESOLVED 0.03

typedef struct {
    sl_pool *pool;
    sl_result *run;
    const sl_modes_options *options;
    sl_document *document;
    sl_pencil *pencil;
    sl_jump_meter meter;
    double *squares, *sums; /* [triangle] */
    sl_error *error;
    bool ok;
} job;

/* The greatest size on a triangle becomes 1: of the velocity, or of the scalar that leads. */
static void normalise(const job *j, double *x, bool is_adjoint) {
    const sl_space *space = j->run->space;
    const sl_case *spec = j->run->spec;
    double most = 0, peak = 1;
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++) {
        const double *re = x + sl_at(space, u->field, 0),
                     *im = re + sl_at(space, spec->field_count, 0);
        double own = 0;
        for (int t = 0; t < space->triangles; t++)
            own = sl_max(own, hypot(sl_field_size_on(space, u->components, re, t),
                                    sl_field_size_on(space, u->components, im, t)));
        const double weighted = own * pow(j->pencil->weights[u->field], is_adjoint ? -1 : 1) /
                                (u->components == 2 ? SL_FAINT : 1);
        peak = weighted > most ? own : peak;
        most = sl_max(most, weighted);
    }
    sl_pencil_combine(j->pencil, 1 / peak, x, 0, x);
}

static double measure_jumps(const job *j, const double *x, bool is_adjoint, int *worst) {
    const sl_space *space = j->run->space;
    const sl_case *spec = j->run->spec;
    double jumps = 0, size = 0;
    for (int t = 0; t < space->triangles; t++)
        j->sums[t] = 0;
    for (int i = 0; i < 2 * spec->carried; i++) {
        const double *field = x + sl_at(space, i % 2 * spec->field_count + i / 2, 0),
                     weight = pow(j->pencil->weights[i / 2], is_adjoint ? -2 : 2);
        sl_measure_jumps(&j->meter, j->pencil->problem->across, 1, field, j->squares);
        size += weight * sl_field_square(space, 1, field);
        for (int t = 0; t < space->triangles; t++)
            j->sums[t] += weight * space->area[t] * j->squares[t];
    }
    for (int t = 0; t < space->triangles; t++) {
        jumps += j->sums[t];
        *worst = j->sums[t] > j->sums[*worst] ? t : *worst;
    }
    return sqrt(jumps / size) / 2;
}

static void store(const job *j, int number, const sl_eigenpair *pair, bool is_adjoint) {
    int worst = 0;
    normalise(j, pair->fields, is_adjoint);
    const sl_mode_numbers numbers = {creal(pair->value), cimag(pair->value),
                                     sl_pencil_residual(j->pencil, pair, is_adjoint),
                                     measure_jumps(j, pair->fields, is_adjoint, &worst)};
    const sl_vec place = sl_triangle_centroid(&j->run->mesh, worst);
    sl_store_mode(j->document, j->run, number, is_adjoint, &numbers, pair->fields);
    if (!is_adjoint)
        sl_notice(j->error, "mode %d: growth %.8g, omega %.8g", number, numbers.growth,
                  numbers.omega);
    if (numbers.jumps > UNRESOLVED)
        sl_notice(j->error,
                  "warning: the mesh does not resolve %smode %d: its relative error is about %.2g, "
                  "and greatest "
                  "near (%.4g, %.4g); refine the mesh there, as by sl-adapt",
                  is_adjoint ? "the adjoint of " : "", number, numbers.jumps, place.x, place.y);
}

static void tell_search(const job *j, const sl_modes *modes) {
    if (!j->options->near)
        sl_notice(j->error,
                  "searched the frequencies from 0 to %.3g with %d shifts; --near looks elsewhere",
                  modes->reach, j->pencil->factorisations);
    if (!isnan(modes->gap))
        sl_notice(j->error,
                  "near the frequency %.3g the modes are too close to tell apart, so one of about "
                  "the last growth may be missing",
                  modes->gap);
    if (modes->count < j->options->count)
        sl_notice(j->error,
                  "warning: only %d of the %d modes were found; a conjugate pair counts as one",
                  modes->count, j->options->count);
}

/* sl-steady takes no step. */
static void check_steadiness(const job *j) {
    const sl_timing *timing = &j->run->spec->time;
    const bool has_stopped =
        timing->accelerate ||
        (timing->steady > 0 && j->run->times[j->run->snapshot_count - 1] < timing->end);
    if (j->run->spec->has_flow && !(j->run->finished && (j->run->steps == 0 || has_stopped)))
        sl_notice(j->error,
                  "warning: %s is no steady state, so these are the modes of its last snapshot, "
                  "frozen; sl-steady --from finds one",
                  j->run->label);
}

static bool find_amounts(sl_problem *problem, const double *fields, double time, sl_error *error) {
    const sl_case *spec = problem->spec;
    bool are_positive[SL_MAX_UNKNOWNS] = {false};
    for (int u = spec->has_flow; problem->has_laws && u < spec->unknown_count; u++)
        are_positive[u] = sl_is_hardly_negative(
            problem->space, fields + sl_at(problem->space, spec->unknowns[u].field, 0));
    return sl_problem_find_amounts(problem, are_positive, time, error);
}

static bool find_and_store(job *j) {
    sl_result *run = j->run;
    const double *near = j->options->near;
    const sl_mode_request request = {
        j->options->count, near ? &(double complex){CMPLX(near[0], fabs(near[1]))} : NULL, false};
    sl_problem *problem = sl_problem_create(j->pool, run->space, run->spec, j->error);
    sl_eigenpair adjoint = {0, sl_field_create(j->pool, run->space, 2 * run->spec->field_count)};
    sl_modes modes = {0};
    if (!problem || !sl_result_load(run, run->snapshot_count - 1) ||
        !find_amounts(problem, run->fields, run->times[run->loaded], j->error) ||
        !(j->pencil =
              sl_pencil_create(j->pool, problem, run->fields, run->times[run->loaded], j->error)) ||
        !sl_find_modes(j->pool, j->pencil, &request, &modes, j->error))
        return false;
    if (modes.count == 0)
        return sl_fail(j->error,
                       "%s: no mode has converged; give --near a growth and a frequency beside one",
                       run->label);
    check_steadiness(j);
    tell_search(j, &modes);
    sl_store_spectrum(j->document, modes.count, modes.value_count, (const double *)modes.values);
    for (int i = 0; i < modes.count; i++) {
        store(j, i + 1, &modes.pairs[i], false);
        if (j->options->adjoint &&
            !sl_pencil_adjoint(j->pencil, &modes.pairs[i], &adjoint, j->error))
            return false;
        if (j->options->adjoint)
            store(j, i + 1, &adjoint, true);
    }
    return true;
}

static void carry_out(void *context) {
    job *j = context;
    j->ok = find_and_store(j);
}

bool sl_add_modes(sl_pool *pool, sl_result *run, const sl_modes_options *options, sl_error *error) {
    job j = {pool,
             run,
             options,
             sl_document_create(pool, options->output, error),
             NULL,
             sl_jump_meter_create(pool, run->space),
             sl_new(pool, double, run->space->triangles),
             sl_new(pool, double, run->space->triangles),
             error,
             false};
    if (!j.document || !sl_pool_ok(pool, error))
        return false;
    if (run->spec->has_flow && sl_case_viscosity(run->spec) == 0)
        return sl_fail(error, "%s: a flow without viscosity has no discrete modes; give it some",
                       run->label);
    sl_document_inherit(run->document, j.document, options->command);
    for (const char *const *group = (const char *[]){"/mesh", "/ops", "/case", "/solution", NULL};
         *group; group++)
        sl_document_copy(run->document, *group, j.document, *group);
    sl_with_team(carry_out, &j);
    return j.ok && sl_document_commit(j.document);
}
