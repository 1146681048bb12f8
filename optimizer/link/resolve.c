#include "optimizer/link/resolve.h"

#include "optimizer/link/members.h"

const char *miss_text(Miss miss) {
    static const char *const texts[] = {
        [MISS_CLASS] = "is missing",
        [MISS_AMBIGUOUS] = "is defined both here and on the boot classpath",
        [MISS_CLASS_ACCESS] = "is not public and is in another package",
        [MISS_MEMBER] = "is missing",
        [MISS_MEMBER_ACCESS] = "is not accessible from this class",
        [MISS_IS_INTERFACE] = "is named through an interface, which takes invoke-interface",
        [MISS_NOT_INTERFACE] = "is named through a class that is not an interface",
        [MISS_IS_STATIC] = "is static, but the instruction is not",
        [MISS_NOT_STATIC] = "is not static, but the instruction is",
        [MISS_IS_ABSTRACT] = "is abstract in a class that is not",
        [MISS_NOT_ABSTRACT] = "is an interface method that is not abstract",
        [MISS_NOT_DIRECT] = "is not a direct method of that class",
    };
    return texts[miss];
}

bool resolver_init(Resolver *resolver, Linker *linker, Error *error) {
    const uint32_t *counts = linker->input.dex.counts;

    *resolver = (Resolver){.linker = linker,
                           .fields = ARENA_NEW(&linker->arena, _Atomic uintptr_t, counts[DEX_FIELDS]),
                           .methods = ARENA_NEW(&linker->arena, _Atomic uintptr_t, counts[DEX_METHODS])};
    return (resolver->fields && resolver->methods) || error_no_memory(error);
}

void resolver_start_in_order(Resolver *resolver) {
    const uint32_t *counts = resolver->linker->input.dex.counts;

    memset(resolver->fields, 0, counts[DEX_FIELDS] * sizeof *resolver->fields);
    memset(resolver->methods, 0, counts[DEX_METHODS] * sizeof *resolver->methods);
    resolver->in_order = true;
}

static const Member *missed(Miss *miss, Miss why) {
    *miss = why;
    return NULL;
}

static bool shares_package_name(Linker *linker, const Class *referrer, const Class *other) {
    return linker_spend(linker, referrer->package_length / NAME_BYTES_A_STEP) &&
           class_package_names_equal(referrer, other);
}

static bool shares_package(Linker *linker, const Class *referrer, const Class *other) {
    return (linker->scope.is_boot_element || other->source == referrer->source) &&
           shares_package_name(linker, referrer, other);
}

TypeRef resolve_type(Linker *linker, const Class *referrer, uint32_t type_index, Miss *miss) {
    TypeRef type = linker_cached_type(linker, type_index);

    if (unlikely(type == TYPE_CACHED_MISSING || type & TYPE_CACHED_AMBIGUOUS)) {
        *miss = type == TYPE_CACHED_MISSING ? MISS_CLASS : MISS_AMBIGUOUS;
        return TYPE_NONE;
    }
    const Class *base = linker_base_class(linker, type);
    if (base->flags & ACC_PUBLIC || base == referrer ||
        (type_dimensions(type) ? shares_package_name(linker, referrer, base)
                               : shares_package(linker, referrer, base)))
        return type;
    *miss = MISS_CLASS_ACCESS;
    return TYPE_NONE;
}

static const Member *search_fields(const Class *class, const Signature *signature) {
    const Member *field = NULL;

    for (; class && !field; class = class->super) {
        field = member_table_find(&class->members[STATIC_FIELDS], signature);
        if (!field)
            field = member_table_find(&class->members[INSTANCE_FIELDS], signature);
        for (uint32_t i = class->n_inherited_interfaces; i < class->n_interfaces && !field; i++)
            field = member_table_find(&class->interfaces[i]->members[STATIC_FIELDS], signature);
    }
    return field;
}

static const Member *search_methods(const Class *class, const Signature *signature) {
    const Member *method = NULL;

    for (; class && !method; class = class->super) {
        method = class_find_virtual(class, signature);
        if (!method)
            method = member_table_find(&class->members[DIRECT_METHODS], signature);
    }
    return method;
}

static const Member *check_static(const Member *member, bool wanted, Miss *miss) {
    if (!member)
        return missed(miss, MISS_MEMBER);
    if (!(member->flags & ACC_STATIC) == wanted)
        return missed(miss, wanted ? MISS_NOT_STATIC : MISS_IS_STATIC);
    return member;
}

static const Member *find_in_interface(const Class *class, const Signature *signature, Miss *miss) {
    const Member *method = class_find_virtual(class, signature);

    for (uint32_t i = 0; i < class->n_interfaces && !method; i++)
        method = class_find_virtual(class->interfaces[i], signature);
    if (!method)
        return missed(miss, MISS_MEMBER);
    return method->flags & ACC_ABSTRACT ? method : missed(miss, MISS_NOT_ABSTRACT);
}

