/*
 * Where the likeliest ids do not give the original, a few sites named another class: by a cast, by `super.`,
 * or through a variable that left no trace. This tries the other ids, a few at a time and the most suspect
 * first, against the source checksum. The SHA-1 confirms a hit.
 */
#include <openssl/sha.h>

#include "optimizer/deodex/restorer.h"
#include "optimizer/deodex/witness.h"

enum { MAX_ALTERNATIVES = 1 << 18, MAX_UNTYPED_ALTERNATIVES = 256, MAX_CONFIRMATIONS = 8, MAX_CHANGES = 4 };

/* How many of the most suspect changes take part in the sets of each size: about 10^7 sets in all. */
static const size_t n_taking_part[MAX_CHANGES + 1] = {0, SIZE_MAX, 3000, 300, 90};

typedef enum Suspicion { SUSPECT_UNUSED_ID, SUSPECT_BY_CONTEXT, SUSPECT_ANY } Suspicion;

typedef struct Alternative {
    Site *site;
    Candidate *from, *to;
} Alternative;

/* One alternative, or all in a method that replace one id by another. */
typedef struct Change {
    const Alternative *first;
    uint32_t count;
    Suspicion suspicion;
    Effect effect;
} Change;

typedef struct Search {
    Restorer *restorer;
    Witness *witness;
    Buffer alternatives, changes;
    const Change *tried[MAX_CHANGES];
    unsigned n_confirmations;
} Search;

static void search_free(Search *search) {
    free(search->witness);
    buffer_free(&search->alternatives);
    buffer_free(&search->changes);
}

static void list_alternatives(Search *search, Site *site) {
    Candidates *candidates = &search->restorer->candidates;
    TypeRef type = site->inferred;
    Candidate *other = NULL;

    for (unsigned n = 0; site->choice && n < MAX_UNTYPED_ALTERNATIVES; n++) {
        other = site->inferred ? next_candidate_above(candidates, &site->quickened, &type)
                               : next_candidate(candidates, &site->quickened, other);
        if (!other)
            return;
        if (other != site->choice)
            BUFFER_PUSH(&search->alternatives, Alternative, site, site->choice, other);
    }
}

static int compare(uint64_t a, uint64_t b) {
    return (a > b) - (a < b);
}

static int compare_groups(const Alternative *a, const Alternative *b) {
    int order = compare(a->site->method, b->site->method);

    if (!order)
        order = compare(quickened_table(&a->site->quickened), quickened_table(&b->site->quickened));
    return order ? order
                 : compare((uint64_t)a->from->id << 32 | a->to->id, (uint64_t)b->from->id << 32 | b->to->id);
}

static int compare_alternatives(const void *left, const void *right) {
    const Alternative *a = left, *b = right;
    int order = compare_groups(a, b);

    return order ? order : compare(a->site->offset, b->site->offset);
}

static int compare_changes(const void *left, const void *right) {
    const Change *a = left, *b = right;

    if (a->suspicion != b->suspicion)
        return compare(a->suspicion, b->suspicion);
    return a->first != b->first ? (a->first > b->first ? 1 : -1) : compare(a->count, b->count);
}

static Suspicion suspicion_of(const Alternative *alternative) {
    if (alternative->to->n_uses == 0 && alternative->site->inferred)
        return SUSPECT_UNUSED_ID;
    return alternative->site->rival == alternative->to ? SUSPECT_BY_CONTEXT : SUSPECT_ANY;
}

static void list_changes(Search *search) {
    const Alternative *alternatives = BUFFER_ITEMS(&search->alternatives, Alternative);
    const Alternative *end = alternatives + BUFFER_COUNT(&search->alternatives, Alternative);

    for (const Alternative *each = alternatives; each < end;) {
        Change group = {.first = each, .suspicion = suspicion_of(each)};
        for (; each < end && compare_groups(each, group.first) == 0; each++, group.count++) {
            Effect effect = witness_effect(search->witness, each->site->offset,
                                           site_word(search->restorer, each->site, each->to));
            BUFFER_PUSH(&search->changes, Change, each, 1, suspicion_of(each), effect);
            group.effect = effect_sum(group.effect, effect);
        }
        if (group.count > 1)
            buffer_append(&search->changes, &group, sizeof group);
    }
}

static void write_tried(Search *search, unsigned n_changes, bool forward) {
    for (unsigned i = 0; i < n_changes; i++)
        for (const Alternative *each = search->tried[i]->first;
             each < search->tried[i]->first + search->tried[i]->count; each++)
            site_write(search->restorer, each->site, forward ? each->to : each->from);
}

/* Leaves the changes in the DEX if they give it its SHA-1. */
static bool confirm(Search *search, unsigned n_changes) {
    MutableBytes dex = search->restorer->bytes;
    uint8_t digest[SHA_DIGEST_LENGTH];

    if (search->n_confirmations++ >= MAX_CONFIRMATIONS)
        return false;
    write_tried(search, n_changes, true);
    SHA1(dex.data + DEX_FILE_SIZE_AT, dex.size - DEX_FILE_SIZE_AT, digest);
    if (memcmp(digest, dex.data + DEX_SIGNATURE_AT, sizeof digest) == 0)
        return true;
    write_tried(search, n_changes, false);
    return false;
}

/* Completes the first `depth` of `tried` in every way, with changes before `end`. */
static bool try_sets(Search *search, unsigned n_changes, unsigned depth, const Change *end, Effect state) {
    for (const Change *change = BUFFER_ITEMS(&search->changes, Change); change < end; change++) {
        Effect next = effect_sum(state, change->effect);

        search->tried[depth] = change;
        if (depth + 1 < n_changes ? try_sets(search, n_changes, depth + 1, change, next)
                                  : witness_agrees(search->witness, next) && confirm(search, n_changes))
            return true;
    }
    return false;
}

bool search_for_original(Restorer *restorer, uint32_t source_checksum) {
    CLEANUP(search_free) Search search = {.restorer = restorer, .witness = malloc(sizeof(Witness))};

    if (!search.witness)
        return false;
    witness_init(search.witness, bytes_view(restorer->bytes), source_checksum);
    if (witness_agrees(search.witness, search.witness->present))
        return true;
    for (size_t i = 0; i < restorer_count_sites(restorer) &&
                       BUFFER_COUNT(&search.alternatives, Alternative) < MAX_ALTERNATIVES;
         i++)
        list_alternatives(&search, &restorer_sites(restorer)[i]);
    restorer->restoration->was_exhaustive = BUFFER_COUNT(&search.alternatives, Alternative) <= MAX_CHANGES;
    if (search.alternatives.failed || !search.alternatives.size)
        return !search.alternatives.failed;
    qsort(search.alternatives.data, BUFFER_COUNT(&search.alternatives, Alternative), sizeof(Alternative),
          compare_alternatives);
    list_changes(&search);
    if (search.changes.failed)
        return false;

    Change *changes = BUFFER_ITEMS(&search.changes, Change);
    size_t count = BUFFER_COUNT(&search.changes, Change);
    qsort(changes, count, sizeof *changes, compare_changes);
    for (unsigned n_changes = 1; n_changes <= MAX_CHANGES; n_changes++)
        if (try_sets(&search, n_changes, 0, changes + MIN(count, n_taking_part[n_changes]),
                     search.witness->present))
            break;
    return true;
}
