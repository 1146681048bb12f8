/* Counts of what a DEX holds, for a look at a glance. */
#pragma once

#include "optimizer/dump/dialect.h"

typedef struct Census {
    uint32_t n_verified, n_quickened; /* classes with Dalvik's flags */
    uint32_t n_fields, n_methods, n_with_bytecode;
    uint32_t n_rewrites[256]; /* by opcode: instructions that only an optimizer writes */
    uint32_t n_nop_pairs;     /* in an OAT file, erased casts */
} Census;

/* Refuses a DEX whose classes or methods overlap so much that counting could take very long. */
bool census_take(Census *census, const Dex *dex, InstructionSet set, Error *error);

typedef struct OatCensus {
    uint32_t n_of_status[OAT_N_STATUSES]; /* from OAT_STATUS_RETIRED on */
    uint32_t n_of_type[OAT_N_CLASS_TYPES];
    uint32_t n_with_machine_code, n_with_quickening_table;
} OatCensus;

/* `oat` has passed oat_check_classes. */
bool census_take_oat(OatCensus *census, const Oat *oat, const OatDex *record, Error *error);
