/* Class definitions, their members, code items and debug information. */
#include "optimizer/check/section.h"
#include "optimizer/dex/code.h"

enum { KNOWN_CLASS_FLAGS = 0x37611, KNOWN_FIELD_FLAGS = 0x50df, KNOWN_METHOD_FLAGS = 0x31dff };
enum { MAX_HANDLERS = 65536, MAX_REGISTERS = 65536, MAX_LIST_ARGUMENTS = 5 };

static bool check_flags(Item *item, uint32_t flags, uint32_t known) {
    const Profile *profile = item->checker->profile;

    return !(flags & ~known) || !profile->refuses_unknown_flags ||
           item_fault(item, "Android %s does not know the access flags %#x", profile->name, flags & ~known);
}

static bool check_is_class(Item *item, uint32_t type) {
    const char *descriptor = dex_descriptor(item->dex, type);

    return check_index(item, DEX_TYPES, type) &&
           (*descriptor == 'L' || item_fault(item, "%.200s is not a class", descriptor));
}

/* `seen` has two bits for each type: defined, and listed by this class. */
static bool check_interfaces(Item *item, TypeList interfaces) {
    if (!item_count_listed(item, interfaces.count))
        return false;
    for (uint32_t i = 0; i < interfaces.count; i++) {
        uint32_t type = type_list_at(interfaces, i);
        if (!check_is_class(item, type))
            return false;
        if (!bitset_add(item->section->seen, 2 * (size_t)type + 1))
            return item_fault(item, "it lists the interface %.200s twice", dex_descriptor(item->dex, type));
    }
    for (uint32_t i = 0; i < interfaces.count; i++)
        bitset_remove(item->section->seen, 2 * (size_t)type_list_at(interfaces, i) + 1);
    return true;
}

static uint32_t class_data_owner(const Dex *dex, uint32_t offset) {
    ClassData data = dex_class_data(dex, offset);

    if (!class_data_next(&data))
        return DEX_NO_INDEX;
    return dex_member_id(dex, member_list_table(data.list), data.id).owner;
}

static bool check_owner(Item *item, const char *what, uint32_t owner, uint32_t type) {
    return owner == DEX_NO_INDEX || owner == type ||
           item_fault(item, "%.200s has the %s of %.200s", dex_descriptor(item->dex, type), what,
                      dex_descriptor(item->dex, owner));
}

bool check_class_def(Item *item) {
    const Dex *dex = item->dex;
    ClassDef def = dex_class_def(dex, item->index);

    reader_take(&item->reader, DEX_CLASS_DEF_SIZE);
    if (!item_need_seen(item, 2 * (size_t)dex->counts[DEX_TYPES]) || !check_is_class(item, def.type))
        return false;
    if (!bitset_add(item->section->seen, 2 * (size_t)def.type))
        return item_fault(item, "%.200s is defined twice", dex_descriptor(dex, def.type));
    return check_flags(item, dex_class_flags(dex, item->index), KNOWN_CLASS_FLAGS) &&
           (def.superclass == DEX_NO_INDEX || check_is_class(item, def.superclass)) &&
           check_optional_index(item, DEX_STRINGS, def.source_file) &&
           check_optional_offset(item, TYPE_LISTS, def.interfaces_offset) &&
           check_optional_offset(item, ANNOTATION_DIRECTORIES, def.annotations_offset) &&
           check_optional_offset(item, CLASS_DATA, def.data_offset) &&
           check_optional_offset(item, ENCODED_ARRAYS, def.static_values_offset) &&
           check_interfaces(item, dex_type_list(dex, def.interfaces_offset)) &&
           check_owner(item, "members", class_data_owner(dex, def.data_offset), def.type) &&
           check_owner(item, "annotations", annotation_directory_owner(dex, def.annotations_offset),
                       def.type);
}

static COLD bool member_fault(Item *item, MemberList list, uint32_t id, const char *fault) {
    char name[400];

    return item_fault(item, "%s %s",
                      dex_member_text(item->dex, member_list_table(list), id, name, sizeof name), fault);
}

static const char *method_fault(MemberList list, uint32_t flags, bool has_code) {
    bool is_direct = flags & (ACC_STATIC | ACC_PRIVATE | ACC_CONSTRUCTOR);
    bool needs_code = !(flags & (ACC_NATIVE | ACC_ABSTRACT));

    if (is_direct != (list == DIRECT_METHODS))
        return is_direct ? "is among the virtual methods, but is direct"
                         : "is among the direct methods, but is virtual";
    if (flags & ACC_SYNCHRONIZED && !(flags & ACC_NATIVE))
        return "has the synchronized flag, which only native methods may have";
    if (needs_code != has_code)
        return has_code ? "is abstract or native, but has code" : "has no code";
    return NULL;
}

static bool note_code(Item *item, uint32_t offset) {
    const Section *code = &item->checker->sections[CODE_ITEMS];

    if (!check_offset(item, CODE_ITEMS, offset) || !item_need_seen(item, (code->limit - code->offset) / 4))
        return false;
    item->section->shares_code |= !bitset_add(item->section->seen, (offset - code->offset) / 4);
    return true;
}

static ALWAYS_INLINE bool check_member(Item *item, const ClassData *member) {
    if (member->list == STATIC_FIELDS && !(member->flags & ACC_STATIC))
        return member_fault(item, member->list, member->id, "is among the static fields, but is not static");
    if (member->list < DIRECT_METHODS)
        return check_flags(item, member->flags, KNOWN_FIELD_FLAGS);

    const char *fault = method_fault(member->list, member->flags, member->code_offset);
    if (fault)
        return member_fault(item, member->list, member->id, fault);
    return check_flags(item, member->flags, KNOWN_METHOD_FLAGS) &&
           (!member->code_offset || note_code(item, member->code_offset));
}

