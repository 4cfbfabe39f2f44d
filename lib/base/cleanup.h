/* What must go if a signal ends the process: temporary files and folders, and a running program. A
 * handler takes no argument, so this is the library's one piece of global state. */
#ifndef SL_BASE_CLEANUP_H
#define SL_BASE_CLEANUP_H

#include <sys/types.h>

/* The text must last until it is forgotten. */
void sl_cleanup_remember(const char *path);
void sl_cleanup_forget(const char *path);
/* The program that is running, or 0. */
void sl_cleanup_child(pid_t child);

/* Cleans up, and dies of the signal. It is safe in a handler. */
void sl_cleanup_and_die(int signal_number);
/* Makes that the answer to SIGINT, SIGTERM and SIGHUP, unless they are ignored. */
void sl_cleanup_on_signals(void);

#endif
