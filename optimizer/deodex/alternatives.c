#include "optimizer/deodex/alternatives.h"

enum { MAX_ALTERNATIVES = 1 << 18, MAX_FOR_A_SITE = 256, NEIGHBOURHOOD = 8 };

typedef enum GroupKind { SAME_FIELD, SAME_METHOD, SUPER_READS, SUPER_WRITES, SAME_SPELLING } GroupKind;

/* The top bits of a method's id are lost, which at worst joins two groups. */
static uint64_t group_of(GroupKind kind, uint32_t method, uint32_t detail) {
    return (uint64_t)(method << 3 | kind) << 32 | detail;
}

static void add(const Restorer *restorer, Buffer *alternatives, uint64_t group, Spelling spelling,
                Suspicion suspicion) {
    BUFFER_PUSH(alternatives, Alternative, group, spelling.offset,
                load_u32(restorer->bytes.data + spelling.offset), spelling.word, suspicion);
}

/*
 * A compiler names the type that it sees, or Object. If the choice is any other class, the object went
 * through a cast or a variable that left no trace.
 */
static bool is_widened(const Restorer *restorer, const Site *site) {
    return site->choice && !site->is_declared && site->choice->named != site->inferred &&
           site->choice->named != restorer->linker.core[CORE_OBJECT];
}

static bool neighbour_is_widened_to(const Restorer *restorer, const Site *site, TypeRef named) {
    const Site *sites = restorer_sites(restorer);
    size_t index = (size_t)(site - sites), end = MIN(index + NEIGHBOURHOOD, restorer_count_sites(restorer));

    for (size_t i = index - MIN(index, (size_t)NEIGHBOURHOOD); i < end; i++)
        if (sites[i].method == site->method && sites[i].inferred == site->inferred &&
            is_widened(restorer, &sites[i]) && sites[i].choice->named == named)
            return true;
    return false;
}

static Suspicion suspicion_of(const Restorer *restorer, const Site *site, const Candidate *other) {
    if (!site->inferred)
        return SUSPECT_ANY;
    if (other->n_uses == 0)
        return SUSPECT_UNUSED_ID;
    if (is_widened(restorer, site) || neighbour_is_widened_to(restorer, site, other->named))
        return SUSPECT_WIDENED;
    return site->rival == other ? SUSPECT_RIVAL : SUSPECT_ANY;
}

static bool may_be_super_field(const Site *site, const Candidate *other) {
    const Class *class = site->quickened.referrer;

    return quickened_table(&site->quickened) == DEX_FIELDS && site->inferred == class_type(class) &&
           class->super && other->named == class_type(class->super);
}

/* Returns how many other ids there are. */
static size_t add_other_ids(Restorer *restorer, Buffer *alternatives, const Site *site) {
    const Quickened *quickened = &site->quickened;
    GroupKind kind = quickened_table(quickened) == DEX_FIELDS ? SAME_FIELD : SAME_METHOD;
    GroupKind super_kind = quickened->info->rule == RULE_IGET_QUICK ? SUPER_READS : SUPER_WRITES;
    TypeRef type = site->inferred;
    Candidate *other = NULL;
    size_t count = 0;

    while (site->choice && count < MAX_FOR_A_SITE &&
           (other = site->inferred ? next_candidate_above(&restorer->candidates, quickened, &type)
                                   : next_candidate(&restorer->candidates, quickened, other))) {
        if (other == site->choice)
            continue;
        Spelling spelling = {site->offset, site_word(restorer, site, other)};
        add(restorer, alternatives, group_of(kind, site->method, site->choice->id << 16 | other->id),
            spelling, suspicion_of(restorer, site, other));
        if (may_be_super_field(site, other))
            add(restorer, alternatives, group_of(super_kind, site->method, 0), spelling, SUSPECT_SUPER);
        count++;
    }
    return count;
}

static int compare_alternatives(const void *left, const void *right) {
    const Alternative *a = left, *b = right;

    if (a->group != b->group)
        return a->group < b->group ? -1 : 1;
    return (a->offset > b->offset) - (a->offset < b->offset);
}

size_t list_alternatives(Restorer *restorer, Buffer *alternatives) {
    const Spelling *spellings = BUFFER_ITEMS(&restorer->spellings, Spelling);
    size_t n_ids = 0;

    for (size_t i = 0; i < restorer_count_sites(restorer) && n_ids < MAX_ALTERNATIVES; i++)
        n_ids += add_other_ids(restorer, alternatives, &restorer_sites(restorer)[i]);
    for (size_t i = 0; i < MIN(BUFFER_COUNT(&restorer->spellings, Spelling), (size_t)MAX_ALTERNATIVES); i++)
        add(restorer, alternatives, group_of(SAME_SPELLING, 0, spellings[i].word & 0xff), spellings[i],
            SUSPECT_SPELLING);
    if (alternatives->size)
        qsort(alternatives->data, BUFFER_COUNT(alternatives, Alternative), sizeof(Alternative),
              compare_alternatives);
    return n_ids;
}
