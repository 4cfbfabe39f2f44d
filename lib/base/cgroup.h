/* The limits of Linux's control groups, through which containers, Slurm and systemd share a
 * machine. */
#ifndef SL_BASE_CGROUP_H
#define SL_BASE_CGROUP_H

typedef struct {
    double bytes, cores; /* infinite if there is no limit */
} sl_cgroup_limits;

/* The tightest among the process's groups and all above them, in either version of the tree.
 * `membership` is a file like /proc/self/cgroup, and `mount` a folder like /sys/fs/cgroup. */
sl_cgroup_limits sl_cgroup_read(const char *membership, const char *mount);

#endif
