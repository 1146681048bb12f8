/* Which instructions a file may hold, as far as the file itself tells. */
#pragma once

#include "optimizer/dex/insn.h"
#include "optimizer/oat/oat.h"
#include "optimizer/odex/odex.h"
#include "optimizer/profile.h"

typedef struct Dialect {
    InstructionSet set;
    bool has_direct_empty; /* 0xf0 as Android 2 has it */
} Dialect;

static inline Dialect dialect_of_dex(void) {
    return (Dialect){.set = {dalvik_opcodes}};
}

static inline Dialect dialect_of_oat(const Oat *oat) {
    return (Dialect){.set = {oat->format->opcodes}};
}

/* Releases share VM builds. Where they differ, one leaves unassigned what another uses, so both fit. */
static inline Dialect dialect_of_odex(const Odex *odex) {
    Dialect dialect = dialect_of_dex();
    size_t count;
    const Profile *profiles = profile_list(&count);

    for (size_t i = 0; i < count; i++) {
        if (profiles[i].vm_build == odex->dependencies.vm_build) {
            dialect.set.has_jumbo |= profiles[i].has_jumbo;
            dialect.has_direct_empty |= profiles[i].has_direct_empty;
        }
    }
    return dialect;
}
