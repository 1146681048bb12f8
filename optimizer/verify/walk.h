/* What the parts of the verifier share. */
#pragma once

#include "optimizer/verify/verifier.h"

enum {
    STEP_TARGET = 1 << 0,
    STEP_KEPT = 1 << 1,         /* has a stored line once it is reached: a target or a GC point */
    STEP_NO_ENTRY = 1 << 2,     /* ordinary flow must not lead here */
    STEP_BAD_REGISTER = 1 << 3, /* fails only if reached, in the releases with loose static checks */
};

enum { LINE_LANES = 4, WORK_OF_A_STEP = 32, WORK_OF_A_MAP_BYTE = 64, WORK_OF_A_FRESH_BYTE = 8 };
enum { MOST_UNCOUNTED_WORK = 1 << 22 };

/* All return false, having set the failure. `mistyped` returns true for an observer that ignores it. */
COLD bool reject(Verifier *verifier, const char *format, ...) PRINTF_LIKE(2, 3);
COLD bool defer(Verifier *verifier, const char *format, ...) PRINTF_LIKE(2, 3);
COLD bool mistyped(Verifier *verifier, uint32_t reg, const char *needed);
COLD bool mistyped_as(Verifier *verifier, uint32_t reg, RegType needed);
COLD bool unresolved_type(Verifier *verifier, uint32_t type_index, Miss miss);
COLD bool unresolved_member(Verifier *verifier, Lookup lookup, uint32_t id, Miss miss);
COLD bool verifier_out_of_memory(Verifier *verifier);
COLD bool verifier_past_limit(Verifier *verifier, const char *limit);

/* Adds the work to that of the other threads. False once the file has had its share. */
COLD bool verifier_spend_much(Verifier *verifier);

/* For a missing class that makes the VM reject the method, unless it turns up by then. */
#define fail_for_missing_class(verifier) ((verifier)->expects_more_classes ? defer : reject)

/* For messages: a buffer that lives to the end of the enclosing block. */
#define TEXT_BUFFER (char[256]){0}, 256

static inline bool spend(Verifier *verifier, uint64_t work) {
    verifier->work += work;
    return likely(verifier->work <= MOST_UNCOUNTED_WORK) || verifier_spend_much(verifier);
}

typedef struct SwitchTable {
    uint32_t count, targets; /* the address of the first target */
} SwitchTable;

static inline SwitchTable switch_table(const Code *code, uint32_t address) {
    uint32_t count = code_unit(code, address + 1);
    return (SwitchTable){count,
                         address + (code_unit(code, address) == PACKED_SWITCH_TAG ? 4 : 2 + 2 * count)};
}

/* Calls `visit` for each handler of each list, used or not, while it returns true. */
typedef bool HandlerVisitor(Verifier *verifier, const Handlers *handler, void *context);
bool for_each_handler(Verifier *verifier, HandlerVisitor *visit, void *context);

bool decode_steps(Verifier *verifier);
/* Room for one method in one of the verifier's buffers. NULL sets the failure. */
void *verifier_reserve(Verifier *verifier, Buffer *buffer, size_t size);

bool check_statically(Verifier *verifier);
bool walk_method(Verifier *verifier);

/* Sends the current line along an ordinary edge. */
bool branch_to(Verifier *verifier, uint32_t address);

/* NULL if no instruction starts at `address`, which is inside the code. */
static inline Step *step_at(const Verifier *verifier, uint32_t address) {
    return verifier->step_by_address[address];
}

static inline bool starts_instruction(const Verifier *verifier, uint32_t address) {
    return address < verifier->code.n_units && step_at(verifier, address);
}
