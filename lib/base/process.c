#include "base/process.h"

#include "base/file.h"
#include "base/limits.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

bool sl_process_run(sl_pool *pool, const sl_process *process, bool *succeeded, char **log,
                    sl_error *error) {
    const char *folder = sl_folder_temporary(pool, error);
    const char *log_path = folder ? sl_pool_format(pool, "%s/log", folder) : NULL;
    if (!folder || !sl_pool_ok(pool, error))
        return false;

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log_path, O_WRONLY | O_CREAT, 0600);
    posix_spawn_file_actions_adddup2(
        &actions, process->output < 0 ? STDERR_FILENO : process->output, STDOUT_FILENO);
    pid_t child;
    const char *program = process->arguments[0];
    int failure =
        posix_spawnp(&child, program, &actions, NULL, (char *const *)process->arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (failure)
        return sl_fail(error, "cannot run %s: %s; install the package %s, or run 'make setup'",
                       program, strerror(failure), process->package);

    int status = 0;
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return sl_fail(error, "cannot wait for %s: %s", program, strerror(errno));
    *succeeded = WIFEXITED(status) && WEXITSTATUS(status) == 0;
    sl_bytes bytes;
    if (!sl_file_read(pool, log_path, SL_MAX_TABLE_BYTES, &bytes, error))
        return false;
    *log = bytes.data;
    return true;
}
