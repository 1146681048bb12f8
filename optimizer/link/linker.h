/*
 * The classes that one input sees: the boot classpath, then its own. Each is linked on first use, by
 * whichever thread asks; the result depends only on the definitions, so a race wastes work and no more.
 */
#pragma once

#include "base/arena.h"
#include "optimizer/link/boot-path.h"
#include "optimizer/link/class.h"
#include "optimizer/link/type-ref.h"

/* The core classes that the rules name. */
typedef enum CoreClass {
    CORE_OBJECT,
    CORE_STRING,
    CORE_CLASS,
    CORE_THROWABLE,
    CORE_CLONEABLE,
    CORE_SERIALIZABLE,
    N_CORE_CLASSES,
} CoreClass;

typedef struct LinkScope {
    const Profile *profile;
    BootPath *boot;
    size_t n_boot;
    bool is_boot_element; /* a package then spans files */
} LinkScope;

typedef struct Linker {
    LinkScope scope;
    ClassSource input;
    TypeRef core[N_CORE_CLASSES];

    uint32_t n_classes;
    _Atomic(const Class *) *classes; /* by number */
    _Atomic uint32_t *types;         /* by the input's type index: a TypeRef and the marks below */
    _Atomic uint32_t *supertypes;    /* by the same index: the class's number plus one, linked or not */

    /* Once set, results are not to be trusted: lookups report classes as missing. */
    atomic_bool failed;
    Error error;

    /* Threads write these, so they lie far from the tables that all read. */
    atomic_size_t linked_bytes; /* the LinearAlloc of the classes built here */
    _Atomic uint64_t work;      /* see linker_spend */
    _Atomic uint64_t
        verify_work; /* of all verifiers: the sum, and no thread's part of it, decides a refusal */
    Arena arena;
} Linker;

/* For linker_spend. Hashing or comparing so many bytes of a name counts as one step. */
enum { LONGEST_FREE_SEARCH = 32, NAME_BYTES_A_STEP = 8, STEPS_A_CODE_UNIT = 2 };

enum { TYPE_CACHED_MISSING = 1, TYPE_CACHED_AMBIGUOUS = 1 << 30 };

/* `linker` starts zeroed, and is to be freed after failure too. `lookup` is the input's CLKP. */
bool linker_init(Linker *linker, LinkScope scope, const Dex *dex, Bytes lookup, Error *error);
void linker_free(Linker *linker);

/* Fills `core`. Fails if the core library lacks one of them. */
bool linker_find_core(Linker *linker, Error *error);

/* Records the first failure that ends the work on this input. */
void linker_abandon(Linker *linker, const Error *error);

/* False, with the cause, after linker_abandon. Call it when no other thread uses the linker. */
bool linker_check(const Linker *linker, Error *error);

COLD bool linker_spend_much(Linker *linker, uint64_t n_steps);

/*
 * Comes before work that an input can make long and repeat. False, with the linker abandoned, once the file
 * has had its share. Short searches are free, so the threads of a real file seldom meet here.
 */
static inline bool linker_spend(Linker *linker, uint64_t n_steps) {
    return likely(n_steps <= LONGEST_FREE_SEARCH) || linker_spend_much(linker, n_steps);
}

const Class *linker_link(Linker *linker, uint32_t number);
uint32_t linker_cache_type(Linker *linker, uint32_t type_index);

/* Never NULL, but the class may have a fault. */
static inline const Class *linker_class(Linker *linker, uint32_t number) {
    const Class *class = atomic_load_explicit(&linker->classes[number], memory_order_acquire);
    return likely(class) ? class : linker_link(linker, number);
}

static inline const Class *linker_base_class(Linker *linker, TypeRef type) {
    return linker_class(linker, type_number(type));
}

static inline uint32_t linker_cached_type(Linker *linker, uint32_t type_index) {
    uint32_t cached = atomic_load_explicit(&linker->types[type_index], memory_order_relaxed);
    return likely(cached) ? cached : linker_cache_type(linker, type_index);
}

/* The type that a valid index of the input names, or TYPE_NONE if it is missing or does not link. */
static inline TypeRef linker_type(Linker *linker, uint32_t type_index) {
    uint32_t cached = linker_cached_type(linker, type_index);
    return cached == TYPE_CACHED_MISSING ? TYPE_NONE : cached & ~(uint32_t)TYPE_CACHED_AMBIGUOUS;
}

/* The first definition, whether or not it links. NULL if there is none. */
const Class *linker_find(Linker *linker, const char *descriptor);

/* The class that the VM uses for a definition of the input: that one, or a boot class of its name. */
const Class *linker_class_for_def(Linker *linker, uint32_t def_index);

static inline bool linker_is_own(const Linker *linker, const Class *class) {
    return class->source == &linker->input;
}

static inline TypeRef class_type(const Class *class) {
    return type_ref(class->number, 0);
}
