/* Takes nodes out of a mesh, where its outline and its names allow. */
#ifndef SL_ADAPT_COLLAPSE_H
#define SL_ADAPT_COLLAPSE_H

#include "mesh/edit.h"

/* The length of an edge in units of the sizes at its nodes. */
double sl_sized_length(const sl_editor *editor, int from, int to);

/* Moves one end of a side into the other, unless that leaves an edge longer than `longest`, or a
 * poor triangle. Two curved sides become one only if one curve follows both. */
bool sl_collapse(sl_editor *editor, int side, bool backwards, double longest);

#endif
