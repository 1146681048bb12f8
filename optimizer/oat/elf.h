/* Finds the OAT data in its ELF wrapping the way ART's loader does: by the dynamic symbols. */
#pragma once

#include "base/bytes.h"
#include "base/error.h"

typedef struct OatElf {
    unsigned bits; /* 32 or 64 */
    uint32_t machine, flags;
    Bytes data; /* from `oatdata` to the end of `oatlastword` */
} OatElf;

static inline bool is_elf(Bytes file) {
    return bytes_start_with(file, "\177ELF", 4);
}

bool oat_elf_read(OatElf *elf, Bytes file, Error *error);
