/* The terms of convection.h along a side. Outside the boundary is its value; at an outflow the
 * fluid is at rest there, and at an opening it moves along the normal. */
#include "element/basis.h"
#include "mesh/curve.h"
#include "newton/conduction.h"
#include "newton/convection.h"

enum { POINTS = SL_WALL_POINTS, OWN = 0, OTHER = 1 };

/* A number at a point, and its derivatives by u, v and p on either side. */
typedef struct {
    double value, by[2][3];
} varying;

typedef struct {
    const sl_terms *terms;
    int side, b; /* the second is -1 between triangles */

    sl_side_sites sites;
    sl_vec velocity[POINTS];
    varying flux[POINTS], push[POINTS]; /* F, and -w [p] */
} crossing;

static void take(const crossing *c, const sl_site *site, int f, double *values) {
    sl_site_values(site, sl_terms_field(c->terms, f, site), values);
}

static double from_modes(const crossing *c, const double *modes, int q) {
    double legendre[SL_MAX_DEGREE + 1], sum = 0;
    sl_legendre_values(c->terms->problem->space->degree, c->sites.places[q], legendre);
    for (int k = 0; k < c->terms->problem->space->modes; k++)
        sum += modes[k] * legendre[k];
    return sum;
}

static void cross_inside(crossing *c) {
    const sl_problem *problem = c->terms->problem;
    const sl_space *space = problem->space;
    const int t = c->side / 3, other = c->sites.other.triangle;
    const double w = space->area[t] / (space->area[t] + space->area[other]),
                 inradius = sl_min(problem->inradius[t], problem->inradius[other]);
    const bool varies = !problem->wind && problem->spec->unknowns->law;
    double nu[2][POINTS];
    for (int who = 0; varies && who < 2; who++)
        sl_site_viscosity(c->terms, who ? &c->sites.other : &c->sites.own, nu[who]);
    double p[2][POINTS] = {{0}};
    sl_vec beyond[POINTS];
    sl_terms_velocity(c->terms, &c->sites.other, beyond);
    for (int who = 0; !problem->wind && who < 2; who++)
        take(c, who ? &c->sites.other : &c->sites.own, problem->spec->pressure, p[who]);
    for (int q = 0; q < c->sites.own.count; q++) {
        const sl_vec mean = sl_mix(beyond[q], c->velocity[q], w);
        const double jump = p[OWN][q] - p[OTHER][q],
                     creep = c->terms->least_speed + (varies ? (nu[OWN][q] + nu[OTHER][q]) / 2
                                                             : sl_case_viscosity(problem->spec)) *
                                                         space->modes * (space->modes + 1) /
                                                         inradius,
                     gamma = problem->wind ? 0 : 1 / sqrt(creep * creep + sl_dot(mean, mean));
        const sl_vec slope =
            sl_step(c->sites.normals[q], -(gamma * jump) * gamma, sl_scale(gamma, mean));
        c->flux[q] = (varying){
            sl_dot(mean, c->sites.normals[q]) + gamma * jump,
            {{w * slope.x, w * slope.y, gamma}, {(1 - w) * slope.x, (1 - w) * slope.y, -gamma}}};
        c->push[q] = (varying){-w * jump, {{0, 0, -w}, {0, 0, w}}};
    }
}

static void cross_wall(crossing *c) {
    const sl_boundary *boundary = c->terms->problem->boundary;
    const sl_wall *wall = sl_wall_of(boundary->space, c->side);
    const double chord = sl_norm(sl_side_vector(boundary->space->mesh, c->side));
    double modes[SL_MAX_DEGREE + 1] = {0};
    for (int k = 0; k < boundary->space->modes; k++)
        modes[k] = sl_boundary_outflow(boundary, c->b, k);
    for (int q = 0; q < c->sites.own.count; q++) {
        c->flux[q] = (varying){.value = from_modes(c, modes, q) *
                                        (wall ? chord * wall->share[q] / wall->length[q] : 1)};
        c->push[q] = (varying){0};
    }
}

static void cross_outflow(crossing *c) {
    const sl_boundary *boundary = c->terms->problem->boundary;
    const sl_boundary_section *opening = boundary->opening[c->b];
    const double *given = sl_boundary_row(boundary, sl_pressure_row(boundary->spec), c->b);
    const bool has_weight = opening && sl_case_is_buoyant(boundary->spec);
    double p[POINTS];
    take(c, &c->sites.own, boundary->spec->pressure, p);
    for (int q = 0; q < c->sites.own.count; q++) {
        const sl_vec n = c->sites.normals[q];
        const double out = sl_dot(c->velocity[q], n),
                     head = opening && opening->is_total ? sl_max(0, -out) : 0,
                     weight = has_weight ? sl_dot(boundary->spec->gravity,
                                                  sl_curve_point(boundary->space->mesh, c->side,
                                                                 c->sites.places[q]))
                                         : 0;
        c->flux[q] = (varying){out, {{n.x, n.y, 0}}};
        c->push[q] = (varying){from_modes(c, given, q) + weight - head * head / 2 - p[q],
                               {{head * n.x, head * n.y, -1}}};
    }
}

