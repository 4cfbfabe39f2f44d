/* What the control is told of a state and of a step: numbers, and no mesh. time/measure.c and
 * problem/rates.c take them. */
#ifndef SL_CONTROL_READING_H
#define SL_CONTROL_READING_H

#include "base/limits.h"
#include "base/vector.h"
#include "case/scheme.h"

/* How fast things happen in a state. The first three are the greatest over the triangles. */
typedef struct {
    double courant;          /* speed over the diameter of the incircle */
    double deformation;      /* the norm of the mean velocity gradient */
    double buoyancy;         /* the frequency of gravity waves */
    double mean_deformation; /* over the domain, so that a thin layer hardly counts */
    double overturning;      /* the square of that frequency, for the domain as a whole */
    double passage;          /* the greatest speed over the size of the domain */
    double friction, drag; /* the least damping of the velocity: by viscosity, and by its sources */
} sl_rates;

/* An unknown is its mean over the domain, and the rest. Each has errors and a scale of its own. */
enum { SL_MEAN, SL_REST, SL_PARTS };
enum { SL_SKETCH = 8 };

/* Of one unknown after a step. Sizes are roots of mean squares over the domain, in its own unit. */
typedef struct {
    int field, components;
    bool is_amount; /* a species of a reaction, whose zero has a meaning */
    bool revives;   /* and which can multiply from next to nothing */
    bool is_led;    /* by the data alone, so that it has no frequency of its own */
    sl_vec mean;
    double spread; /* the size of the rest */
    /* [k]: the new state less the extrapolation of k carried levels, as if the steps were equal. */
    double differences[SL_PARTS][SL_MAX_LEVELS + 1];
    sl_vec mean_difference;  /* that of the step's order, with its sign */
    double change;           /* over the step, at fixed points */
    double jumps;            /* half of those across the edges */
    double crossed;          /* the same, weighted by how far the step crosses each triangle */
    double fading[SL_PARTS]; /* the rate at which diffusion and the outflow remove an error */
    double noise;            /* what the solvers and rounding leave uncertain */
    double driven;           /* what its data can do to it in this step */
    double forced;           /* of a velocity: the speed that the forces could give it */
    int time_triangle, space_triangle; /* where the differences and the jumps are greatest */
} sl_unknown_reading;

typedef struct {
    double step;
    int order;
    int levels; /* up to which there are differences; 1 under an r scheme, and 0 without a step */
    sl_multistep_weights weights;
    /* The velocity's change at fixed points, summed over the triangles with a few sets of random
     * signs. Two changes are about as alike as their sketches. */
    double sketch[SL_SKETCH];
    bool at_fixed_points;
    double wind_turn; /* the step times the mean deformation of a prescribed wind */
    int count, fields;
    sl_unknown_reading unknowns[SL_MAX_UNKNOWNS];
    /* [field][field] the mean derivatives of the sources; NULL if none depends on a field. */
    const double *slopes;
} sl_reading;

#endif
