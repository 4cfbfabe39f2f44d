#include "io/modes.h"

#include "io/store.h"
#include "space/field.h"

#include <stdio.h>

#define SPECTRUM_PATH "/modes/spectrum"
enum { MOST_VALUES = 100000 };

static sl_path path_of(int number, bool is_adjoint) {
    sl_path path;
    snprintf(path.text, sizeof path.text, "/modes/%s_%d", is_adjoint ? "adjoint" : "direct",
             number);
    return path;
}

static const char *const columns[] = {"growth", "omega", "residual", "space_error"};
enum { COLUMNS = sizeof columns / sizeof *columns };

void sl_store_spectrum(sl_document *document, int modes, int count, const double *spectrum) {
    sl_document_group(document, "/modes");
    sl_write_number(document, "/modes", "count", SL_INTEGER, modes);
    sl_write_array(document, SPECTRUM_PATH, (sl_layout){SL_REAL, 2, {(size_t)count, 2}, 0},
                   spectrum);
}

void sl_store_mode(sl_document *document, const sl_result *run, int number, bool is_adjoint,
                   const sl_mode_numbers *numbers, const double *fields) {
    const sl_path path = path_of(number, is_adjoint);
    const double values[] = {numbers->growth, numbers->omega, numbers->residual, numbers->jumps};
    sl_store_fields(document, path.text, run->space, 2 * run->spec->field_count, fields);
    for (int c = 0; c < COLUMNS; c++)
        sl_write_number(document, path.text, columns[c], SL_REAL, values[c]);
}

int sl_mode_count(const sl_result *run) {
    return sl_document_has(run->document, "/modes")
               ? sl_read_integer(run->document, "/modes", "count", 1, SL_MAX_MODES)
               : 0;
}

bool sl_has_adjoints(const sl_result *run) {
    return sl_mode_count(run) && sl_document_has(run->document, path_of(1, true).text);
}

static int require_modes(const sl_result *run) {
    if (!sl_mode_count(run))
        sl_document_fail(run->document,
                         "this document holds no modes; pass it through sl-modes first");
    return sl_mode_count(run);
}

static double number_of(const sl_result *run, int number, bool is_adjoint, int column) {
    return sl_read_number(run->document, path_of(number, is_adjoint).text, columns[column]);
}

bool sl_modes_table(const sl_result *run, sl_table *table) {
    const int count = require_modes(run), width = (1 + sl_has_adjoints(run)) * COLUMNS;
    table->label = run->label;
    sl_table_add_column(table, "mode");
    for (int c = 0; c < width; c++)
        sl_table_add_column(table,
                            sl_pool_format(table->pool, "%s%s", c < COLUMNS ? "" : "adjoint_",
                                           columns[c % COLUMNS]));
    for (int number = 1; number <= count; number++) {
        sl_table_add_number(table, number);
        for (int c = 0; c < width; c++)
            sl_table_add_number(table, number_of(run, number, c >= COLUMNS, c % COLUMNS));
    }
    return !run->document->failed && sl_pool_ok(table->pool, run->document->error);
}

bool sl_spectrum_table(const sl_result *run, sl_table *table) {
    const int modes = require_modes(run);
    const size_t count = sl_read_length(run->document, SPECTRUM_PATH, MOST_VALUES);
    double *values = sl_new(table->pool, double, 2 * count);
    if (!sl_pool_ok(table->pool, run->document->error))
        return false;
    sl_read_array(run->document, SPECTRUM_PATH, (sl_layout){SL_REAL, 2, {count, 2}, 0}, values);
    table->label = run->label;
    for (int c = 0; c < 3; c++)
        sl_table_add_column(table, c ? columns[c - 1] : "mode");
    for (int row = 0; row < modes + (int)count; row++)
        for (int c = 0; c < 3; c++)
            sl_table_add_number(table, row >= modes ? (c ? values[2 * (row - modes) + c - 1] : NAN)
                                       : c          ? number_of(run, row + 1, false, c - 1)
                                                    : row + 1);
    return !run->document->failed && sl_pool_ok(table->pool, run->document->error);
}

const double *sl_load_mode(const sl_result *run, int number, bool is_adjoint) {
    const int count = require_modes(run), fields = 2 * run->spec->field_count;
    const sl_path path = path_of(number, is_adjoint);
    double *values = sl_field_create(run->pool, run->space, fields);
    if (number < 1 || number > count)
        sl_document_fail(
            run->document,
            "there is no mode %d; it has %d, counted from 1, and sl-modes -n finds more", number,
            count);
    else if (is_adjoint && !sl_document_has(run->document, path.text))
        sl_document_fail(run->document, "it has no adjoint modes; give sl-modes --adjoint");
    return sl_pool_ok(run->pool, run->document->error) &&
                   sl_load_fields(run->document, path.text, run->space, fields, values)
               ? values
               : NULL;
}

bool sl_result_show_mode(sl_result *run, int number, bool is_adjoint) {
    const double *fields = require_modes(run) ? sl_load_mode(run, number, is_adjoint) : NULL;
    sl_case *spec = sl_new(run->pool, sl_case, 1);
    double *phases = sl_new(run->pool, double, SL_PHASES_SHOWN);
    if (!fields || !sl_pool_ok(run->pool, run->document->error))
        return false;
    *spec = *run->spec;
    spec->scalars = spec->unknowns + spec->has_flow;
    spec->averages = false;
    for (int f = 0; f < spec->field_count; f++)
        spec->exact[f] = NULL;
    for (int s = 0; s < SL_PHASES_SHOWN; s++)
        phases[s] = 360.0 * s / SL_PHASES_SHOWN;
    run->spec = spec;
    run->times = phases;
    run->snapshot_count = number_of(run, number, false, 1) > 0 ? SL_PHASES_SHOWN : 1;
    run->loaded = -1;
    run->mode = (sl_shown_mode){number, is_adjoint, fields};
    return true;
}

bool sl_result_take_mode(sl_result *run, const sl_call *call) {
    const bool is_adjoint = sl_option_text(call, "adjoint");
    int number = 0;
    if (!sl_option_integer(call, "mode", 1, SL_MAX_MODES, &number))
        return false;
    return number ? sl_result_show_mode(run, number, is_adjoint)
                  : !is_adjoint || sl_fail_usage(call->error, "--adjoint goes with --mode");
}
