/* A linked class: its members, field offsets, vtable and interfaces. It never changes once published. */
#pragma once

#include <stdatomic.h>

#include "optimizer/dex/dex.h"

typedef struct Class Class;

/* A DEX that defines classes: a boot element, or the input. */
typedef struct ClassSource {
    Dex dex;
    Bytes lookup;
    const char *name;
    uint32_t position;                          /* in the boot classpath; the input comes after all of it */
    uint32_t first_number;                      /* its class definitions are numbered from here */
    bool in_app;                                /* see boot_path_begin_app */
    _Atomic uint32_t *string_keys, *proto_keys; /* see keys.h */
    _Atomic(const Class *) *kept; /* boot classes that are the same for every input that sees all they need */
} ClassSource;

/* Mirandas stand for the interface methods that a class does not implement. */
enum { MIRANDAS = N_MEMBER_LISTS, N_MEMBER_TABLES };

typedef struct Member {
    _Alignas(8) const Class *owner;
    const Dex *dex; /* of `id`; for a miranda, that of the interface */
    uint32_t id, key, flags, code_offset;
    uint32_t place;  /* the offset of an instance field, or the slot of a virtual method; otherwise 0 */
    uint8_t list;    /* a MemberList, or MIRANDAS */
    bool is_special; /* the name starts with '<' */
    bool is_init;    /* the name is "<init>" */
} Member;

typedef struct MemberTable {
    Member *items;
    uint32_t *index; /* open addressing by key, of positions + 1; NULL in a short table */
    uint32_t count;
    uint32_t mask : 31;
    bool overflows : 1; /* a member found no place in the index */
} MemberTable;

typedef enum LinkFault {
    LINKED,
    LINK_NO_SUPERCLASS,
    LINK_ROOT_HAS_SUPERCLASS,
    LINK_SUPERTYPE_MISSING,
    LINK_SUPERTYPE_BROKEN,
    LINK_CYCLE,
    LINK_FINAL_SUPERCLASS,
    LINK_EXTENDS_INTERFACE,
    LINK_SUPERTYPE_INACCESSIBLE,
    LINK_EXTENDS_REFERENCE,
    LINK_NOT_AN_INTERFACE,
    LINK_OVERRIDES_FINAL,
    LINK_IMPLEMENTATION_NOT_PUBLIC,
    LINK_TOO_MANY_METHODS,
    LINK_ABANDONED, /* memory ran out or a limit was passed: the linker holds the error */
} LinkFault;

struct Class {
    uint32_t number, flags;
    uint32_t depth; /* the number of superclasses */
    uint32_t package_length;
    const Class *super;
    const char *descriptor;
    const ClassSource *source; /* NULL for a primitive */

    const Class **interfaces; /* all of them, the inherited ones first */
    uint32_t n_interfaces, n_inherited_interfaces;
    const Member **vtable;
    uint32_t n_slots;
    uint32_t object_size;
    MemberTable members[N_MEMBER_TABLES];

    uint32_t height; /* the longest chain of supertypes */
    uint32_t reach;  /* the latest source of itself and its supertypes */
    uint32_t linear_alloc;
    bool in_app; /* as its source */
    bool is_finalizable;
    bool has_final_field; /* of its own, and not static */
    bool repeats_slots;   /* two slots of the vtable match each other */

    LinkFault fault;
    const char *culprit; /* the supertype or method that the fault is about */
};

static inline bool class_is_interface(const Class *class) {
    return class->flags & ACC_INTERFACE;
}

/* Whether `ancestor` is `class` or one of its superclasses. */
static inline bool class_extends(const Class *class, const Class *ancestor) {
    while (class->depth > ancestor->depth)
        class = class->super;
    return class == ancestor;
}

static inline bool class_implements(const Class *class, const Class *interface) {
    for (uint32_t i = 0; i < class->n_interfaces; i++)
        if (class->interfaces[i] == interface)
            return true;
    return false;
}

/* The most supertypes that a search from this class can visit. */
static inline uint32_t class_count_supertypes(const Class *class) {
    return class->depth + class->n_interfaces;
}

static inline bool class_package_names_equal(const Class *a, const Class *b) {
    return a->package_length == b->package_length && a->in_app == b->in_app &&
           memcmp(a->descriptor, b->descriptor, a->package_length) == 0;
}

static inline DexTableKind member_table_kind(const Member *member) {
    return member_list_table(member->list);
}

static inline MemberId member_id(const Member *member) {
    return dex_member_id(member->dex, member_table_kind(member), member->id);
}

static inline const char *member_name(const Member *member) {
    return dex_string(member->dex, member_id(member).name);
}

/* Says why a class did not link, such as "its supertype Lp/A; is missing". Returns `out`. */
const char *class_fault_text(const Class *class, char *out, size_t size);
