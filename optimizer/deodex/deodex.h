/* Undoing the quickening of Dalvik, or of an ART that keeps no tables. docs/deodex.md gives the method. */
#pragma once

#include "base/buffer.h"
#include "optimizer/dex/insn.h"
#include "optimizer/link/linker.h"

typedef struct DeodexRequest {
    LinkScope scope;           /* what the DEX was quickened against; it may be among them itself */
    const OpcodeInfo *opcodes; /* dalvik_opcodes, or those of an ART */
    uint32_t source_checksum;  /* the original's CRC-32 if it was in an archive, else its Adler-32 */
} DeodexRequest;

/* A site for which inference gave no class, because the object is always null or the code is never reached.
 */
typedef struct UntypedSite {
    uint32_t method, address;
    bool is_restored; /* with an id that quickens to the same operand; otherwise it is still quickened */
} UntypedSite;

typedef struct Restoration {
    bool is_exact;       /* the stored checksums say that this is the original; otherwise it is equivalent */
    bool was_exhaustive; /* so few ids were in doubt that every choice a compiler could make was tried */
    uint32_t n_sites;    /* instructions that had lost their index */
    uint32_t n_guessed, n_unrestored;
    uint32_t n_erased_casts; /* pairs of nop, in ART's code */
    Buffer untyped;          /* UntypedSite; an exact result has none */
} Restoration;

/*
 * Restores in place the DEX out of an ODEX or OAT, with valid checksums. `restoration` starts zeroed, and is
 * to be freed after failure too. Dalvik's DEX must pass its own Adler-32, which ART's does not.
 */
bool deodex(MutableBytes dex, const DeodexRequest *request, Restoration *restoration, Error *error);
void restoration_free(Restoration *restoration);

/* For a DEX restored by other means: mends its checksums, and returns whether it is the original. */
bool deodex_seal(MutableBytes dex, uint32_t source_checksum);

/* ART leaves two nops for a cast that cannot fail. Call it for each instruction of a method in turn. */
static inline bool ends_erased_cast(const Code *code, uint32_t address, bool *follows_nop) {
    bool is_nop = code_unit(code, address) == 0, is_second = is_nop && *follows_nop;

    *follows_nop = is_nop && !is_second;
    return is_second;
}
