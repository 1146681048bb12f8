/* Encoded values, annotations, and the sets and directories that hold them. */
#include "optimizer/check/section.h"

enum { VALUE_ARRAY = 0x1c, VALUE_ANNOTATION = 0x1d, N_VALUE_TYPES = 32, LAST_VISIBILITY = 2 };
enum { FIELD_ENTRIES, METHOD_ENTRIES, PARAMETER_ENTRIES, N_DIRECTORY_LISTS, DIRECTORY_HEADER_SIZE = 16 };

typedef struct ValueType {
    uint8_t n_arguments; /* 0 for an unknown type */
    bool has_bytes, is_index;
    DexTableKind table;
} ValueType;

static const ValueType value_types[N_VALUE_TYPES] = {
    [0x00] = {1, true},
    [0x02] = {2, true},
    [0x03] = {2, true},
    [0x04] = {4, true},
    [0x06] = {8, true},
    [0x10] = {4, true},
    [0x11] = {8, true},
    [0x17] = {4, true, true, DEX_STRINGS},
    [0x18] = {4, true, true, DEX_TYPES},
    [0x19] = {4, true, true, DEX_FIELDS},
    [0x1a] = {4, true, true, DEX_METHODS},
    [0x1b] = {4, true, true, DEX_FIELDS},
    [VALUE_ARRAY] = {1},
    [VALUE_ANNOTATION] = {1},
    [0x1e] = {1},
    [0x1f] = {2},
};

static bool check_value(Item *item, unsigned depth);

static bool check_array(Item *item, unsigned depth) {
    for (uint32_t n_left = reader_uleb(&item->reader); n_left; n_left--)
        if (!check_value(item, depth))
            return false;
    return true;
}

static bool check_elements(Item *item, unsigned depth) {
    int64_t previous = -1;

    if (!check_index(item, DEX_TYPES, reader_uleb(&item->reader)))
        return false;
    for (uint32_t n_left = reader_uleb(&item->reader); n_left; n_left--) {
        uint32_t name = reader_uleb(&item->reader);
        if (name <= previous)
            return item_fault(item, "its elements are repeated or out of order");
        if (!check_index(item, DEX_STRINGS, name) || !check_value(item, depth))
            return false;
        previous = name;
    }
    return true;
}

static bool check_value(Item *item, unsigned depth) {
    unsigned head = reader_u8(&item->reader), code = head % N_VALUE_TYPES, argument = head / N_VALUE_TYPES;
    ValueType type = value_types[code];

    if (argument >= type.n_arguments)
        return item_fault(item, "it holds a value of the unknown type or size %#04x", head);
    if (depth > MAX_VALUE_NESTING)
        return item_fault(item, "its values nest deeper than the limit of %u", MAX_VALUE_NESTING);
    if (code == VALUE_ARRAY || code == VALUE_ANNOTATION)
        return (code == VALUE_ARRAY ? check_array : check_elements)(item, depth + 1);

    const uint8_t *bytes = reader_take(&item->reader, type.has_bytes ? argument + 1 : 0);
    if (!bytes || !type.is_index)
        return bytes;
    uint32_t index = 0;
    for (unsigned i = 0; i <= argument; i++)
        index |= (uint32_t)bytes[i] << 8 * i;
    return check_index(item, type.table, index);
}

bool check_encoded_array(Item *item) {
    return check_array(item, 0);
}

bool check_annotation(Item *item) {
    unsigned visibility = reader_u8(&item->reader);

    if (visibility > LAST_VISIBILITY)
        return item_fault(item, "it has the unknown visibility %u", visibility);
    return check_elements(item, 0);
}

bool check_annotation_set(Item *item) {
    int64_t previous = -1;
    uint32_t count;

    for (const uint8_t *entry = item_take_list(item, 4, &count); entry && count--; entry += 4) {
        if (!check_offset(item, ANNOTATIONS, load_u32(entry)))
            return false;
        Reader annotation = reader_at(item->dex->bytes, load_u32(entry) + 1);
        uint32_t type = reader_uleb(&annotation);
        if (type <= previous)
            return item_fault(item, "it lists %.200s %s", dex_descriptor(item->dex, type),
                              type == previous ? "twice" : "out of order");
        previous = type;
    }
    return true;
}

bool check_annotation_set_list(Item *item) {
    uint32_t count;

    for (const uint8_t *entry = item_take_list(item, 4, &count); entry && count--; entry += 4)
        if (!check_optional_offset(item, ANNOTATION_SETS, load_u32(entry)))
            return false;
    return true;
}

uint32_t annotation_directory_owner(const Dex *dex, uint32_t offset) {
    Reader reader = reader_at(dex->bytes, offset);
    const uint8_t *header = reader_take(&reader, DIRECTORY_HEADER_SIZE);

    for (unsigned list = 0; offset && header && list < N_DIRECTORY_LISTS; list++)
        if (load_u32(header + 4 + 4 * list))
            return dex_member_id(dex, list == FIELD_ENTRIES ? DEX_FIELDS : DEX_METHODS, reader_u32(&reader))
                .owner;
    return DEX_NO_INDEX;
}

static bool check_directory_list(Item *item, unsigned list, uint32_t count, uint32_t owner) {
    DexTableKind table = list == FIELD_ENTRIES ? DEX_FIELDS : DEX_METHODS;
    SectionKind target = list == PARAMETER_ENTRIES ? ANNOTATION_SET_LISTS : ANNOTATION_SETS;
    int64_t previous = -1;

    while (count--) {
        uint32_t member = reader_u32(&item->reader);
        if (!check_index(item, table, member) || !check_offset(item, target, reader_u32(&item->reader)))
            return false;
        if (member <= previous)
            return item_fault(item, "its members are repeated or out of order");
        if (dex_member_id(item->dex, table, member).owner != owner)
            return item_fault(item, "its members belong to more than one class");
        previous = member;
    }
    return true;
}

bool check_annotation_directory(Item *item) {
    uint32_t owner = annotation_directory_owner(item->dex, dex_offset_of(item->dex, item->reader.at));
    const uint8_t *header = reader_take(&item->reader, DIRECTORY_HEADER_SIZE);

    if (!header || !check_optional_offset(item, ANNOTATION_SETS, load_u32(header)))
        return false;
    for (unsigned list = 0; list < N_DIRECTORY_LISTS; list++)
        if (!check_directory_list(item, list, load_u32(header + 4 + 4 * list), owner))
            return false;
    return true;
}
