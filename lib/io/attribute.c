/* The numbers and texts that are attached to groups and arrays. */
#include "io/document.h"

#include <hdf5.h>
#include <math.h>
#include <string.h>

static void write_attribute(sl_document *document, const char *path, const char *name, hid_t stored,
                            hid_t held, const void *data) {
    hid_t space = H5Screate(H5S_SCALAR), owner = H5Oopen(document->file, path, H5P_DEFAULT);
    if (H5Aexists(owner, name) > 0)
        H5Adelete(owner, name);
    hid_t attribute = H5Acreate2(owner, name, stored, space, H5P_DEFAULT, H5P_DEFAULT);
    sl_document_check(document, H5Awrite(attribute, held, data), path);
    H5Aclose(attribute);
    H5Oclose(owner);
    H5Sclose(space);
}

void sl_write_number(sl_document *document, const char *path, const char *name,
                     sl_element_type type, double value) {
    if (!document->failed)
        write_attribute(document, path, name, type == SL_REAL ? H5T_IEEE_F64LE : H5T_STD_I32LE,
                        H5T_NATIVE_DOUBLE, &value);
}

void sl_write_text(sl_document *document, const char *path, const char *name, const char *text) {
    if (document->failed)
        return;
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, strlen(text) + 1);
    H5Tset_cset(type, H5T_CSET_UTF8);
    write_attribute(document, path, name, type, type, text);
    H5Tclose(type);
}

static void fail(sl_document *document, const char *path, const char *name) {
    sl_document_fail(document,
                     "the document is damaged: the attribute '%s' of %s is missing or wrong", name,
                     path);
}

/* One that holds a single value. */
static hid_t open_attribute(sl_document *document, const char *path, const char *name) {
    if (document->failed)
        return H5I_INVALID_HID;
    hid_t attribute = H5Aopen_by_name(document->file, path, name, H5P_DEFAULT, H5P_DEFAULT),
          space = H5Aget_space(attribute);
    if (H5Sget_simple_extent_npoints(space) != 1)
        fail(document, path, name);
    H5Sclose(space);
    return attribute;
}

bool sl_has_attribute(sl_document *document, const char *path, const char *name) {
    return !document->failed && H5Aexists_by_name(document->file, path, name, H5P_DEFAULT) > 0;
}

double sl_read_number(sl_document *document, const char *path, const char *name) {
    double value = 0;
    hid_t attribute = open_attribute(document, path, name);
    if (!document->failed && (H5Aread(attribute, H5T_NATIVE_DOUBLE, &value) < 0 || isnan(value)))
        fail(document, path, name);
    H5Aclose(attribute);
    return document->failed ? 0 : value;
}

int sl_read_integer(sl_document *document, const char *path, const char *name, int least,
                    int most) {
    const double value = sl_read_number(document, path, name);
    if (value < least || value > most || value != floor(value))
        fail(document, path, name);
    return document->failed ? 0 : (int)value;
}

/* We write texts of fixed length; h5py writes those of variable length. */
static char *read_text(sl_pool *pool, hid_t attribute, hid_t type) {
    char *text = NULL;
    if (H5Tget_class(type) != H5T_STRING)
        return NULL;
    if (H5Tis_variable_str(type) <= 0) {
        text = sl_new(pool, char, H5Tget_size(type) + 1);
        return text && H5Aread(attribute, type, text) >= 0 ? text : NULL;
    }
    if (H5Aread(attribute, type, &text) < 0 || !text)
        return NULL;
    char *copy = sl_pool_text(pool, text, strlen(text));
    H5free_memory(text);
    return copy;
}

char *sl_read_text(sl_document *document, sl_pool *pool, const char *path, const char *name) {
    hid_t attribute = open_attribute(document, path, name), type = H5Aget_type(attribute);
    char *text = document->failed ? NULL : read_text(pool, attribute, type);
    H5Tclose(type);
    H5Aclose(attribute);
    if (!text)
        fail(document, path, name);
    return text ? text : "";
}
