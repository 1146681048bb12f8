/* Making one class from its definition and its linked supertypes. */
#pragma once

#include "optimizer/link/linker.h"

typedef struct ClassBuilder {
    Linker *linker;
    const Profile *profile;
    Arena *arena;
    Class *class;
    const Class *const *listed; /* the interfaces that the definition names */
    uint32_t n_listed;
    uint64_t linear_alloc;
} ClassBuilder;

/* Each step returns false after it has set the class's fault. */
static inline bool builder_fail(ClassBuilder *builder, LinkFault fault, const char *culprit) {
    builder->class->fault = fault;
    builder->class->culprit = culprit;
    return false;
}

static inline bool builder_spend(ClassBuilder *builder, uint64_t n_steps) {
    return linker_spend(builder->linker, n_steps) || builder_fail(builder, LINK_ABANDONED, NULL);
}

/* What a block costs in Dalvik's LinearAlloc. */
static inline uint64_t linear_alloc_block(uint64_t n_bytes) {
    return n_bytes ? (n_bytes + 4 + 7) / 8 * 8 : 0;
}

enum { DALVIK_POINTER_SIZE = 4, DALVIK_FIELD_SIZE = 20, DALVIK_METHOD_SIZE = 56, DALVIK_INTERFACE_SIZE = 8 };

/* `class` has its number, source and superclass, and its fault if a supertype is not available. */
void class_build(ClassBuilder *builder, ClassDef def);

bool build_vtable(ClassBuilder *builder);
bool build_interface_table(ClassBuilder *builder);
bool build_mirandas(ClassBuilder *builder);
bool build_field_layout(ClassBuilder *builder);
bool build_art_field_layout(ClassBuilder *builder);
