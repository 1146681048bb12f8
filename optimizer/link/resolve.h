/*
 * Resolving the types, fields and methods that the input's code names.
 *
 * Dalvik remembers the member found for each id, and then skips the search and its tests, for any class
 * and any kind of instruction. So a verdict can depend on what earlier classes did. But if all searches
 * of each id have the same outcome, skipping changes nothing. Classes are therefore first resolved in
 * any order, with each search made in full; if two outcomes differ, `order_matters` is set, and the
 * caller starts again on one thread with resolver_start_in_order.
 */
#pragma once

#include "optimizer/dex/opcode.h"
#include "optimizer/link/linker.h"

/* The low two bits tell apart the kinds of one table. */
typedef enum Lookup {
    LOOKUP_DIRECT,
    LOOKUP_VIRTUAL,
    LOOKUP_STATIC,
    LOOKUP_INTERFACE,
    LOOKUP_INSTANCE_FIELD,
    LOOKUP_STATIC_FIELD,
} Lookup;

typedef enum Miss {
    MISS_CLASS,
    MISS_AMBIGUOUS,
    MISS_CLASS_ACCESS,
    MISS_MEMBER,
    MISS_MEMBER_ACCESS,
    MISS_IS_INTERFACE,
    MISS_NOT_INTERFACE,
    MISS_IS_STATIC,
    MISS_NOT_STATIC,
    MISS_IS_ABSTRACT,
    MISS_NOT_ABSTRACT,
    MISS_NOT_DIRECT,
} Miss;

typedef struct Resolver {
    Linker *linker;
    _Atomic uintptr_t *fields, *methods; /* a cell for each id: the member, and the marks below */
    bool in_order;
    atomic_bool order_matters;
} Resolver;

enum { CELL_FAILED = 1, CELL_LOOKUP = 3, CELL_OWNER_IS_PUBLIC = 4, CELL_MARKS = 7 };

bool resolver_init(Resolver *resolver, Linker *linker, Error *error);
void resolver_start_in_order(Resolver *resolver);

static inline DexTableKind lookup_table(Lookup lookup) {
    return lookup >= LOOKUP_INSTANCE_FIELD ? DEX_FIELDS : DEX_METHODS;
}

/* `rule` is that of a plain field access or call. */
static inline Lookup lookup_for_rule(Rule rule) {
    static const uint8_t lookups[N_RULES] = {
        [RULE_IGET] = LOOKUP_INSTANCE_FIELD,        [RULE_IPUT] = LOOKUP_INSTANCE_FIELD,
        [RULE_SGET] = LOOKUP_STATIC_FIELD,          [RULE_SPUT] = LOOKUP_STATIC_FIELD,
        [RULE_INVOKE_VIRTUAL] = LOOKUP_VIRTUAL,     [RULE_INVOKE_SUPER] = LOOKUP_VIRTUAL,
        [RULE_INVOKE_DIRECT] = LOOKUP_DIRECT,       [RULE_INVOKE_STATIC] = LOOKUP_STATIC,
        [RULE_INVOKE_INTERFACE] = LOOKUP_INTERFACE,
    };
    return lookups[rule];
}

/* `referrer` is a class of the input, and indexes are in range. Failure gives TYPE_NONE or NULL, and `miss`.
 */
TypeRef resolve_type(Linker *linker, const Class *referrer, uint32_t type_index, Miss *miss);

/* The search alone, for no referrer. */
const Member *resolve_find(Linker *linker, TypeRef named, Lookup lookup, uint32_t id, Miss *miss);

/* The search and the access check, without the memo. */
const Member *resolve_afresh(Linker *linker, const Class *referrer, Lookup lookup, uint32_t id, Miss *miss);

const Member *resolve_slowly(Resolver *resolver, const Class *referrer, Lookup lookup, uint32_t id,
                             Miss *miss);

static inline const Member *resolve_member(Resolver *resolver, const Class *referrer, Lookup lookup,
                                           uint32_t id, Miss *miss) {
    _Atomic uintptr_t *cells = lookup_table(lookup) == DEX_FIELDS ? resolver->fields : resolver->methods;
    uintptr_t cell = atomic_load_explicit(&cells[id], memory_order_acquire);
    const Member *member = (const Member *)(cell & ~(uintptr_t)CELL_MARKS);

    if (likely(member && (cell & CELL_LOOKUP) == (lookup & CELL_LOOKUP)) && cell & CELL_OWNER_IS_PUBLIC &&
        (member->flags & ACC_PUBLIC || member->owner == referrer))
        return member;
    return resolve_slowly(resolver, referrer, lookup, id, miss);
}

/* What a failure means, said of the thing named: "is missing". */
const char *miss_text(Miss miss);

static inline bool miss_is_about_class(Miss miss) {
    return miss <= MISS_CLASS_ACCESS;
}
