/* Reads the values of one section's keys. A key that is absent leaves its value alone. After the
 * first fault, which is reported with its line, nothing more is read. */
#ifndef SL_CASE_VALUES_H
#define SL_CASE_VALUES_H

#include "case/formula.h"
#include "case/ini.h"

typedef struct {
    const sl_ini *ini;
    sl_scope *scope;
    sl_error *error;
    int section; /* or -1 */
    bool failed;
    bool has_normal; /* the formulas may use nx and ny */
    bool has_shear;  /* likewise shear_rate, */
    int shear;       /* which is this variable, or 0 */
} sl_values;

typedef enum { SL_ANY_NUMBER, SL_NOT_NEGATIVE, SL_POSITIVE, SL_COUNT } sl_number_kind;

/* Each returns the entry if it was given and is good, and otherwise NULL. */
const sl_ini_entry *sl_values_entry(const sl_values *in, const char *key);
const sl_ini_entry *sl_values_formula(sl_values *in, const char *key, const sl_formula **formula);
/* One that may use the fields. */
const sl_ini_entry *sl_values_law(sl_values *in, const char *key, const sl_formula **formula);
const sl_ini_entry *sl_values_number(sl_values *in, const char *key, sl_number_kind kind,
                                     double *value);
/* Of one point or two. */
const sl_ini_entry *sl_values_list(sl_values *in, const char *key, int count, double *values);
const sl_ini_entry *sl_values_pair(sl_values *in, const char *key, double pair[2]);
const sl_ini_entry *sl_values_choice(sl_values *in, const char *key, const char *const *choices,
                                     int *index);

/* Reports a fault at an entry; without one, at the section or the file. */
void sl_values_fail(sl_values *in, const sl_ini_entry *entry, const char *format, ...)
    SL_PRINTF(3, 4);

#endif
