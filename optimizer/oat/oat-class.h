/* What an OAT file says of a class and of its methods. */
#pragma once

#include "optimizer/dex/insn.h"
#include "optimizer/oat/oat.h"

/* All zero for a method without an entry. Offsets count from `oatdata`, and 0 means none. */
typedef struct OatMethod {
    uint32_t code_offset; /* without the Thumb bit */
    uint32_t code_size;   /* 0 for a method that was only quickened */
    uint32_t frame_size, core_spill_mask, fp_spill_mask;
    uint32_t mapping_table_offset, vmap_table_offset, gc_map_offset;
} OatMethod;

/* A class record, and a cursor over its methods: `member` and `method` describe the current one. */
typedef struct OatClass {
    const Oat *oat;
    uint32_t offset;
    int status; /* an OatStatus, or a run-time state that oat_status_name knows */
    OatClassType type;
    const uint8_t *bitmap;
    Reader entries;
    uint32_t n_read;
    bool damaged; /* the cursor stopped at a method that does not lie inside the file */
    ClassData member;
    OatMethod method;
} OatClass;

/* `index` is below the number of classes of the DEX. */
bool oat_class_open(OatClass *class, const Oat *oat, const OatDex *record, uint32_t index, Error *error);
bool oat_class_next(OatClass *class);

/* Reads every class record and method header. After success, neither function above can fail. */
bool oat_check_classes(const Oat *oat, Error *error);

static inline bool oat_has_quickening_table(const Oat *oat, const OatMethod *method) {
    return oat->format->has_tables && method->code_size == 0 && method->vmap_table_offset != 0;
}

/* A cursor over a method's quickening table. It has failed at once if there is none. */
Reader oat_quickening_table(const Oat *oat, const OatMethod *method);

/* Whether a table has a pair for this instruction. */
static inline bool oat_lost_its_index(const Insn *insn) {
    return insn->info->index == INDEX_OFFSET || insn->info->index == INDEX_SLOT;
}

/*
 * Call for each such instruction, in address order. Gives its original field or method index, or
 * DEX_NO_INDEX if the table has no pair for `address`.
 */
uint32_t oat_quickening_take(Reader *table, uint32_t address);
