#include "optimizer/dex/debug-info.h"

enum {
    DBG_END_SEQUENCE,
    DBG_ADVANCE_PC,
    DBG_ADVANCE_LINE,
    DBG_START_LOCAL,
    DBG_START_LOCAL_EXTENDED,
    DBG_END_LOCAL,
    DBG_RESTART_LOCAL,
    DBG_SET_PROLOGUE_END,
    DBG_SET_EPILOGUE_BEGIN,
    DBG_SET_FILE,
    DBG_FIRST_SPECIAL,
};
enum { LINE_BASE = -4, LINE_RANGE = 15, REGISTERS_ON_STACK = 32 };

typedef struct Slot {
    Local local;
    bool live, was_named;
} Slot;

typedef struct Program {
    const Dex *dex;
    const Code *code;
    const DebugVisitor *visitor;
    Reader reader;
    Slot *slots; /* one for each register */
    uint32_t address, line;
} Program;

/* Indexes are stored plus one, so that 0 gives DEX_NO_INDEX. */
static uint32_t read_index(Program *program) {
    return reader_uleb(&program->reader) - 1;
}

static Slot *slot_at(Program *program, uint32_t number) {
    if (number < program->code->n_registers && !program->reader.failed)
        return &program->slots[number];
    reader_fail(&program->reader);
    return NULL;
}

static void end_local(const Program *program, Slot *slot) {
    if (slot->live && program->visitor->local) {
        slot->local.end = program->address;
        program->visitor->local(program->visitor->context, &slot->local);
    }
    slot->live = false;
}

static void start_local(Program *program, Local local) {
    Slot *slot = slot_at(program, local.number);
    if (!slot)
        return;

    end_local(program, slot);
    local.start = program->address;
    *slot = (Slot){local, .live = true, .was_named = local.is_this || local.name != DEX_NO_INDEX};
}

static void read_parameters(Program *program, uint32_t method, uint32_t flags) {
    MemberId id = dex_member_id(program->dex, DEX_METHODS, method);
    TypeList types = dex_proto(program->dex, id.type).parameters;
    uint32_t count = reader_uleb(&program->reader);
    Local local = {.number = program->code->n_registers - program->code->n_ins,
                   .name = DEX_NO_INDEX,
                   .type = id.owner,
                   .signature = DEX_NO_INDEX,
                   .is_this = true};

    if (!(flags & ACC_STATIC)) {
        start_local(program, local);
        local.number++;
    }
    local.is_this = false;
    for (uint32_t i = 0; i < count && !program->reader.failed; i++) {
        if (i == types.count || !slot_at(program, local.number)) {
            reader_fail(&program->reader);
            return;
        }
        local.name = read_index(program);
        local.type = type_list_at(types, i);
        if (local.name != DEX_NO_INDEX)
            start_local(program, local);
        char kind = dex_descriptor(program->dex, local.type)[0];
        local.number += kind == 'J' || kind == 'D' ? 2 : 1;
    }
}

static void read_local(Program *program, bool has_signature) {
    Local local = {.number = reader_uleb(&program->reader)};

    local.name = read_index(program);
    local.type = read_index(program);
    local.signature = has_signature ? read_index(program) : DEX_NO_INDEX;
    start_local(program, local);
}

static void restart_local(Program *program, Slot *slot) {
    if (!slot->was_named || slot->local.type == DEX_NO_INDEX) {
        reader_fail(&program->reader);
    } else if (!slot->live) {
        slot->local.start = program->address;
        slot->live = true;
    }
}

static bool advance(Program *program, uint32_t special) {
    const DebugVisitor *visitor = program->visitor;

    program->address += special / LINE_RANGE;
    program->line += special % LINE_RANGE + (uint32_t)LINE_BASE;
    return !visitor->position || visitor->position(visitor->context, program->address, program->line);
}

/* False at the end of the program. A failed reader gives DBG_END_SEQUENCE. */
static bool step(Program *program) {
    uint32_t opcode = reader_u8(&program->reader);
    Slot *slot;

    switch (opcode) {
    case DBG_END_SEQUENCE:
        return false;
    case DBG_ADVANCE_PC:
        program->address += reader_uleb(&program->reader);
        return true;
    case DBG_ADVANCE_LINE:
        program->line += (uint32_t)reader_sleb(&program->reader);
        return true;
    case DBG_START_LOCAL:
    case DBG_START_LOCAL_EXTENDED:
        read_local(program, opcode == DBG_START_LOCAL_EXTENDED);
        return true;
    case DBG_END_LOCAL:
        if ((slot = slot_at(program, reader_uleb(&program->reader))))
            end_local(program, slot);
        return true;
    case DBG_RESTART_LOCAL:
        if ((slot = slot_at(program, reader_uleb(&program->reader))))
            restart_local(program, slot);
        return true;
    case DBG_SET_FILE:
        read_index(program);
        return true;
    case DBG_SET_PROLOGUE_END:
    case DBG_SET_EPILOGUE_BEGIN:
        return true;
    default:
        return advance(program, opcode - DBG_FIRST_SPECIAL);
    }
}

DebugResult debug_info_visit(const Dex *dex, const Code *code, uint32_t method, uint32_t flags,
                             const DebugVisitor *visitor) {
    if (code->debug_offset == 0)
        return DEBUG_DONE;

    Slot few[REGISTERS_ON_STACK];
    AUTO_FREE Slot *many = NULL;
    if (code->n_registers <= REGISTERS_ON_STACK)
        memset(few, 0, code->n_registers * sizeof *few);
    else if (!(many = calloc(code->n_registers, sizeof *many)))
        return DEBUG_NO_MEMORY;

    Program program = {dex, code, visitor, reader_at(dex->bytes, code->debug_offset), .slots = many ?: few};
    program.line = reader_uleb(&program.reader);
    read_parameters(&program, method, flags);
    while (step(&program))
        continue;

    program.address = code->n_units;
    for (uint32_t number = 0; number < code->n_registers; number++)
        end_local(&program, &program.slots[number]);
    return program.reader.failed ? DEBUG_DAMAGED : DEBUG_DONE;
}