bool check_class_data(Item *item) {
    uint32_t offset = dex_offset_of(item->dex, item->reader.at), owner = DEX_NO_INDEX;
    ClassData member = dex_class_data(item->dex, offset);

    while (class_data_next(&member)) {
        DexTableKind table = member_list_table(member.list);
        uint32_t member_owner = dex_member_id(item->dex, table, member.id).owner;

        if (!check_index(item, table, member.id) || !check_member(item, &member))
            return false;
        if (owner != DEX_NO_INDEX && owner != member_owner)
            return member_fault(item, member.list, member.id, "is among the members of another class");
        owner = member_owner;
    }
    item->reader = member.reader;
    return true;
}

static bool check_handler_list(Item *item, const Code *code) {
    Handlers handlers = handlers_at(item->reader);

    if (handlers.n_typed_left > MAX_HANDLERS)
        return item_fault(item, "a handler list has %u entries", handlers.n_typed_left);
    for (bool typed = handlers.n_typed_left; handlers_next(&handlers); typed = handlers.n_typed_left) {
        if (typed && !check_index(item, DEX_TYPES, handlers.type))
            return false;
        if (handlers.address >= code->n_units)
            return item_fault(item, "a handler at %#x lies outside the code", handlers.address);
    }
    item->reader = handlers.reader;
    return !item->reader.failed;
}

static bool check_tries(Item *item, const Code *code, const uint64_t *list_starts) {
    uint64_t end = 0;

    for (uint32_t i = 0; i < code->n_tries; i++) {
        TryItem try = code_try(code, i);
        if (try.start < end)
            return item_fault(item, "the try blocks overlap or are out of order at %#x", try.start);
        end = (uint64_t)try.start + try.n_units;
        if (try.start >= code->n_units || end > code->n_units)
            return item_fault(item, "the try block at %#x runs past the end of the code", try.start);
        if (!bitset_has(list_starts, try.handler_offset))
            return item_fault(item, "the try block at %#x points at no handler list", try.start);
    }
    return true;
}

static bool check_exception_tables(Item *item, const Code *code) {
    size_t offset = 0;

    if (!item_need_seen(item, UINT16_MAX))
        return false;
    if (code->n_units % 2 && code_unit(code, code->n_units) != 0)
        return item_fault(item, "the padding before the try blocks is not 0");
    item->reader.at = code->handlers.data;

    uint32_t n_lists = reader_uleb(&item->reader);
    if (n_lists == 0 || n_lists >= MAX_HANDLERS)
        return item_fault(item, "it has %u handler lists", n_lists);
    while (n_lists--) {
        offset = (size_t)(item->reader.at - code->handlers.data);
        if (offset <= UINT16_MAX)
            bitset_add(item->section->seen, offset);
        if (!check_handler_list(item, code))
            return false;
    }
    bool valid = check_tries(item, code, item->section->seen);
    memset(item->section->seen, 0, bitset_words(MIN(offset, UINT16_MAX)) * sizeof(uint64_t));
    return valid;
}

bool check_code_item(Item *item) {
    Code code;

    /* Android wants room for two units, even in an item that has fewer. */
    if (reader_left(&item->reader) < DEX_CODE_HEADER_SIZE + 4 ||
        !dex_code(item->dex, dex_offset_of(item->dex, item->reader.at), &code)) {
        reader_fail(&item->reader);
        return false;
    }
    bool fits = code.n_ins <= code.n_registers && code.n_outs <= MAX(code.n_registers, MAX_LIST_ARGUMENTS);
    if (!fits && !item->checker->profile->allows_any_ins_and_outs)
        return item_fault(item, "%u registers cannot hold its %u incoming or %u outgoing words",
                          code.n_registers, code.n_ins, code.n_outs);
    item->reader.at = code.units + 2 * (size_t)code.n_units;
    return !code.n_tries || check_exception_tables(item, &code);
}

/* Android compares types, too, with the size of the string table. */
static ALWAYS_INLINE bool check_debug_names(Item *item, Reader *reader, uint32_t count) {
    while (count--)
        if (!check_optional_index(item, DEX_STRINGS, reader_uleb(reader) - 1))
            return false;
    return true;
}

bool check_debug_info(Item *item) {
    static const struct {
        bool has_number, is_register;
        uint8_t n_names;
    } operands[] = {[1] = {true}, {true},       {true, true, 2},     {true, true, 3},
                    {true, true}, {true, true}, [9] = {.n_names = 1}};
    Reader reader = item->reader;

    reader_uleb(&reader);
    uint32_t n_parameters = reader_uleb(&reader);
    if (n_parameters > MAX_REGISTERS)
        return item_fault(item, "it names %u parameters", n_parameters);
    if (!check_debug_names(item, &reader, n_parameters))
        return false;
    for (uint8_t opcode; (opcode = reader_u8(&reader));) {
        if (opcode >= ARRAY_SIZE(operands))
            continue;
        uint32_t number = operands[opcode].has_number ? reader_uleb(&reader) : 0;
        if (number >= MAX_REGISTERS && operands[opcode].is_register)
            return item_fault(item, "it names the register %u", number);
        if (!check_debug_names(item, &reader, operands[opcode].n_names))
            return false;
    }
    item->reader = reader;
    return true;
}
