/* Strings, types, prototypes, and the ids of fields and methods. */
#include "optimizer/check/names.h"
#include "optimizer/check/section.h"

/* Whether all bytes are from 1 to 0x7f. May look at seven bytes more. */
static bool is_plain_ascii(const uint8_t *text, size_t size) {
    const uint64_t ones = 0x0101010101010101, high_bits = ones << 7;
    uint64_t bad = 0, word;

    for (; size >= 8; size -= 8, text += 8) {
        word = load_u64(text);
        bad |= word | (word - ones);
    }
    word = load_u64(text);
    bad |= (word | (word - ones)) & (((uint64_t)1 << 8 * size) - 1);
    return !(bad & high_bits);
}

static bool check_character(Item *item) {
    uint32_t lead = reader_u8(&item->reader);

    if (lead < 0x80)
        return lead || item_fault(item, "it is shorter than its length says");
    if (lead < 0xc0 || lead >= 0xf0)
        return item_fault(item, "a character starts with the byte %#x", lead);

    bool is_long = lead >= 0xe0;
    uint32_t unit = lead & 0x1f;
    for (int n_left = 1 + is_long; n_left > 0; n_left--) {
        uint32_t byte = reader_u8(&item->reader);
        if ((byte & 0xc0) != 0x80)
            return item_fault(item, "a character is cut short by the byte %#x", byte);
        unit = unit << 6 | (byte & 0x3f);
    }
    item->section->has_encoded_nul |= unit == 0;
    return (is_long ? unit >= 0x800 : unit == 0 || unit >= 0x80) ||
           item_fault(item, "U+%04X is encoded in more bytes than it needs", unit);
}

bool check_string_data(Item *item) {
    Reader *reader = &item->reader;
    uint32_t length = reader_uleb(reader);

    if (likely(reader_left(reader) >= (uint64_t)length + 8 && is_plain_ascii(reader->at, length)))
        reader->at += length;
    else
        for (uint32_t i = 0; i < length; i++)
            if (!check_character(item))
                return false;
    return reader_u8(reader) == 0 || item_fault(item, "it is longer than its length says");
}

bool check_string_id(Item *item) {
    if (!check_offset(item, STRING_DATA, reader_u32(&item->reader)))
        return false;
    if (item->index == 0)
        return true;

    const char *before = dex_string(item->dex, item->index - 1), *text = dex_string(item->dex, item->index);
    bool has_nul = item->checker->sections[STRING_DATA].has_encoded_nul;
    int order = strcmp(before, text);
    if (unlikely(has_nul) && (strchr(before, 0xc0) || strchr(text, 0xc0)))
        order = compare_as_utf16(before, text);
    return order < 0 ||
           item_fault(item, "strings are out of order: \"%.100s\" follows \"%.100s\"", text, before);
}

static bool check_name_size(Item *item, const char *name) {
    return strlen(name) <= MAX_NAME_SIZE ||
           item_fault(item, "the name \"%.40s…\" passes the limit of %u bytes", name, MAX_NAME_SIZE);
}

bool check_type_id(Item *item) {
    uint32_t string = reader_u32(&item->reader);
    const char *descriptor = dex_string(item->dex, string);

    if (!check_index(item, DEX_STRINGS, string) || !check_name_size(item, descriptor))
        return false;
    if (!is_descriptor(descriptor))
        return item_fault(item, "\"%.200s\" is not a valid type descriptor", descriptor);
    return item->index == 0 || load_u32(dex_item(item->dex, DEX_TYPES, item->index - 1)) < string ||
           item_fault(item, "types are out of order at %.200s", descriptor);
}

bool check_type_list(Item *item) {
    TypeList list;

    list.items = item_take_list(item, 2, &list.count);
    for (uint32_t i = 0; list.items && i < list.count; i++)
        if (!check_index(item, DEX_TYPES, type_list_at(list, i)))
            return false;
    return true;
}

static char shorty_letter(const Dex *dex, uint32_t type) {
    char letter = *dex_descriptor(dex, type);
    return letter == '[' ? 'L' : letter;
}

static bool shorty_fits(const Dex *dex, Proto proto) {
    const char *shorty = dex_string(dex, proto.shorty);

    if (!*shorty || *shorty++ != shorty_letter(dex, proto.return_type))
        return false;
    for (uint32_t i = 0; i < proto.parameters.count; i++, shorty++)
        if (!*shorty || *shorty == 'V' || *shorty != shorty_letter(dex, type_list_at(proto.parameters, i)))
            return false;
    return !*shorty;
}

static bool proto_precedes(Proto a, Proto b) {
    if (a.return_type != b.return_type)
        return a.return_type < b.return_type;
    for (uint32_t i = 0; i < a.parameters.count && i < b.parameters.count; i++)
        if (type_list_at(a.parameters, i) != type_list_at(b.parameters, i))
            return type_list_at(a.parameters, i) < type_list_at(b.parameters, i);
    return a.parameters.count < b.parameters.count;
}

bool check_proto_id(Item *item) {
    Proto proto = dex_proto(item->dex, item->index);

    reader_take(&item->reader, 8);
    if (!check_index(item, DEX_STRINGS, proto.shorty) || !check_index(item, DEX_TYPES, proto.return_type) ||
        !check_optional_offset(item, TYPE_LISTS, reader_u32(&item->reader)) ||
        !item_count_listed(item, proto.parameters.count))
        return false;
    if (!shorty_fits(item->dex, proto))
        return item_fault(item, "the shorty \"%.100s\" does not fit its types",
                          dex_string(item->dex, proto.shorty));
    return item->index == 0 || proto_precedes(dex_proto(item->dex, item->index - 1), proto) ||
           item_fault(item, "prototypes are out of order");
}

static bool check_member_name(Item *item, MemberId id) {
    if (!item_need_seen(item, item->dex->counts[DEX_STRINGS]))
        return false;
    if (!bitset_add(item->section->seen, id.name))
        return true;

    const char *name = dex_string(item->dex, id.name);
    if (!is_member_name(name))
        return item_fault(item, "the name \"%.200s\" in %.200s has a character that a DEX does not allow",
                          name, dex_descriptor(item->dex, id.owner));
    return check_name_size(item, name);
}

static uint64_t sort_key(MemberId id) {
    return (uint64_t)id.owner << 48 | (uint64_t)id.name << 16 | id.type;
}

static bool check_member_id(Item *item, DexTableKind table) {
    MemberId id = dex_member_id(item->dex, table, item->index);
    MemberId before = dex_member_id(item->dex, table, item->index - 1);

    reader_take(&item->reader, dex_item_size(table));
    if (!check_index(item, DEX_TYPES, id.owner) || !check_index(item, DEX_STRINGS, id.name) ||
        !check_index(item, table == DEX_FIELDS ? DEX_TYPES : DEX_PROTOS, id.type) ||
        !check_member_name(item, id))
        return false;

    const char *owner = dex_descriptor(item->dex, id.owner);
    if (*owner != 'L' && (*owner != '[' || table == DEX_FIELDS))
        return item_fault(item, "its owner %.200s is not a class", owner);
    return item->index == 0 || sort_key(before) < sort_key(id) ||
           item_fault(item, "the ids are out of order");
}

bool check_field_id(Item *item) {
    uint32_t type = dex_member_id(item->dex, DEX_FIELDS, item->index).type;

    return check_member_id(item, DEX_FIELDS) &&
           (*dex_descriptor(item->dex, type) != 'V' || item_fault(item, "its type is void"));
}

bool check_method_id(Item *item) {
    return check_member_id(item, DEX_METHODS);
}
