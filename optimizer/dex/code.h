/* A code item: its instructions, try items and handler lists. Addresses count 16-bit units. */
#pragma once

#include "optimizer/dex/dex.h"

typedef struct Code {
    uint32_t n_registers, n_ins, n_outs, n_tries, debug_offset, n_units;
    const uint8_t *units, *tries;
    Bytes handlers; /* from the count of lists to the end of the DEX; empty without tries */
    const uint8_t *dex_end;
} Code;

/* False if the instructions or the try items do not lie inside the DEX. */
static inline bool dex_code(const Dex *dex, uint32_t offset, Code *code) {
    Reader reader = reader_at(dex->bytes, offset);
    const uint8_t *header = reader_take(&reader, DEX_CODE_HEADER_SIZE);
    if (unlikely(!header))
        return false;

    *code = (Code){.n_registers = load_u16(header),
                   .n_ins = load_u16(header + 2),
                   .n_outs = load_u16(header + 4),
                   .n_tries = load_u16(header + 6),
                   .debug_offset = load_u32(header + 8),
                   .n_units = load_u32(header + 12),
                   .dex_end = reader.end};
    code->units = reader_take(&reader, 2 * (uint64_t)code->n_units);
    if (code->n_tries) {
        reader_take(&reader, 2 * (code->n_units & 1));
        code->tries = reader_take(&reader, 8 * code->n_tries);
        code->handlers = (Bytes){reader.at, reader_left(&reader)};
    }
    return !reader.failed;
}

static inline uint16_t code_unit(const Code *code, uint32_t address) {
    return load_u16(code->units + 2 * (size_t)address);
}

/* Two units, low one first. */
static inline uint32_t code_u32(const Code *code, uint32_t address) {
    return load_u32(code->units + 2 * (size_t)address);
}

typedef struct TryItem {
    uint32_t start, n_units, handler_offset;
} TryItem;

static inline TryItem code_try(const Code *code, uint32_t index) {
    const uint8_t *item = code->tries + 8 * (size_t)index;
    return (TryItem){load_u32(item), load_u16(item + 4), load_u16(item + 6)};
}

/* A cursor over one handler list. The catch-all comes last, with the type DEX_NO_INDEX. */
typedef struct Handlers {
    Reader reader;
    uint32_t n_typed_left;
    bool catch_all_left;
    uint32_t type, address;
} Handlers;

/* After a list's last handler, `reader` stands at the next list. */
static inline Handlers handlers_at(Reader reader) {
    int32_t size = reader_sleb(&reader);
    return (Handlers){.reader = reader,
                      .n_typed_left = size < 0 ? -(uint32_t)size : (uint32_t)size,
                      .catch_all_left = size <= 0};
}

static inline Handlers code_handlers(const Code *code, TryItem item) {
    return handlers_at(reader_at(code->handlers, item.handler_offset));
}

static inline bool handlers_next(Handlers *handlers) {
    if (handlers->n_typed_left) {
        handlers->n_typed_left--;
        handlers->type = reader_uleb(&handlers->reader);
    } else if (handlers->catch_all_left) {
        handlers->catch_all_left = false;
        handlers->type = DEX_NO_INDEX;
    } else {
        return false;
    }
    handlers->address = reader_uleb(&handlers->reader);
    return !handlers->reader.failed;
}
