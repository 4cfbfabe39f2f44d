#include "base/process.h"

#include "base/cleanup.h"
#include "base/machine.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __APPLE__
extern char **environ;
#endif

enum { RESULT, LOG, PIPES };

/* Both ends lie above the descriptors that the program is given. */
static bool open_pipe(int ends[2]) {
    int made[2];
    if (pipe(made) != 0)
        return false;
    for (int i = 0; i < 2; i++) {
        ends[i] = fcntl(made[i], F_DUPFD_CLOEXEC, 4);
        close(made[i]);
    }
    return ends[0] >= 0 && ends[1] >= 0;
}

static const char **environment_with(sl_pool *pool, const char *variable) {
    size_t count = 0, kept = 0;
    while (environ[count])
        count++;
    const char **list = sl_new(pool, const char *, count + 2);
    for (size_t i = 0; list && i < count; i++)
        if (!variable || strncmp(environ[i], variable, strcspn(variable, "=") + 1) != 0)
            list[kept++] = environ[i];
    if (list)
        list[kept] = variable;
    return list;
}

/* Returns an error number. No signal comes between the program's start and the note of it. */
static int spawn(const sl_process *process, const char **environment, int pipes[PIPES][2],
                 pid_t *child) {
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    posix_spawnattr_setsigmask(&attributes, &before);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, pipes[LOG][1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, pipes[LOG][1], STDERR_FILENO);
    posix_spawn_file_actions_adddup2(&actions, pipes[RESULT][1], process->descriptor);
    const int failure = posix_spawnp(child, process->arguments[0], &actions, &attributes,
                                     (char *const *)process->arguments, (char *const *)environment);
    sl_cleanup_child(failure ? 0 : *child);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return failure;
}

static bool listen_to(int pipes[PIPES][2], pid_t child, double deadline, sl_bytes heard[PIPES],
                      sl_error *error) {
    const int patience = 100; /* milliseconds between looks at the clock */
    struct pollfd open[PIPES] = {{pipes[RESULT][0], POLLIN, 0}, {pipes[LOG][0], POLLIN, 0}};
    size_t capacity[PIPES] = {0, 0};
    while (open[RESULT].fd >= 0 || open[LOG].fd >= 0) {
        if (deadline > 0 && sl_wall_seconds() > deadline) {
            kill(child, SIGTERM);
            deadline = 0;
        }
        if (poll(open, PIPES, deadline > 0 ? patience : -1) < 0 && errno != EINTR)
            return sl_fail(error, "%s", strerror(errno));
        for (int i = 0; i < PIPES; i++) {
            const size_t before = heard[i].size;
            if (open[i].fd < 0 || !open[i].revents)
                continue;
            if (!sl_read_more(open[i].fd, &heard[i], &capacity[i], error))
                return false;
            open[i].fd = heard[i].size > before ? open[i].fd : -1;
        }
    }
    return true;
}

bool sl_process_run(sl_pool *pool, const sl_process *process, sl_process_outcome *outcome,
                    sl_error *error) {
    const char *program = process->arguments[0],
               **environment = environment_with(pool, process->variable);
    int pipes[PIPES][2] = {{-1, -1}, {-1, -1}}, status = 0;
    sl_bytes heard[PIPES] = {{0}, {0}};
    pid_t child = 0;
    const int failure = !environment ? ENOMEM
                        : open_pipe(pipes[RESULT]) && open_pipe(pipes[LOG])
                            ? spawn(process, environment, pipes, &child)
                            : errno;
    for (int i = 0; i < PIPES; i++)
        close(pipes[i][1]);
    const bool ok = !failure && listen_to(pipes, child, process->deadline, heard, error);
    if (!ok && child > 0)
        kill(child, SIGKILL);
    while (!failure && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    sl_cleanup_child(0);
    for (int i = 0; i < PIPES; i++) {
        close(pipes[i][0]);
        sl_pool_defer(pool, free, heard[i].data);
    }
    *outcome = (sl_process_outcome){WIFEXITED(status) && WEXITSTATUS(status) == 0, heard[RESULT],
                                    heard[LOG].data};
    if (failure)
        return sl_fail(error, "cannot run %s: %s; install the package %s, or run 'make setup'",
                       program, strerror(failure), process->package);
    return (ok || sl_fail_at(error, "the output of %s", program)) && sl_pool_ok(pool, error);
}
