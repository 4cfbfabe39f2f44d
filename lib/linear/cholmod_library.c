#include "linear/cholmod_library.h"

#include "linear/library.h"

sl_cholmod_library sl_cholmod;

bool sl_cholmod_load(sl_error *error) {
    static bool loaded;
    if (loaded)
        return true;
    void *library = sl_library_open("cholmod", CHOLMOD_MAIN_VERSION, error);
    loaded = library != NULL;
#define FIND(member)                                                                               \
    loaded = loaded && sl_library_find(library, "cholmod_l_" #member, &sl_cholmod.member, error);
    SL_CHOLMOD_FUNCTIONS(FIND)
    return loaded;
}
