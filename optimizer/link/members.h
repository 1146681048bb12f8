/* Finding a member by name and type, whichever DEX the question comes from. */
#pragma once

#include "base/arena.h"
#include "optimizer/link/class.h"

/* A field or method id without its owner. The key hashes the text, so strings are compared only on a hit. */
typedef struct Signature {
    const Dex *dex;
    DexTableKind table;
    uint32_t id, key;
} Signature;

Signature signature_of_id(const ClassSource *source, DexTableKind table, uint32_t id);

static inline Signature signature_of_member(const Member *member) {
    return (Signature){member->dex, member_table_kind(member), member->id, member->key};
}

bool member_matches(const Member *member, const Signature *signature);

/* The first match in declared order, or NULL. */
const Member *member_table_find(const MemberTable *table, const Signature *signature);

/* Among the class's own virtual methods and mirandas. */
const Member *class_find_virtual(const Class *class, const Signature *signature);

/* Among the class's own methods, by text, with a prototype such as "(II)I". */
const Member *class_find_method_named(const Class *class, const char *name, const char *proto);

/* Makes room for `capacity` members. False if out of memory. */
bool member_table_init(MemberTable *table, Arena *arena, uint32_t capacity);

/* Counts the member that was written after the last one. False if an earlier one matches it. */
bool member_table_commit(MemberTable *table);

/* Fills the four declared lists. False if out of memory. */
bool class_read_members(Class *class, Arena *arena, uint32_t data_offset);
