#include "optimizer/link/members.h"

#include "base/text.h"
#include "optimizer/bounds.h"
#include "optimizer/link/keys.h"

enum { LONGEST_UNINDEXED = 8 };

Signature signature_of_id(const ClassSource *source, DexTableKind table, uint32_t index) {
    MemberId id = dex_member_id(&source->dex, table, index);

    return (Signature){&source->dex, table, index, member_key(source, table, id)};
}

static bool types_equal(const Dex *a, uint32_t a_type, const Dex *b, uint32_t b_type) {
    return text_equal(dex_descriptor(a, a_type), dex_descriptor(b, b_type));
}

static bool protos_equal(const Dex *a, Proto a_proto, const Dex *b, Proto b_proto) {
    if (a_proto.parameters.count != b_proto.parameters.count)
        return false;
    for (uint32_t i = 0; i < a_proto.parameters.count; i++)
        if (!types_equal(a, type_list_at(a_proto.parameters, i), b, type_list_at(b_proto.parameters, i)))
            return false;
    return types_equal(a, a_proto.return_type, b, b_proto.return_type);
}

bool member_matches(const Member *member, const Signature *signature) {
    const Dex *a = member->dex, *b = signature->dex;
    MemberId a_id = member_id(member), b_id = dex_member_id(b, signature->table, signature->id);

    if (a == b)
        return a_id.name == b_id.name && a_id.type == b_id.type;
    if (member->key != signature->key || !text_equal(dex_string(a, a_id.name), dex_string(b, b_id.name)))
        return false;
    if (signature->table == DEX_FIELDS)
        return types_equal(a, a_id.type, b, b_id.type);
    return protos_equal(a, dex_proto(a, a_id.type), b, dex_proto(b, b_id.type));
}

static inline bool is_match(const Member *member, const Signature *signature) {
    return member->key == signature->key && member_matches(member, signature);
}

/* The entry of the index that holds the match, or the empty one where it would go. NULL if too far. */
static inline uint32_t *probe(const MemberTable *table, const Signature *signature) {
    for (uint32_t n_probes = 0; n_probes < MAX_MEMBER_PROBES; n_probes++) {
        uint32_t *entry = &table->index[(signature->key + n_probes) & table->mask];
        if (!*entry || is_match(&table->items[*entry - 1], signature))
            return entry;
    }
    return NULL;
}

const Member *member_table_find(const MemberTable *table, const Signature *signature) {
    if (table->index) {
        const uint32_t *entry = probe(table, signature);
        return entry && *entry ? &table->items[*entry - 1] : NULL;
    }
    for (uint32_t i = 0; i < table->count; i++)
        if (is_match(&table->items[i], signature))
            return &table->items[i];
    return NULL;
}

const Member *class_find_virtual(const Class *class, const Signature *signature) {
    const Member *method = member_table_find(&class->members[VIRTUAL_METHODS], signature);

    return method || !class->members[MIRANDAS].count
               ? method
               : member_table_find(&class->members[MIRANDAS], signature);
}

static bool skip_text(const char **text, const char *start) {
    bool starts = text_starts_with(*text, start);

    *text += starts ? strlen(start) : 0;
    return starts;
}

static bool proto_reads(const Dex *dex, Proto proto, const char *text) {
    if (!skip_text(&text, "("))
        return false;
    for (uint32_t i = 0; i < proto.parameters.count; i++)
        if (!skip_text(&text, dex_descriptor(dex, type_list_at(proto.parameters, i))))
            return false;
    return skip_text(&text, ")") && text_equal(text, dex_descriptor(dex, proto.return_type));
}

const Member *class_find_method_named(const Class *class, const char *name, const char *proto) {
    for (MemberList list = DIRECT_METHODS; list <= VIRTUAL_METHODS; list++) {
        for (uint32_t i = 0; i < class->members[list].count; i++) {
            const Member *method = &class->members[list].items[i];
            if (text_equal(member_name(method), name) &&
                proto_reads(method->dex, dex_proto(method->dex, member_id(method).type), proto))
                return method;
        }
    }
    return NULL;
}

bool member_table_init(MemberTable *table, Arena *arena, uint32_t capacity) {
    size_t n_entries = 0;

    if (capacity == 0)
        return true;
    if (capacity > LONGEST_UNINDEXED)
        n_entries = (size_t)2 << (31 - __builtin_clz(capacity + capacity / 2));
    table->items = arena_array(arena, 1, capacity * sizeof(Member) + n_entries * sizeof(uint32_t));
    if (table->items && n_entries) {
        table->index = (uint32_t *)(table->items + capacity);
        table->mask = (n_entries - 1) & INT32_MAX;
    }
    return table->items;
}

bool member_table_commit(MemberTable *table) {
    Signature signature = signature_of_member(&table->items[table->count]);
    bool is_first;

    if (table->index) {
        uint32_t *entry = probe(table, &signature);
        is_first = !entry || !*entry;
        if (!entry)
            table->overflows = true;
        else if (is_first)
            *entry = table->count + 1;
    } else {
        is_first = !member_table_find(table, &signature);
    }
    table->count++;
    return is_first;
}

bool class_read_members(Class *class, Arena *arena, uint32_t data_offset) {
    const Dex *dex = &class->source->dex;
    ClassData data = dex_class_data(dex, data_offset);

    for (MemberList list = 0; list < N_MEMBER_LISTS; list++)
        if (!member_table_init(&class->members[list], arena, data.counts[list]))
            return false;
    while (class_data_next(&data)) {
        MemberTable *table = &class->members[data.list];
        MemberId id = dex_member_id(dex, member_list_table(data.list), data.id);
        NameKind name = string_key(class->source, id.name) & KEY_NAME_KIND;

        table->items[table->count] = (Member){
            .owner = class,
            .dex = dex,
            .id = data.id,
            .key = member_key(class->source, member_list_table(data.list), id),
            .flags = data.flags,
            .code_offset = data.code_offset,
            .list = (uint8_t)data.list,
            .is_special = name == NAME_INIT || name == NAME_SPECIAL,
            .is_init = name == NAME_INIT,
        };
        class->repeats_slots |= !member_table_commit(table) && data.list == VIRTUAL_METHODS;
        class->has_final_field |= data.list == INSTANCE_FIELDS && data.flags & ACC_FINAL;
        class->is_finalizable |= data.list >= DIRECT_METHODS && name == NAME_FINALIZE &&
                                 proto_reads(dex, dex_proto(dex, id.type), "()V");
    }
    return true;
}
