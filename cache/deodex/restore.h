/* Copies of the DEX files in an ODEX or OAT file, with their quickening undone. Messages do not name the
 * file. */
#pragma once

#include "cache/deodex/shelf.h"
#include "optimizer/deodex/deodex.h"

/* Starts zeroed, and is to be freed after failure too. */
typedef struct RestoredDex {
    MutableBytes bytes;
    Dex dex;
    Restoration restoration;
} RestoredDex;

void restored_dex_free(RestoredDex *restored);

/* Gives it the SHA-1 of `odex` back, which code that is only equivalent to the original has lost. */
void restored_dex_sign_as(RestoredDex *restored, const Odex *odex);

/* For a caller that has the boot classes at hand. */
bool restore_dex_of_odex(RestoredDex *restored, const Odex *odex, LinkScope scope, Error *error);

/* Starts zeroed, and is to be freed after failure too. */
typedef struct Restored {
    RestoredDex *dex_files; /* in the order of the file */
    size_t count;
    const char *release; /* whose rules were followed */
    uint32_t dos_time;   /* for an archive's entry */
    Error caveat;        /* if its kind is set: boot classes were missing, or could not be checked */
} Restored;

void restored_free(Restored *restored);

bool restore_odex(Restored *restored, const Odex *odex, Shelf *shelf, Error *error);

/* `oat` has passed oat_check_classes. Without boot classes it leaves sites unrestored, and sets `caveat`. */
bool restore_oat(Restored *restored, const Oat *oat, Shelf *shelf, Error *error);

/* From best to worst. */
typedef enum Fidelity { FIDELITY_EXACT, FIDELITY_EQUIVALENT, FIDELITY_INCOMPLETE } Fidelity;

Fidelity restoration_fidelity(const Restoration *restoration);

/* That of the worst DEX. */
Fidelity restored_fidelity(const Restored *restored);
const char *fidelity_name(Fidelity fidelity);
