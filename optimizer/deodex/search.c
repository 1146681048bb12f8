/*
 * Where the likeliest ids do not give the original, a few sites named another class: by a cast, by `super.`,
 * or through a variable that left no trace. This tries the alternatives, a few at a time and the most suspect
 * first, against the source checksum. The SHA-1 confirms a hit.
 */
#include <openssl/sha.h>

#include "optimizer/deodex/alternatives.h"
#include "optimizer/deodex/witness.h"

enum { MAX_CONFIRMATIONS = 8, MAX_CHANGES = 4, N_BUCKETS = 256, N_GUESSES = 5 };

/* How many of the most suspect changes take part in the sets of each size: about 10^7 sets in all. */
static const size_t n_taking_part[MAX_CHANGES + 1] = {0, SIZE_MAX, 3000, 300, 90};

/* Then come triples whose last is looked up: three suspects, or two of the first few and any other change. */
enum { MAX_SUSPECTS = 3000, N_FIRST_SUSPECTS = 160, MAX_LOOKED_UP = 1 << 16 };

/* One alternative, or a whole group. */
typedef struct Change {
    const Alternative *first;
    uint32_t count;
    Effect effect;
    const struct Change *earlier_in_bucket;
} Change;

typedef struct Search {
    Restorer *restorer;
    Witness *witness;
    Buffer alternatives, changes;
    const Change *tried[MAX_CHANGES];
    const Change *buckets[N_BUCKETS]; /* the last of each */
    unsigned n_confirmations;
} Search;

static void search_free(Search *search) {
    free(search->witness);
    buffer_free(&search->alternatives);
    buffer_free(&search->changes);
}

static int compare_changes(const void *left, const void *right) {
    const Change *a = left, *b = right;

    if (a->first->suspicion != b->first->suspicion)
        return a->first->suspicion < b->first->suspicion ? -1 : 1;
    if (a->first != b->first)
        return a->first < b->first ? -1 : 1;
    return (a->count > b->count) - (a->count < b->count);
}

/* A `super.` alternative is also in the group of its two ids, and stands alone there. */
static void list_changes(Search *search) {
    const Alternative *each = BUFFER_ITEMS(&search->alternatives, Alternative);
    const Alternative *end = each + BUFFER_COUNT(&search->alternatives, Alternative);

    while (each < end) {
        Change group = {.first = each};
        bool is_whole = each->suspicion == SUSPECT_SUPER;
        for (; each < end && each->group == group.first->group; each++, group.count++) {
            Effect effect = witness_effect(search->witness, each->offset, each->to);
            if (!is_whole)
                BUFFER_PUSH(&search->changes, Change, each, 1, .effect = effect);
            group.effect = effect_sum(group.effect, effect);
        }
        if (is_whole || group.count > 1)
            buffer_append(&search->changes, &group, sizeof group);
    }
}

static void write_tried(Search *search, unsigned n_changes, bool forward) {
    for (unsigned i = 0; i < n_changes; i++)
        for (const Alternative *each = search->tried[i]->first;
             each < search->tried[i]->first + search->tried[i]->count; each++)
            store_u32(search->restorer->bytes.data + each->offset, forward ? each->to : each->from);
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

static uint8_t second_byte(uint32_t word) {
    return (uint8_t)(word >> 8);
}

static void fill_buckets(Search *search, size_t count) {
    Change *changes = BUFFER_ITEMS(&search->changes, Change);

    memset(search->buckets, 0, sizeof search->buckets);
    for (Change *change = changes; change < changes + count; change++) {
        const Change **bucket = &search->buckets[second_byte(change->effect.wanted)];
        change->earlier_in_bucket = *bucket;
        *bucket = change;
    }
}

/*
 * The low half of an Adler-32 is a sum of bytes, which a few ids move by a few hundred. So its second byte
 * can be guessed, and that fixes the same byte of the last change's effect on the wanted value.
 */
static bool look_up_third(Search *search, Effect state) {
    uint32_t guess = search->witness->present.adler_low - N_GUESSES / 2 * N_BUCKETS;

    for (unsigned i = 0; i < N_GUESSES; i++, guess += N_BUCKETS) {
        for (const Change *third = search->buckets[second_byte(state.wanted ^ guess)];
             third && third > search->tried[0]; third = third->earlier_in_bucket) {
            search->tried[2] = third;
            if (witness_agrees(search->witness, effect_sum(state, third->effect)) && confirm(search, 3))
                return true;
        }
    }
    return false;
}

/* Each pair of the first `n_paired` changes, with a later one of the first `n_looked_up`. */
static bool try_triples(Search *search, size_t n_paired, size_t n_looked_up) {
    const Change *changes = BUFFER_ITEMS(&search->changes, Change), **tried = search->tried;

    fill_buckets(search, n_looked_up);
    for (tried[0] = changes; tried[0] < changes + n_paired; tried[0]++) {
        Effect state = effect_sum(search->witness->present, tried[0]->effect);
        for (tried[1] = changes; tried[1] < tried[0]; tried[1]++)
            if (look_up_third(search, effect_sum(state, tried[1]->effect)))
                return true;
    }
    return false;
}

static bool try_changes(Search *search) {
    Change *changes = BUFFER_ITEMS(&search->changes, Change);
    size_t count = BUFFER_COUNT(&search->changes, Change), n_suspects = 0;

    qsort(changes, count, sizeof *changes, compare_changes);
    for (unsigned n_changes = 1; n_changes <= MAX_CHANGES; n_changes++)
        if (try_sets(search, n_changes, 0, changes + MIN(count, n_taking_part[n_changes]),
                     search->witness->present))
            return true;
    while (n_suspects < MIN(count, (size_t)MAX_SUSPECTS) &&
           changes[n_suspects].first->suspicion < SUSPECT_ANY)
        n_suspects++;
    return try_triples(search, MIN(count, (size_t)N_FIRST_SUSPECTS), MIN(count, (size_t)MAX_LOOKED_UP)) ||
           try_triples(search, n_suspects, n_suspects);
}

bool search_for_original(Restorer *restorer, uint32_t source_checksum) {
    CLEANUP(search_free) Search search = {.restorer = restorer, .witness = malloc(sizeof(Witness))};

    if (!search.witness)
        return false;
    witness_init(search.witness, bytes_view(restorer->bytes), source_checksum);
    if (witness_agrees(search.witness, search.witness->present))
        return true;
    restorer->restoration->was_exhaustive = list_alternatives(restorer, &search.alternatives) <= MAX_CHANGES;
    if (search.alternatives.failed || !search.alternatives.size)
        return !search.alternatives.failed;
    list_changes(&search);
    if (search.changes.failed)
        return false;
    try_changes(&search);
    return true;
}
