/* The vtable, the interface table and the mirandas that join the two. */
#include "base/bitset.h"
#include "optimizer/bounds.h"
#include "optimizer/link/build.h"
#include "optimizer/link/members.h"

enum { MAX_SLOTS = 65535, MIRANDA_SCRATCH_STEP = 8, LONGEST_SCANNED_INTERFACE_TABLE = 64 };

static bool charge(ClassBuilder *builder, uint64_t n_items, unsigned item_size) {
    builder->linear_alloc += linear_alloc_block(n_items * item_size);
    return builder->linear_alloc <= MAX_LINKED_BYTES || builder_fail(builder, LINK_ABANDONED, NULL);
}

/* Each method is sought in all superclasses, and in all slots if two of those may match. */
static bool spend_on_searches(ClassBuilder *builder, uint64_t n_methods) {
    const Class *class = builder->class;
    uint64_t length = class->depth + (class->repeats_slots ? (uint64_t) class->n_slots : 0);

    return length <= LONGEST_FREE_SEARCH || builder_spend(builder, n_methods * length);
}

/* Gives the class a vtable of its own, with room for more slots. */
static bool widen_vtable(ClassBuilder *builder, uint32_t n_more) {
    Class *class = builder->class;

    if (n_more == 0)
        return true;
    const Member **vtable = ARENA_NEW(builder->arena, const Member *, (size_t) class->n_slots + n_more);
    if (!vtable)
        return builder_fail(builder, LINK_ABANDONED, NULL);
    if (class->n_slots)
        memcpy(vtable, class->vtable, class->n_slots * sizeof *vtable);
    class->vtable = vtable;
    return true;
}

/* The nearest declaration holds the lowest slot of its signature, so the vtable needs no scan. */
static const Member *find_declared(const Class *class, const Signature *signature) {
    const Member *method = NULL;

    for (; class && !method; class = class->super)
        method = class_find_virtual(class, signature);
    return method;
}

static bool may_override(const Class *class, const Member *method) {
    return method->flags & (ACC_PUBLIC | ACC_PROTECTED) || class_package_names_equal(class, method->owner);
}

/* ART's rule, by which several slots can hold one signature. */
static const Member *find_overridable(Class *class, const Signature *signature) {
    class->repeats_slots = true;
    for (uint32_t slot = 0; slot < class->super->n_slots; slot++)
        if (member_matches(class->vtable[slot], signature) && may_override(class, class->vtable[slot]))
            return class->vtable[slot];
    return NULL;
}

static bool take_slot(ClassBuilder *builder, Member *method) {
    Class *class = builder->class;
    Signature signature = signature_of_member(method);
    const Member *overridden = find_declared(class->super, &signature);

    if (overridden && builder->profile->overrides_within_package &&
        (class->repeats_slots || !may_override(class, overridden)))
        overridden = find_overridable(class, &signature);
    method->place = overridden ? overridden->place : class->n_slots++;
    if (overridden && class->vtable[method->place]->flags & ACC_FINAL)
        return builder_fail(builder, LINK_OVERRIDES_FINAL, member_name(method));
    class->vtable[method->place] = method;
    return true;
}

bool build_vtable(ClassBuilder *builder) {
    Class *class = builder->class;
    MemberTable *methods = &class->members[VIRTUAL_METHODS];

    if (class_is_interface(class)) {
        for (uint32_t i = 0; i < methods->count; i++)
            methods->items[i].place = i;
        return methods->count <= MAX_SLOTS || builder_fail(builder, LINK_TOO_MANY_METHODS, NULL);
    }
    if (class->super) {
        class->vtable = class->super->vtable;
        class->n_slots = class->super->n_slots;
    }
    if (!charge(builder, (uint64_t) class->n_slots + methods->count, DALVIK_POINTER_SIZE) ||
        !spend_on_searches(builder, methods->count) || !widen_vtable(builder, methods->count))
        return false;
    for (uint32_t i = 0; i < methods->count; i++)
        if (!take_slot(builder, &methods->items[i]))
            return false;
    return class->n_slots <= MAX_SLOTS || builder_fail(builder, LINK_TOO_MANY_METHODS, NULL);
}

/* `present` holds the numbers of the entries; a short table has none, and is scanned. */
static void append_interface(Class *class, uint64_t *present, const Class *interface, bool even_if_present) {
    bool is_new = present ? bitset_add(present, interface->number)
                          : even_if_present || !class_implements(class, interface);

    if (is_new || even_if_present)
        class->interfaces[class->n_interfaces++] = interface;
}

static void fill_interface_table(ClassBuilder *builder, uint64_t *present) {
    Class *class = builder->class;

    for (uint32_t i = 0; i < class->n_inherited_interfaces; i++)
        append_interface(class, present, class->super->interfaces[i], true);
    for (uint32_t i = 0; i < builder->n_listed; i++) {
        const Class *listed = builder->listed[i];
        append_interface(class, present, listed, true);
        for (uint32_t j = 0; j < listed->n_interfaces; j++)
            append_interface(class, present, listed->interfaces[j],
                             builder->profile->repeats_inherited_interfaces);
    }
}

