/* Clips a straight triangle, the image of a cell under the paths, against the mesh. The pieces are
 * given in the cell's own reference coordinates, so the image may be as thin as it likes. */
#ifndef SL_TRANSPORT_COVER_H
#define SL_TRANSPORT_COVER_H

#include "transport/polygon.h"
#include "transport/walk.h"

enum { SL_MAX_PIECES = 64, SL_MAX_WALLS = 12, SL_MAX_GAPS = 32 };

typedef struct {
    sl_cursor source;
    sl_level margins[3]; /* the source's barycentric coordinates at the feet */
    sl_polygon polygon;  /* empty if the image misses the source */
} sl_cover_piece;

typedef struct {
    int piece_count, wall_count, gap_count;
    sl_cover_piece pieces[SL_MAX_PIECES];
    sl_level walls[SL_MAX_WALLS]; /* the lines of the boundary sides that cross the image */
    sl_polygon gaps[SL_MAX_GAPS]; /* the rest of the cell, whose feet are outside the mesh */
} sl_cover;

/* The corners and their feet are positions as in walk.h, from triangle `home`. False if there are
 * too many pieces: cut the cell and try again. */
bool sl_cover_find(const sl_walker *walker, int home, const sl_vec corners[3], const sl_vec feet[3],
                   sl_cover *cover);

#endif
