#include "optimizer/deodex/candidates.h"

#include "optimizer/link/subtype.h"

enum { N_PLACE_LISTS = 4096 };

static Candidate **hash_list(const CandidateTable *table, TypeRef named, uint32_t place) {
    return &table->by_hash[(named * 0x9e3779b1u + place * 0x85ebca6bu) >> 8 & table->mask];
}

static void note_inlined(Candidates *candidates, const Inlines *inlines, Candidate *candidate,
                         const Member *method) {
    int position = method ? inlines_find(inlines, method) : NOT_INLINE;

    candidate->is_inlined = position != NOT_INLINE;
    if (candidate->is_inlined &&
        (!candidates->inlined[position] || candidate->named == class_type(method->owner)))
        candidates->inlined[position] = candidate;
}

static void add(Candidates *candidates, const Inlines *inlines, DexTableKind kind, uint32_t id) {
    Linker *linker = candidates->resolver->linker;
    CandidateTable *table = candidate_table(candidates, kind);
    Candidate *candidate = &table->by_id[id];
    Miss miss = MISS_CLASS;

    *candidate = (Candidate){.id = id,
                             .named = linker_type(linker, dex_member_id(&linker->input.dex, kind, id).owner)};
    if (!candidate->named)
        return;
    const Member *member = resolve_find(
        linker, candidate->named, kind == DEX_FIELDS ? LOOKUP_INSTANCE_FIELD : LOOKUP_VIRTUAL, id, &miss);
    if (kind == DEX_METHODS && !member && miss == MISS_IS_STATIC) {
        candidate->member = resolve_find(linker, candidate->named, LOOKUP_STATIC, id, &miss);
        note_inlined(candidates, inlines, candidate, candidate->member);
    }
    if (!member)
        return;
    if (kind == DEX_METHODS)
        note_inlined(candidates, inlines, candidate, member);
    candidate->member = member;
    if (member->is_special || id > UINT16_MAX)
        return;

    Candidate **by_hash = hash_list(table, candidate->named, member->place);
    Candidate **by_place = &table->by_place[member->place % N_PLACE_LISTS];
    candidate->next_of_hash = *by_hash;
    candidate->next_of_place = *by_place;
    *by_hash = *by_place = candidate;
}

bool candidates_init(Candidates *candidates, Resolver *resolver, const Inlines *inlines, Error *error) {
    Arena *arena = &resolver->linker->arena;

    *candidates = (Candidates){.resolver = resolver};
    for (DexTableKind kind = DEX_FIELDS; kind <= DEX_METHODS; kind++) {
        CandidateTable *table = candidate_table(candidates, kind);
        uint32_t count = resolver->linker->input.dex.counts[kind];

        while (table->mask < MIN(count, UINT16_MAX))
            table->mask = 2 * table->mask + 1;
        table->by_id = ARENA_NEW(arena, Candidate, count);
        table->by_hash = ARENA_NEW(arena, Candidate *, table->mask + 1);
        table->by_place = ARENA_NEW(arena, Candidate *, N_PLACE_LISTS);
        if (!table->by_id || !table->by_hash || !table->by_place)
            return error_no_memory(error);
        while (count--)
            add(candidates, inlines, kind, count);
    }
    return true;
}

Opcode plain_field_opcode(Rule rule, const char *descriptor) {
    enum { N_KINDS = OP_IPUT - OP_IGET };
    static const uint8_t kinds[128] = {
        ['J'] = 1, ['D'] = 1, ['L'] = 2, ['['] = 2, ['Z'] = 3, ['B'] = 4, ['C'] = 5, ['S'] = 6};

    return OP_IGET + N_KINDS * (rule - RULE_IGET) + kinds[*descriptor & 0x7f];
}

