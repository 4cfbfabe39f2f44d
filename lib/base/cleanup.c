#include "base/cleanup.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_PATHS = 32 };

static _Atomic(const char *) paths[MOST_PATHS];
static _Atomic(pid_t) running;

static void replace(const char *old, const char *new) {
    for (int i = 0; i < MOST_PATHS; i++) {
        const char *expected = old;
        if (atomic_compare_exchange_strong(&paths[i], &expected, new))
            return;
    }
}

void sl_cleanup_remember(const char *path) {
    replace(NULL, path);
}

void sl_cleanup_forget(const char *path) {
    replace(path, NULL);
}

void sl_cleanup_child(pid_t child) {
    running = child;
}

void sl_cleanup_and_die(int signal_number) {
    const pid_t child = running;
    if (child > 0 && kill(child, SIGKILL) == 0)
        waitpid(child, NULL, 0);
    for (int i = 0; i < 2 * MOST_PATHS; i++) { /* the files, and then their folders */
        const char *path = paths[i % MOST_PATHS];
        if (path)
            (i < MOST_PATHS ? unlink : rmdir)(path);
    }
    signal(signal_number, SIG_DFL);
    raise(signal_number);
}

void sl_cleanup_on_signals(void) {
    struct sigaction action = {.sa_handler = sl_cleanup_and_die}, before;
    sigfillset(&action.sa_mask);
    for (const int *number = (const int[]){SIGINT, SIGTERM, SIGHUP, 0}; *number; number++)
        if (sigaction(*number, NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(*number, &action, NULL);
}