static const Member *find_in_class(const Class *class, bool is_array, Lookup lookup,
                                   const Signature *signature, Miss *miss) {
    const Member *method;

    if (lookup == LOOKUP_DIRECT) {
        method = is_array ? NULL : member_table_find(&class->members[DIRECT_METHODS], signature);
        if (!method)
            *miss = class_find_virtual(class, signature) ? MISS_NOT_DIRECT : MISS_MEMBER;
    } else {
        method = check_static(search_methods(class, signature), lookup == LOOKUP_STATIC, miss);
    }
    if (method && method->flags & ACC_ABSTRACT && !is_array && !(class->flags & ACC_ABSTRACT))
        return missed(miss, MISS_IS_ABSTRACT);
    return method;
}

const Member *resolve_find(Linker *linker, TypeRef named, Lookup lookup, uint32_t id, Miss *miss) {
    bool is_array = type_dimensions(named);
    const Class *class = linker_base_class(linker, is_array ? linker->core[CORE_OBJECT] : named);
    Signature signature = signature_of_id(&linker->input, lookup_table(lookup), id);

    if (!linker_spend(linker, class_count_supertypes(class)))
        return missed(miss, MISS_MEMBER);
    if (signature.table == DEX_FIELDS)
        return check_static(search_fields(class, &signature), lookup == LOOKUP_STATIC_FIELD, miss);
    if (class_is_interface(class) != (lookup == LOOKUP_INTERFACE))
        return missed(miss, class_is_interface(class) ? MISS_IS_INTERFACE : MISS_NOT_INTERFACE);
    if (lookup == LOOKUP_INTERFACE)
        return find_in_interface(class, &signature, miss);
    return find_in_class(class, is_array, lookup, &signature, miss);
}

static const Member *check_access(Linker *linker, const Class *referrer, Lookup lookup, const Member *member,
                                  Miss *miss) {
    if (!member || lookup == LOOKUP_INTERFACE || member->flags & ACC_PUBLIC || member->owner == referrer)
        return member;
    if (member->flags & ACC_PRIVATE)
        return missed(miss, MISS_MEMBER_ACCESS);
    if (member->flags & ACC_PROTECTED && linker_spend(linker, referrer->depth) &&
        class_extends(referrer, member->owner))
        return member;
    return shares_package(linker, referrer, member->owner) ? member : missed(miss, MISS_MEMBER_ACCESS);
}

static TypeRef resolve_owner(Linker *linker, const Class *referrer, Lookup lookup, uint32_t id, Miss *miss) {
    return resolve_type(linker, referrer, dex_member_id(&linker->input.dex, lookup_table(lookup), id).owner,
                        miss);
}

const Member *resolve_afresh(Linker *linker, const Class *referrer, Lookup lookup, uint32_t id, Miss *miss) {
    TypeRef named = resolve_owner(linker, referrer, lookup, id, miss);

    return named ? check_access(linker, referrer, lookup, resolve_find(linker, named, lookup, id, miss), miss)
                 : NULL;
}

static const Member *cell_member(uintptr_t cell) {
    return (const Member *)(cell & ~(uintptr_t)CELL_MARKS);
}

static void remember(Resolver *resolver, _Atomic uintptr_t *cell, uintptr_t outcome) {
    uintptr_t earlier = 0;

    if (resolver->in_order)
        atomic_store_explicit(cell, outcome, memory_order_relaxed);
    else if (!atomic_compare_exchange_strong(cell, &earlier, outcome) &&
             cell_member(earlier) != cell_member(outcome))
        resolver->order_matters = true;
}

const Member *resolve_slowly(Resolver *resolver, const Class *referrer, Lookup lookup, uint32_t id,
                             Miss *miss) {
    Linker *linker = resolver->linker;
    _Atomic uintptr_t *cell =
        &(lookup_table(lookup) == DEX_FIELDS ? resolver->fields : resolver->methods)[id];
    uintptr_t known = atomic_load_explicit(cell, memory_order_acquire);
    const Member *member = cell_member(known);

    if (member && resolver->in_order)
        return check_access(linker, referrer, lookup, member, miss);

    TypeRef named = resolve_owner(linker, referrer, lookup, id, miss);
    if (!named || !member || (known & CELL_LOOKUP) != (lookup & CELL_LOOKUP)) {
        member = named ? resolve_find(linker, named, lookup, id, miss) : NULL;
        bool is_public = member && linker_base_class(linker, named)->flags & ACC_PUBLIC;
        uintptr_t marks = (lookup & CELL_LOOKUP) | (is_public ? CELL_OWNER_IS_PUBLIC : 0);
        remember(resolver, cell, member ? (uintptr_t)member | marks : CELL_FAILED);
    }
    return check_access(linker, referrer, lookup, member, miss);
}
