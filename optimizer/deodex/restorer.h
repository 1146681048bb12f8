/* What the parts of deodexing share. */
#pragma once

#include "optimizer/deodex/candidates.h"
#include "optimizer/deodex/deodex.h"
#include "optimizer/verify/verifier.h"

/* An instruction that has lost its index. */
typedef struct Site {
    Quickened quickened;
    uint32_t method, address, offset;
    TypeRef inferred; /* of the object; TYPE_NONE if it is always null, or the site is not reached */
    Candidate *choice;
    const Candidate *rival; /* the id for a wider type that another variable of the method has */
    bool is_reached;
    bool is_declared; /* the choice names the declared type of the object */
} Site;

/* The first two units of an instruction that was restored one way, and could have been written another. */
typedef struct Spelling {
    uint32_t offset, word;
} Spelling;

typedef struct Restorer {
    WalkObserver observer; /* first, so that a visit can find the rest */
    MutableBytes bytes;
    Dex dex;
    Restoration *restoration;
    Linker linker;
    Resolver resolver;
    Inlines inlines;
    Candidates candidates;
    Verifier verifier;

    Buffer sites;      /* of all methods so far */
    size_t first_site; /* of the method at hand */
    Buffer spellings;  /* of all methods so far */
    Buffer locals;     /* its variables that hold references, while declared types are in use */
} Restorer;

static inline Site *restorer_sites(const Restorer *restorer) {
    return BUFFER_ITEMS(&restorer->sites, Site);
}

static inline size_t restorer_count_sites(const Restorer *restorer) {
    return BUFFER_COUNT(&restorer->sites, Site);
}

/* Undoes the rewrites that lose nothing, and adds a Site for each of the others. */
void undo_lossless_rewrites(Restorer *restorer, const Class *class, const ClassData *method,
                            const Code *code);

/* Makes a choice for the sites of the method at hand. False if out of memory. */
bool infer_sites(Restorer *restorer, const Member *method, const Code *code);

/* The first two units of the instruction with this id. */
uint32_t site_word(const Restorer *restorer, const Site *site, const Candidate *choice);

/* Tries other choices until the DEX, whose Adler-32 is right, is the original. False if out of memory. */
bool search_for_original(Restorer *restorer, uint32_t source_checksum);
