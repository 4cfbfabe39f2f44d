/* Every constant by which a step is judged and chosen. None has a unit. docs/steps.md has the rules
 * that use them, under these names. */
#ifndef SL_CONTROL_CONSTANTS_H
#define SL_CONTROL_CONSTANTS_H

/* The scales */
#define SL_FAINT 1e-3     /* of its span: a part that has faded to this is followed no further */
#define SL_DRIVEN 1e-2    /* of what its data can do: nor is one that is yet to grow to this */
#define SL_RECALL 0.8     /* of a scale is left after a step at least, so it outlasts a zero */
#define SL_ROUNDING 1e-12 /* of a value is noise, after the sums of a step */
#define SL_CANCELLATION 3.6e-15 /* of two terms is left where they should cancel: 16 roundings */
#define SL_SLOWEST 20.0         /* 2 pi^2, the rate of diffusion in a unit square */

/* The error */
#define SL_MESH_SHARE 0.3  /* of the jumps may show in a difference, however short the step */
#define SL_JOLT 1.5        /* times as much in each next difference, as it turns far in a step */
#define SL_SMOOTH 2.0      /* times the frequency of the first differences is still the flow's */
#define SL_MESH_FLOOR 0.02 /* of the jumps: no step is shortened for a smaller error */
#define SL_SHORT_TURN 3.0  /* radians, in which a step's error adds up to its own estimate */
#define SL_AMPLIFIED 0.1   /* of the accuracy, for a mean whose source can magnify its error */
#define SL_UPWIND_LOSS 1.0 /* times the squared jumps is lost in crossing a triangle */

/* The proposal */
#define SL_SAFETY 0.9         /* of the longest step is taken, so that it can last */
#define SL_LEAST_GROWTH 1.25  /* is worth new factors */
#define SL_SLIGHT_GROWTH 1.05 /* is worth them after a long hold */
#define SL_FAR_BEHIND 3.0     /* times the step is room that counts SL_PATIENCE times */
#define SL_MOST_GROWTH 1.5    /* from one step to the next keeps the formula stable */
#define SL_REJECTION 3.0      /* times the accuracy: a step with more is taken again */
#define SL_RETREAT 0.25       /* of an attempt that failed is tried next */
#define SL_LOWER_ORDER 0.7    /* of the error: an order with less is the better one */
#define SL_SIGNIFICANT 0.1    /* of the accuracy: a smaller error is no reason to lower the order */
enum {
    SL_PATIENCE = 4,       /* steps that must agree before the step grows, or the order changes */
    SL_MOST_PATIENCE = 80, /* where growing has been regretted again and again */
    SL_LONG_HOLD = 300,    /* steps, which span a cycle of a periodic flow */
    SL_MOST_ATTEMPTS = 20,
};

/* The limits: the step times a rate */
#define SL_WAVE_LIMIT 0.7  /* gravity waves grow under bdf4 from here on */
#define SL_SHEAR_LIMIT 0.4 /* waves on a shear flow grow at their own rate, to 3% */
#define SL_WIND_LIMIT 2.0  /* keeps the image of a triangle compact */
#define SL_CAUTION 0.7     /* of a step at which the velocity zigzags */
#define SL_CROSSING 0.5    /* no two paths can cross */
enum {
    SL_ZIGZAGS = 16,        /* outlast what a change of the step stirs up */
    SL_FEWEST_STEPS = 50,   /* so that the history has rows */
    SL_IMPULSE_STEPS = 100, /* fixed ones, within which an impulsive start has calmed */
};

/* The data */
#define SL_NOTICEABLE 1e-2 /* of a signal's range or impulse may hide between two samples */
#define SL_HIDDEN 0.1      /* of its range, passed over by a fixed step, draws a warning */
#define SL_STILL 1e-6      /* of its range: a smooth signal with less to come has stopped */
#define SL_INSTANT 1e-13   /* of a time: what is closer to it cannot be told from it */

/* The pressure */
#define SL_SHORT_STEP 0.25 /* of the flow's usual step: a shorter one gives noise */
#define SL_BRISK 0.01      /* radians: a flow that turns so far in a step needs it */

/* The verdict */
#define SL_WARNING 4.0     /* times the accuracy */
#define SL_TOO_COARSE 5e-3 /* in space */
#define SL_IDLE 1e-2       /* of the speed that forces could give: less is no flow to resolve */

#endif
