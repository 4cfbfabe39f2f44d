/* The syntax of a case file: sections, keys and values, each with the place it came from. */
#ifndef SL_CASE_INI_H
#define SL_CASE_INI_H

#include "base/pool.h"

typedef struct {
    const char *kind;   /* "boundary" in [boundary hot] */
    const char *name;   /* "hot", or "" */
    const char *origin; /* "case.ini:12" */
} sl_ini_section;

typedef struct {
    int section;
    const char *key, *value, *origin;
    bool added; /* by --set, and not in the file */
} sl_ini_entry;

typedef struct {
    sl_pool *pool;
    const char *label;
    int section_count, entry_count;
    sl_ini_section *sections;
    sl_ini_entry *entries;
} sl_ini;

/* Takes decoded text, and cuts it up in place. */
bool sl_ini_parse(sl_pool *pool, char *text, const char *label, sl_ini *ini, sl_error *error);
/* Applies SECTION.KEY=VALUE. An empty value removes the key. */
bool sl_ini_set(sl_ini *ini, const char *setting, sl_error *error);
/* In place of any with its key. */
bool sl_ini_put(sl_ini *ini, sl_ini_entry entry, sl_error *error);
void sl_ini_remove(sl_ini *ini, const sl_ini_entry *entry);

/* The index of a section, or -1; and an entry of it, or NULL. */
int sl_ini_find_section(const sl_ini *ini, const char *kind, const char *name);
const sl_ini_entry *sl_ini_find(const sl_ini *ini, int section, const char *key);

/* As text that parses to the same entries. */
char *sl_ini_text(const sl_ini *ini, sl_error *error);
/* At least the length of that. */
size_t sl_ini_size(const sl_ini *ini);

#endif
