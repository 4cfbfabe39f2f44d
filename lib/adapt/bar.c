#include "adapt/bar.h"

#include "base/vector.h"

/* Two runs can agree by chance. So no change is believed to have fallen faster than this. */
#define FASTEST_FALL 0.15
#define FASTEST_LATE_FALL 0.4   /* once the degree stays, and only the sizes gain */
#define FASTEST_TWO_FALLS 0.015 /* three can as well, which shows in a bar below the noise */
#define SLOWEST_FALL 0.8        /* beyond which the sum of the changes to come is a guess */
#define SAFETY 1.25             /* Roache's, for three grids (J. Fluids Eng. 116, 1994) */
#define LEAST_BAR 1e-4          /* of the noise: below that, runs agree in their rounding too */
enum { PATIENCE = 4 };          /* runs in which the changes must halve */

/* The i-th change, as far as it is believed. */
static double believed(const double *changes, int i) {
    return i > 0 ? sl_max(changes[i], FASTEST_FALL * changes[i - 1]) : changes[i];
}

double sl_error_bar(int count, int rises, const double *changes, double noise) {
    if (count < 2 || !isfinite(changes[count - 1] + changes[count - 2]))
        return INFINITY;
    const double last =
        sl_max(changes[count - 1],
               (count > rises ? FASTEST_LATE_FALL : FASTEST_FALL) * changes[count - 2]);
    double fall = last / believed(changes, count - 2);
    if (count > 2 && isfinite(changes[count - 3]))
        fall = sl_min(fall, sqrt(last / believed(changes, count - 3)));

    const double larger = sl_max(last, changes[count - 2]),
                 least = count > 2 && isfinite(changes[count - 3])
                             ? sl_min(noise, FASTEST_TWO_FALLS * changes[count - 3])
                             : 0,
                 to_come = fall < SLOWEST_FALL ? sl_max(least, last * sl_max(1, fall / (1 - fall)))
                           : larger <= noise   ? larger / (1 - SLOWEST_FALL)
                                               : INFINITY;
    return sl_max(SAFETY * to_come, LEAST_BAR * noise);
}

bool sl_has_stalled(int count, const double *changes) {
    int missing = 0;
    while (missing < count && isnan(changes[count - 1 - missing]))
        missing++;
    if (missing >= PATIENCE || count < PATIENCE + 2)
        return missing >= PATIENCE;
    const double *late = changes + count - 2, *early = late - PATIENCE;
    return !(2 * (late[0] + late[1]) <= early[0] + early[1]) && !isnan(early[0] + early[1]);
}
