/* The modes of a document, /modes, and a run seen as one of them. */
#ifndef SL_IO_MODES_H
#define SL_IO_MODES_H

#include "cli/tool.h"
#include "io/result.h"

enum { SL_MAX_MODES = 100, SL_PHASES_SHOWN = 24 };

/* It varies as exp((growth + i omega) t). */
typedef struct {
    double growth, omega, residual;
    double jumps; /* its relative error in space, roughly */
} sl_mode_numbers;

/* Its real parts, of all the fields of a state, and then the imaginary ones. */
void sl_store_mode(sl_document *document, const sl_result *run, int number, bool is_adjoint,
                   const sl_mode_numbers *numbers, const double *fields);

/* First of all. `spectrum` is the growth and the frequency of each value that was met. */
void sl_store_spectrum(sl_document *document, int modes, int count, const double *spectrum);

/* 0 if it has none. */
int sl_mode_count(const sl_result *run);
bool sl_has_adjoints(const sl_result *run);

/* A row for each mode; or for each value that was met, with `mode` nan for the others. */
bool sl_modes_table(const sl_result *run, sl_table *table);
bool sl_spectrum_table(const sl_result *run, sl_table *table);

/* NULL after an error. */
const double *sl_load_mode(const sl_result *run, int number, bool is_adjoint);

/* From now on the run's snapshots are the real part of the mode times exp(i phase), and their times
 * are that phase in degrees. The first is the default. */
bool sl_result_show_mode(sl_result *run, int number, bool is_adjoint);

#define SL_MODE_OPTIONS                                                                            \
    {"mode", 0, "K",                                                                               \
     "take mode K of sl-modes in the place of the run; times are then its phases, in degrees"},    \
    {                                                                                              \
        "adjoint", 0, NULL, "take that mode's adjoint"                                             \
    }

/* As those ask. */
bool sl_result_take_mode(sl_result *run, const sl_call *call);

#endif