bool build_interface_table(ClassBuilder *builder) {
    Class *class = builder->class;
    uint64_t capacity = class->n_inherited_interfaces = class->super ? class->super->n_interfaces : 0;

    for (uint32_t i = 0; i < builder->n_listed; i++)
        capacity += 1 + builder->listed[i]->n_interfaces;
    if (!charge(builder, capacity, DALVIK_INTERFACE_SIZE))
        return false;
    if (builder->n_listed == 0) {
        class->interfaces = class->super ? class->super->interfaces : NULL;
        class->n_interfaces = class->n_inherited_interfaces;
        return true;
    }

    bool is_long = capacity > LONGEST_SCANNED_INTERFACE_TABLE;
    AUTO_FREE uint64_t *present = is_long ? bitset_new(builder->linker->n_classes) : NULL;
    class->interfaces = ARENA_NEW(builder->arena, const Class *, (size_t)capacity);
    if (!class->interfaces || (is_long && !present))
        return builder_fail(builder, LINK_ABANDONED, NULL);
    fill_interface_table(builder, present);
    return true;
}

/* The match in the highest slot, not counting this class's own mirandas. */
static const Member *find_implementation(const Class *class, const Signature *signature) {
    const Member *method = member_table_find(&class->members[VIRTUAL_METHODS], signature);

    if (!method)
        method = find_declared(class->super, signature);
    for (uint32_t slot = class->n_slots; method && class->repeats_slots && slot--;)
        if (member_matches(class->vtable[slot], signature))
            return class->vtable[slot];
    return method;
}

/* Dalvik gathers mirandas in a scratch list that it regrows by steps, and never frees. */
static void charge_scratch(ClassBuilder *builder, uint32_t *scratch_capacity) {
    if (builder->class->members[MIRANDAS].count < *scratch_capacity)
        return;
    *scratch_capacity += MIRANDA_SCRATCH_STEP;
    builder->linear_alloc += linear_alloc_block((uint64_t)*scratch_capacity * DALVIK_POINTER_SIZE);
}

typedef struct MirandaSearch {
    uint32_t n_methods_left, scratch_capacity;
} MirandaSearch;

static bool implement(ClassBuilder *builder, MirandaSearch *search, const Member *wanted) {
    Class *class = builder->class;
    MemberTable *mirandas = &class->members[MIRANDAS];
    Signature signature = signature_of_member(wanted);
    const Member *method = find_implementation(class, &signature);
    uint32_t enough = ACC_PUBLIC | (builder->profile->implementations_must_be_public ? 0 : ACC_ABSTRACT);

    if (method)
        return method->flags & enough ||
               builder_fail(builder, LINK_IMPLEMENTATION_NOT_PUBLIC, member_name(method));
    charge_scratch(builder, &search->scratch_capacity);
    if (!mirandas->items && !member_table_init(mirandas, builder->arena, search->n_methods_left))
        return builder_fail(builder, LINK_ABANDONED, NULL);
    if (member_table_find(mirandas, &signature))
        return true;

    Member *miranda = &mirandas->items[mirandas->count];
    *miranda = *wanted;
    miranda->owner = class;
    miranda->list = MIRANDAS;
    miranda->place = class->n_slots + mirandas->count;
    return member_table_commit(mirandas);
}

static bool give_mirandas_slots(ClassBuilder *builder) {
    Class *class = builder->class;
    const MemberTable *mirandas = &class->members[MIRANDAS];
    uint64_t n_own = class->members[VIRTUAL_METHODS].count,
             n_slots = (uint64_t) class->n_slots + mirandas->count;
    uint64_t first_vtable =
        linear_alloc_block(((class->super ? class->super->n_slots : 0) + n_own) * DALVIK_POINTER_SIZE);
    bool outgrows_vtable = n_slots * DALVIK_POINTER_SIZE + 4 > first_vtable;

    if (!charge(builder, n_own + mirandas->count, DALVIK_METHOD_SIZE) ||
        !charge(builder, outgrows_vtable ? n_slots : 0, DALVIK_POINTER_SIZE) ||
        !widen_vtable(builder, mirandas->count))
        return false;
    for (uint32_t i = 0; i < mirandas->count; i++)
        class->vtable[class->n_slots++] = &mirandas->items[i];
    return true;
}

bool build_mirandas(ClassBuilder *builder) {
    const Class *class = builder->class;
    uint64_t n_methods = 0;

    if (class_is_interface(class))
        return true;
    for (uint32_t i = class->n_inherited_interfaces; i < class->n_interfaces; i++)
        n_methods += class->interfaces[i]->members[VIRTUAL_METHODS].count;
    if (!charge(builder, n_methods, DALVIK_POINTER_SIZE) || !spend_on_searches(builder, n_methods))
        return false;

    MirandaSearch search = {.n_methods_left = (uint32_t)n_methods};
    for (uint32_t i = class->n_inherited_interfaces; i < class->n_interfaces; i++) {
        const MemberTable *methods = &class->interfaces[i]->members[VIRTUAL_METHODS];
        for (uint32_t j = 0; j < methods->count; j++, search.n_methods_left--)
            if (!implement(builder, &search, &methods->items[j]))
                return false;
    }
    return !class->members[MIRANDAS].count || give_mirandas_slots(builder);
}
