/* Keeps a run safe on disk while it goes on.
 *
 * HDF5 does not survive a kill in mid-write, so no file is ever changed. The folder FILE.part
 * holds small documents, each written whole and then renamed: base.h5 with mesh, operators and
 * case; one for each snapshot; history.h5; and checkpoint.h5, which is written last and says how
 * much of the others counts. At the end they are joined into FILE. */
#ifndef SL_IO_JOURNAL_H
#define SL_IO_JOURNAL_H

#include "io/document.h"

typedef struct {
    sl_pool *pool;
    sl_error *error;
    const char *folder;
    size_t most_bytes; /* of a part but the history, if they are to be built on disk; or 0 */
} sl_journal;

/* The parts run from the checkpoint up, and then come the snapshots from 0. */
enum { SL_PART_BASE = -1, SL_PART_HISTORY = -2, SL_PART_CHECKPOINT = -3 };
/* The journal that belongs to a result's path, or that the path names. It may not exist. */
sl_journal sl_journal_of(sl_pool *pool, const char *path, sl_error *error);
/* Makes the folder if need be, and locks it against other runs until the pool ends. */
bool sl_journal_claim(const sl_journal *journal);

/* Moves the folder to FILE.part.old, and claims a new one. */
bool sl_journal_set_aside(const sl_journal *journal);
/* Removes the journal, and one that was set aside. */
void sl_journal_remove(const sl_journal *journal);

bool sl_journal_has(const sl_journal *journal, int part);
/* These belong to `pool`. A new part has the group /solution, and needs a commit. */
sl_document *sl_journal_open(const sl_journal *journal, sl_pool *pool, int part);
sl_document *sl_journal_create(const sl_journal *journal, sl_pool *pool, int part);

/* Removes the snapshots from this one on; from 0, the checkpoint and history too. */
void sl_journal_truncate(const sl_journal *journal, int snapshots);

/* At least the bytes that they take when joined. */
size_t sl_journal_size(const sl_journal *journal);
/* Copies all the parts into a document, the checkpoint only if the run has finished. */
bool sl_journal_join(const sl_journal *journal, sl_document *whole, bool finished);
/* The reverse, but for the base: so that a finished run can go on. */
bool sl_journal_split(const sl_journal *journal, sl_document *whole, int snapshots);

#endif