/* False where the field outside is the one inside. */
static bool find_jumps(const crossing *c, int f, double *jumps) {
    const sl_boundary *boundary = c->terms->problem->boundary;
    const sl_case *spec = boundary->spec;
    const bool is_velocity = spec->has_flow && f < 2;
    double beyond[POINTS];
    if (c->b >= 0 && !is_velocity &&
        !sl_boundary_gives(boundary, &spec->unknowns[f - spec->has_flow], c->b))
        return false;
    take(c, &c->sites.own, f, jumps);
    if (c->b < 0)
        take(c, &c->sites.other, f, beyond);
    for (int q = 0; q < c->sites.own.count; q++)
        jumps[q] -= c->b < 0 ? beyond[q]
                    : is_velocity && boundary->opening[c->b]
                        ? c->flux[q].value * sl_component(c->sites.normals[q], f)
                        : from_modes(c, sl_boundary_values(boundary, f, c->b), q);
    return true;
}

static void add_values(const crossing *c) {
    const sl_coupled *set = c->terms->set;
    for (int i = 0; i < set->count; i++) {
        double values[POINTS] = {0};
        if (i < set->carried && !find_jumps(c, set->fields[i], values))
            continue;
        for (int q = 0; q < c->sites.own.count; q++)
            values[q] = i == set->carried
                            ? c->flux[q].value
                            : sl_max(0, -c->flux[q].value) * values[q] +
                                  (set->has_flow && i < 2
                                       ? c->push[q].value * sl_component(c->sites.normals[q], i)
                                       : 0);
        sl_site_test(&c->sites.own, values, sl_terms_moments(c->terms, i, c->side / 3));
    }
}

/* Of what slot i tests at point q, by slot j on one side. */
static double slope_of(const crossing *c, int i, int j, int who, int q, double jump) {
    const sl_coupled *set = c->terms->set;
    const int by = !set->has_flow ? -1 : j < 2 ? j : j == set->carried ? 2 : -1;
    const double inflow = sl_max(0, -c->flux[q].value),
                 of_flux = by < 0 ? 0 : c->flux[q].by[who][by];
    if (i == set->carried)
        return of_flux;
    const double slope = (i != j ? 0 : who ? -inflow : inflow) - (inflow > 0 ? of_flux * jump : 0);
    if (by < 0 || i >= 2)
        return slope;
    const bool is_square = c->b >= 0 && c->terms->problem->boundary->opening[c->b];
    return slope + sl_component(c->sites.normals[q], i) *
                       (c->push[q].by[who][by] - (is_square ? inflow * of_flux : 0));
}

static void add_slopes(const crossing *c, int i, int who, const double *jumps) {
    const sl_block_matrix *matrix = c->terms->matrix;
    double *block = sl_block_of(matrix, c->side / 3, who ? c->side % 3 : SL_OWN);
    for (int j = 0; j < c->terms->set->count; j++) {
        double slopes[POINTS];
        bool any = false;
        for (int q = 0; q < c->sites.own.count; q++) {
            slopes[q] = slope_of(c, i, j, who, q, jumps[q]);
            any |= slopes[q] != 0;
        }
        if (any)
            sl_site_couple(&c->sites.own, NULL,
                           (sl_dependence){who ? &c->sites.other : &c->sites.own, slopes, NULL},
                           matrix, sl_block_part(matrix, block, i, j));
    }
}

void sl_convect_side(const sl_terms *terms, int side) {
    const sl_problem *problem = terms->problem;
    const bool inside = problem->space->mesh->across[side] != SL_NO_SIDE;
    if (inside && problem->across[side] == SL_NO_SIDE) /* nothing crosses the face of a solid */
        return;
    crossing c;
    c.terms = terms;
    c.side = side;
    c.b = inside ? -1 : sl_boundary_index(problem->space, side);
    sl_side_sites_find(terms->points, side, &c.sites);
    sl_terms_velocity(terms, &c.sites.own, c.velocity);
    (inside                                       ? cross_inside
     : problem->boundary->flow[c.b] == SL_OUTFLOW ? cross_outflow
                                                  : cross_wall)(&c);
    if (terms->moments)
        add_values(&c);
    for (int i = 0; !terms->moments && i < terms->set->count; i++) {
        double jumps[POINTS] = {0};
        if (i == terms->set->carried || find_jumps(&c, terms->set->fields[i], jumps))
            for (int who = OWN; who <= inside; who++)
                add_slopes(&c, i, who, jumps);
    }
}
