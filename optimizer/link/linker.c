#include "optimizer/link/linker.h"

#include "optimizer/bounds.h"
#include "optimizer/link/boot-elements.h"
#include "optimizer/link/build.h"
#include "optimizer/link/keys.h"
#include "optimizer/odex/lookup.h"

enum { NO_NUMBER = 0 };

#define PRIMITIVE(letter) \
    [NUMBER_##letter] = { \
        .number = NUMBER_##letter, .flags = ACC_PUBLIC | ACC_FINAL | ACC_ABSTRACT, .descriptor = #letter}
static const Class primitives[FIRST_CLASS_NUMBER] = {
    PRIMITIVE(Z), PRIMITIVE(B), PRIMITIVE(S), PRIMITIVE(C), PRIMITIVE(I),
    PRIMITIVE(F), PRIMITIVE(V), PRIMITIVE(J), PRIMITIVE(D),
};
static const Class abandoned = {.descriptor = "", .fault = LINK_ABANDONED};

bool linker_init(Linker *linker, LinkScope scope, const Dex *dex, Bytes lookup, Error *error) {
    linker->scope = scope;
    linker->input.lookup = lookup;
    if (!class_source_init(&linker->input, scope.boot, scope.n_boot, dex, &linker->arena, error))
        return false;
    linker->n_classes = linker->input.first_number + dex->counts[DEX_CLASSES];
    linker->classes = ARENA_NEW(&linker->arena, _Atomic(const Class *), linker->n_classes);
    linker->types = ARENA_NEW(&linker->arena, _Atomic uint32_t, dex->counts[DEX_TYPES]);
    linker->supertypes = ARENA_NEW(&linker->arena, _Atomic uint32_t, dex->counts[DEX_TYPES]);
    if (!linker->classes || !linker->types || !linker->supertypes)
        return error_no_memory(error);
    for (uint32_t number = NUMBER_Z; number < FIRST_CLASS_NUMBER; number++)
        atomic_init(&linker->classes[number], &primitives[number]);
    keys_compute_all(&linker->input);
    return true;
}

void linker_free(Linker *linker) {
    arena_free(&linker->arena);
}

void linker_abandon(Linker *linker, const Error *error) {
    if (!atomic_exchange(&linker->failed, true))
        linker->error = *error;
}

bool linker_spend_much(Linker *linker, uint64_t n_steps) {
    Error error;

    if (linker->failed || atomic_fetch_add(&linker->work, n_steps) + n_steps <= MAX_LINK_WORK)
        return !linker->failed;
    error_set(&error, ERROR_INPUT, "it passes the linker's limit on the work that one file may take");
    linker_abandon(linker, &error);
    return false;
}

bool linker_check(const Linker *linker, Error *error) {
    if (linker->failed)
        *error = linker->error;
    return !linker->failed;
}

static uint32_t find_in(const ClassSource *source, const LookupKey *key) {
    uint32_t index = source->lookup.size ? lookup_find(source->lookup, &source->dex, key) : DEX_NO_INDEX;

    return index == DEX_NO_INDEX ? NO_NUMBER : source->first_number + index;
}

static uint32_t find_in_boot(const Linker *linker, const LookupKey *key) {
    uint32_t number = NO_NUMBER;

    for (size_t i = 0; i < linker->scope.n_boot && number == NO_NUMBER; i++)
        number = find_in(linker->scope.boot->elements[i], key);
    return number;
}

static uint32_t find_number(const Linker *linker, const char *descriptor) {
    LookupKey key = lookup_key(descriptor);
    uint32_t number = find_in_boot(linker, &key);

    return number != NO_NUMBER ? number : find_in(&linker->input, &key);
}

static const ClassSource *source_of(const Linker *linker, uint32_t number) {
    const ClassSource *source = &linker->input;

    while (number < source->first_number)
        source = linker->scope.boot->elements[source->position - 1];
    return source;
}

/* The first to publish wins, and everyone uses the winner. */
static const Class *publish(_Atomic(const Class *) *cell, const Class *class) {
    const Class *earlier = NULL;

    return atomic_compare_exchange_strong(cell, &earlier, class) ? class : earlier;
}

/* A class that was linked for this input, or for an earlier one from elements that this one sees too. */
static const Class *already_linked(Linker *linker, uint32_t number) {
    const Class *class = atomic_load_explicit(&linker->classes[number], memory_order_acquire);
    if (class || number >= linker->input.first_number)
        return class;

    const ClassSource *source = source_of(linker, number);
    class = atomic_load_explicit(&source->kept[number - source->first_number], memory_order_acquire);
    return class && class->reach < linker->scope.n_boot ? publish(&linker->classes[number], class) : NULL;
}

/* A class that waits for its supertypes. Those found so far are the last entries of the `found` stack. */
typedef struct Pending {
    uint32_t number, n_found;
    const ClassSource *source;
    ClassDef def;
    LinkFault fault;
    const char *culprit;
} Pending;

/* Stacks in place of recursion, so that no hierarchy can exhaust a thread's own. */
typedef struct Descent {
    Linker *linker;
    Buffer pending, found;
} Descent;

static void descent_free(Descent *descent) {
    buffer_free(&descent->pending);
    buffer_free(&descent->found);
}

/* The descent is the same each time that it meets a class, so on a cycle the stack repeats itself. */
static void descend_to(Descent *descent, uint32_t number) {
    const ClassSource *source = source_of(descent->linker, number);
    size_t depth = BUFFER_COUNT(&descent->pending, Pending);

    if (depth && BUFFER_ITEMS(&descent->pending, Pending)[depth / 2].number == number) {
        BUFFER_ITEMS(&descent->pending, Pending)[depth - 1].fault = LINK_CYCLE;
        return;
    }
    BUFFER_PUSH(&descent->pending, Pending, .number = number, .source = source,
                .def = dex_class_def(&source->dex, number - source->first_number));
}

static uint32_t next_supertype(const Pending *pending) {
    TypeList interfaces = dex_type_list(&pending->source->dex, pending->def.interfaces_offset);
    bool has_super = pending->def.superclass != DEX_NO_INDEX;

    if (has_super && pending->n_found == 0)
        return pending->def.superclass;
    uint32_t position = pending->n_found - has_super;
    return position < interfaces.count ? type_list_at(interfaces, position) : DEX_NO_INDEX;
}

/* The input's names are looked up once, so that the work counted does not depend on the order of its classes.
 */
static uint32_t number_of_supertype(Linker *linker, const ClassSource *source, uint32_t type) {
    if (source != &linker->input || type >= source->dex.counts[DEX_TYPES]) {
        const char *descriptor = dex_descriptor(&source->dex, type);
        return linker_spend(linker, strlen(descriptor) / NAME_BYTES_A_STEP) ? find_number(linker, descriptor)
                                                                            : NO_NUMBER;
    }
    uint32_t known = atomic_load_explicit(&linker->supertypes[type], memory_order_relaxed);
    if (!known) {
        known = find_number(linker, dex_descriptor(&source->dex, type)) + 1;
        atomic_store_explicit(&linker->supertypes[type], known, memory_order_relaxed);
    }
    return known - 1;
}

static void look_for_supertype(Descent *descent, Pending *pending, uint32_t type) {
    uint32_t number = number_of_supertype(descent->linker, pending->source, type);
    const Class *class = number == NO_NUMBER ? NULL : already_linked(descent->linker, number);

    if (class && !class->fault) {
        BUFFER_PUSH(&descent->found, const Class *, class);
        pending->n_found++;
    } else if (class && class->fault == LINK_CYCLE) {
        pending->fault = LINK_CYCLE;
    } else if (class || number == NO_NUMBER) {
        pending->fault = class ? LINK_SUPERTYPE_BROKEN : LINK_SUPERTYPE_MISSING;
        pending->culprit = dex_descriptor(&pending->source->dex, type);
    } else {
        descend_to(descent, number);
    }
}

static bool check_bounds(Linker *linker, const Class *class, Error *error) {
    bool is_too_large = linker->linked_bytes + class->linear_alloc > MAX_LINKED_BYTES;

    if (is_too_large && linker->scope.profile->linear_alloc_limit >= MAX_LINKED_BYTES)
        return error_refuse(error, "the tables of its classes pass the limit of %zu MiB",
                            MAX_LINKED_BYTES / MIB);
    if (is_too_large)
        return error_refuse(
            error, "its classes need more than %zu bytes of LinearAlloc, where Android %s has %u",
            MAX_LINKED_BYTES, linker->scope.profile->name, linker->scope.profile->linear_alloc_limit);
    if (class->height > MAX_HIERARCHY_DEPTH)
        return error_refuse(error, "the class hierarchy is deeper than the limit of %u", MAX_HIERARCHY_DEPTH);
    for (unsigned list = 0; list < N_MEMBER_TABLES; list++)
        if (class->members[list].overflows)
            return error_refuse(error,
                                "the hashes of the members of %.200s collide more than the limit of %u times",
                                class->descriptor, MAX_MEMBER_PROBES);
    return class->fault != LINK_ABANDONED || error_no_memory(error);
}

static bool build_pending(Linker *linker, const Pending *pending, const Class *const *supertypes,
                          Error *error) {
    const ClassSource *source = pending->source;
    uint32_t reach = pending->fault ? linker->input.position : source->position;
    for (uint32_t i = 0; i < pending->n_found; i++)
        reach = MAX(reach, supertypes[i]->reach);

    bool is_kept = reach < linker->scope.n_boot;
    bool has_super = pending->n_found && pending->def.superclass != DEX_NO_INDEX;
    Arena *arena = is_kept ? &linker->scope.boot->arena : &linker->arena;
    Class *class = ARENA_NEW(arena, Class, 1);
    if (!class)
        return error_no_memory(error);
    *class = (Class){.number = pending->number,
                     .source = source,
                     .reach = reach,
                     .in_app = source->in_app,
                     .fault = pending->fault,
                     .culprit = pending->culprit,
                     .super = has_super ? supertypes[0] : NULL};

    ClassBuilder builder = {.linker = linker,
                            .profile = linker->scope.profile,
                            .arena = arena,
                            .class = class,
                            .listed = supertypes + has_super,
                            .n_listed = pending->n_found - has_super};
    class_build(&builder, pending->def);
    if (!check_bounds(linker, class, error))
        return false;
    const Class *winner =
        is_kept ? publish(&source->kept[class->number - source->first_number], class) : class;
    if (publish(&linker->classes[class->number], winner) == class)
        linker->linked_bytes += class->linear_alloc;
    return true;
}

static bool descent_step(Descent *descent, Error *error) {
    Pending *pending =
        BUFFER_ITEMS(&descent->pending, Pending) + BUFFER_COUNT(&descent->pending, Pending) - 1;
    uint32_t type = pending->fault ? DEX_NO_INDEX : next_supertype(pending);

    if (type != DEX_NO_INDEX) {
        look_for_supertype(descent, pending, type);
        return true;
    }
    descent->pending.size -= sizeof *pending;
    descent->found.size -= pending->n_found * sizeof(const Class *);
    const Class **supertypes =
        BUFFER_ITEMS(&descent->found, const Class *) + BUFFER_COUNT(&descent->found, const Class *);
    return already_linked(descent->linker, pending->number) ||
           build_pending(descent->linker, pending, supertypes, error);
}

static bool link_with_supertypes(Linker *linker, uint32_t number, Error *error) {
    CLEANUP(descent_free) Descent descent = {.linker = linker};

    buffer_reserve(&descent.found, 0);
    descend_to(&descent, number);
    while (!descent.pending.failed && !descent.found.failed) {
        if (descent.pending.size == 0)
            return true;
        if (!descent_step(&descent, error))
            return false;
    }
    return error_no_memory(error);
}

const Class *linker_link(Linker *linker, uint32_t number) {
    const Class *class = already_linked(linker, number);
    Error error;

    if (class || linker->failed)
        return class ? class : &abandoned;
    if (link_with_supertypes(linker, number, &error))
        return already_linked(linker, number);
    linker_abandon(linker, &error);
    return &abandoned;
}

const Class *linker_find(Linker *linker, const char *descriptor) {
    uint32_t number = find_number(linker, descriptor);

    return number == NO_NUMBER ? NULL : linker_class(linker, number);
}

static uint32_t find_type(Linker *linker, const char *descriptor) {
    uint32_t n_dimensions = 0;

    for (; *descriptor == '[' && n_dimensions < UINT8_MAX; descriptor++)
        n_dimensions++;
    if (*descriptor != 'L') {
        const char *letters = PRIMITIVE_LETTERS, *letter = *descriptor ? strchr(letters, *descriptor) : NULL;
        return letter ? type_ref(NUMBER_Z + (uint32_t)(letter - letters), n_dimensions) : TYPE_CACHED_MISSING;
    }

    LookupKey key = lookup_key(descriptor);
    uint32_t in_boot = find_in_boot(linker, &key), in_input = find_in(&linker->input, &key);
    uint32_t number = in_boot != NO_NUMBER ? in_boot : in_input;
    if (number == NO_NUMBER || linker_class(linker, number)->fault)
        return TYPE_CACHED_MISSING;
    bool is_ambiguous = in_boot != NO_NUMBER && in_input != NO_NUMBER && n_dimensions == 0 &&
                        !linker->scope.profile->resolves_boot_duplicates &&
                        !linker_class(linker, number)->in_app;
    return type_ref(number, n_dimensions) | (is_ambiguous ? TYPE_CACHED_AMBIGUOUS : 0);
}

uint32_t linker_cache_type(Linker *linker, uint32_t type_index) {
    uint32_t cached = find_type(linker, dex_descriptor(&linker->input.dex, type_index));

    atomic_store_explicit(&linker->types[type_index], cached, memory_order_relaxed);
    return cached;
}

const Class *linker_class_for_def(Linker *linker, uint32_t def_index) {
    const Dex *dex = &linker->input.dex;
    uint32_t type_index = dex_class_def(dex, def_index).type;
    TypeRef type = linker_type(linker, type_index);

    return type ? linker_base_class(linker, type) : linker_find(linker, dex_descriptor(dex, type_index));
}

bool linker_find_core(Linker *linker, Error *error) {
    static const char *const descriptors[N_CORE_CLASSES] = {
        "Ljava/lang/Object;",    "Ljava/lang/String;",    "Ljava/lang/Class;",
        "Ljava/lang/Throwable;", "Ljava/lang/Cloneable;", "Ljava/io/Serializable;",
    };

    for (CoreClass core = 0; core < N_CORE_CLASSES; core++) {
        const Class *class = linker_find(linker, descriptors[core]);
        if (!linker_check(linker, error))
            return false;
        if (!class || class->fault)
            return error_refuse(error, "no usable core library: %s %s", descriptors[core],
                                class ? "cannot be linked" : "is not on the boot classpath");
        linker->core[core] = class_type(class);
    }
    return true;
}
