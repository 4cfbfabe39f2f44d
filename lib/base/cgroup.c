#include "base/cgroup.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST = 4096 };

/* Word `index` of a file's first line. "max" and -1 mean no limit. */
static double number_in(const char *folder, const char *name, int index) {
    char path[LONGEST + 64], line[64] = "", *rest = line;
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "r");
    if (!file)
        return INFINITY;
    double value = fgets(line, sizeof line, file) ? strtod(rest, &rest) : 0;
    fclose(file);
    if (index)
        value = strtod(rest, NULL);
    return value > 0 ? value : INFINITY;
}

/* From a group's folder up to the one of length `top`. fmin passes over the NAN of a missing quota.
 */
static void tighten(char *folder, size_t top, sl_cgroup_limits *limits) {
    for (char *slash = folder + strlen(folder); slash && slash >= folder + top;
         slash = strrchr(folder, '/')) {
        *slash = '\0';
        limits->bytes = fmin(limits->bytes, fmin(number_in(folder, "memory.max", 0),
                                                 number_in(folder, "memory.limit_in_bytes", 0)));
        limits->cores = fmin(limits->cores,
                             fmin(number_in(folder, "cpu.max", 0) / number_in(folder, "cpu.max", 1),
                                  number_in(folder, "cpu.cfs_quota_us", 0) /
                                      number_in(folder, "cpu.cfs_period_us", 0)));
    }
}

sl_cgroup_limits sl_cgroup_read(const char *membership, const char *mount) {
    sl_cgroup_limits limits = {INFINITY, INFINITY};
    char line[LONGEST], folder[LONGEST];
    FILE *file = fopen(membership, "r");
    while (file && fgets(line, sizeof line, file)) { /* NUMBER:CONTROLLERS:PATH */
        char *controllers = strchr(line, ':'),
             *path = controllers ? strchr(++controllers, ':') : NULL;
        if (!path)
            continue;
        *path++ = '\0';
        path[strcspn(path, "\n")] = '\0';
        const int length = snprintf(folder, sizeof folder, "%s%s%s%s", mount,
                                    *controllers ? "/" : "", controllers, path);
        if (length < LONGEST &&
            (!*controllers || strstr(controllers, "memory") || strstr(controllers, "cpu")))
            tighten(folder, (size_t)length - strlen(path), &limits);
    }
    if (file)
        fclose(file);
    return limits;
}
