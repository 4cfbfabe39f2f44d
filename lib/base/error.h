/* The one error type. A function that fails fills it and returns false or NULL; main prints it. */
#ifndef SL_BASE_ERROR_H
#define SL_BASE_ERROR_H

#include <stdbool.h>

#define SL_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

typedef struct {
    char message[1024];
    bool usage;   /* the command line is at fault */
    bool unheard; /* the program that read the output has gone, which needs no message */
    bool alone;   /* it may have struck this rank alone, which must then meet the others no more */
    void (*notify)(const char *); /* receives notices and warnings; may be NULL */
} sl_error;

void sl_error_set(sl_error *error, const char *format, ...) SL_PRINTF(2, 3);
/* Puts "place: " before the message. */
void sl_error_prefix(sl_error *error, const char *format, ...) SL_PRINTF(2, 3);
void sl_error_append(sl_error *error, const char *format, ...) SL_PRINTF(2, 3);
void sl_notice(const sl_error *error, const char *format, ...) SL_PRINTF(2, 3);

/* Each of these is false, so that `return sl_fail(...)` reports and leaves. */
#define sl_fail(error, ...) (sl_error_set(error, __VA_ARGS__), false)
#define sl_fail_at(error, ...) (sl_error_prefix(error, __VA_ARGS__), false)
#define sl_fail_usage(error, ...) ((error)->usage = true, sl_fail(error, __VA_ARGS__))

#endif