const OpcodeInfo *plain_instruction(const Dex *dex, const Quickened *quickened, const Candidate *candidate) {
    const OpcodeInfo *info = quickened->info;

    if (quickened_table(quickened) == DEX_FIELDS) {
        const char *descriptor = dex_descriptor(dex, dex_member_id(dex, DEX_FIELDS, candidate->id).type);
        return &dalvik_opcodes[plain_field_opcode(info->rule == RULE_IGET_QUICK ? RULE_IGET : RULE_IPUT,
                                                  descriptor)];
    }
    Opcode first = info->format == F3RC ? OP_INVOKE_VIRTUAL_RANGE : OP_INVOKE_VIRTUAL;
    return &dalvik_opcodes[first + (info->rule == RULE_SUPER_QUICK)];
}

static uint32_t count_argument_words(const Dex *dex, uint32_t method) {
    const char *shorty = dex_string(dex, dex_proto(dex, dex_member_id(dex, DEX_METHODS, method).type).shorty);
    uint32_t n_words = 1;

    while (*++shorty)
        n_words += *shorty == 'J' || *shorty == 'D' ? 2 : 1;
    return n_words;
}

static bool has_same_shape(const Dex *dex, const Quickened *quickened, const Candidate *candidate) {
    if (quickened_table(quickened) == DEX_METHODS)
        return count_argument_words(dex, candidate->id) == quickened->n_words;

    Operand quick = quickened->info->operands[0],
            plain = plain_instruction(dex, quickened, candidate)->operands[0];
    return quick == plain || (quick == OPERAND_N && plain < OPERAND_N);
}

/* Whether quickening the id gives this instruction. */
static bool quickens_to(Candidates *candidates, const Quickened *quickened, const Candidate *candidate) {
    Lookup lookup = quickened_table(quickened) == DEX_FIELDS ? LOOKUP_INSTANCE_FIELD : LOOKUP_VIRTUAL;
    const Linker *linker = candidates->resolver->linker;

    if (candidate->member->place != quickened->place ||
        (candidate->is_inlined && quickened->info->rule != RULE_SUPER_QUICK))
        return false;
    return has_same_shape(&linker->input.dex, quickened, candidate) &&
           resolve_member(candidates->resolver, quickened->referrer, lookup, candidate->id, &(Miss){0});
}

/* An array and an interface have the methods of Object. */
static TypeRef type_above(Linker *linker, TypeRef type) {
    const Class *super = linker_base_class(linker, type)->super;

    if (type_dimensions(type))
        return linker->core[CORE_OBJECT];
    return super ? class_type(super) : TYPE_NONE;
}

/* Direct methods have no slot. A virtual call reaches one only in dead code, or on Android 2.2. */
static bool has_place(const Candidate *candidate) {
    return candidate->member->list != DIRECT_METHODS;
}

Candidate *next_candidate_above(Candidates *candidates, const Quickened *quickened, TypeRef *type) {
    const CandidateTable *table = candidate_table(candidates, quickened_table(quickened));

    while (*type) {
        TypeRef named = *type;
        *type = type_above(candidates->resolver->linker, named);
        for (Candidate *each = *hash_list(table, named, quickened->place); each; each = each->next_of_hash)
            if (each->named == named && has_place(each) && quickens_to(candidates, quickened, each))
                return each;
    }
    return NULL;
}

Candidate *next_candidate(Candidates *candidates, const Quickened *quickened, Candidate *previous) {
    const CandidateTable *table = candidate_table(candidates, quickened_table(quickened));
    Candidate *each = previous ? previous->next_of_place : table->by_place[quickened->place % N_PLACE_LISTS];

    while (each && !quickens_to(candidates, quickened, each))
        each = each->next_of_place;
    return each;
}

/* The id may also name a subclass: the verifier asks only that the object has the member. */
Candidate *best_candidate(Candidates *candidates, const Quickened *quickened, TypeRef type) {
    Candidate *candidate = next_candidate_above(candidates, quickened, &(TypeRef){type});

    if (candidate)
        return candidate;
    while ((candidate = next_candidate(candidates, quickened, candidate)))
        if (type_is_subtype(candidates->resolver->linker, type, class_type(candidate->member->owner)))
            return candidate;
    return NULL;
}
