/*
 * Locks, which Dalvik does not check. They are orderly if each instruction is always reached with the same
 * registers locked, these stay untouched, and they are released in reverse order on every way out.
 */
#include "optimizer/oat/doubts.h"
#include "optimizer/verify/walk.h"

enum { MAX_LOCK_DEPTH = 31, NOT_REACHED = 0, NO_LOCK = 1, FIRST_LOCK = 2 };

/* What is held is NO_LOCK, or FIRST_LOCK plus the address of the innermost monitor-enter. */
typedef struct Locks {
    Verifier *verifier;
    uint32_t *held; /* before each instruction */
    uint32_t *pending, n_pending;
} Locks;

static uint32_t outer_lock(const Locks *locks, uint32_t lock) {
    return locks->held[lock - FIRST_LOCK];
}

static uint32_t locked_register(const Locks *locks, uint32_t lock) {
    return code_unit(&locks->verifier->code, lock - FIRST_LOCK) >> 8;
}

static bool reach(Locks *locks, uint32_t address, uint32_t held) {
    if (locks->held[address] == NOT_REACHED) {
        locks->held[address] = held;
        locks->pending[locks->n_pending++] = address;
    }
    return locks->held[address] == held ||
           defer(locks->verifier, "the paths that meet at %#x hold different locks", address);
}

static bool reach_handlers(Locks *locks, uint32_t held) {
    Verifier *verifier = locks->verifier;
    const Step *step = step_at(verifier, verifier->address);
    bool catches_all = false;

    if (step->flow & EDGE_THROW) {
        Handlers handlers = handlers_at(reader_at(verifier->code.handlers, step->handler_offset));
        while (handlers_next(&handlers)) {
            catches_all = handlers.type == DEX_NO_INDEX;
            if (!reach(locks, handlers.address, held))
                return false;
        }
    }
    return held == NO_LOCK || catches_all ||
           defer(verifier, "it may throw with a lock held and no catch-all");
}

static bool reach_cases(Locks *locks, uint32_t table_address, uint32_t held) {
    const Verifier *verifier = locks->verifier;
    SwitchTable table = switch_table(&verifier->code, table_address);

    for (uint32_t i = 0; i < table.count; i++)
        if (!reach(locks, verifier->address + code_u32(&verifier->code, table.targets + 2 * i), held))
            return false;
    return true;
}

/* Sets `held` to what is held after the instruction. */
static bool apply(const Locks *locks, const Insn *insn, uint32_t *held) {
    Verifier *verifier = locks->verifier;
    bool enters = insn->info->code == OP_MONITOR_ENTER;
    unsigned depth = 0;

    for (uint32_t lock = *held; lock != NO_LOCK; lock = outer_lock(locks, lock)) {
        uint32_t reg = locked_register(locks, lock);
        if (insn_overwrites(insn, reg) || (enters && insn->a == reg))
            return defer(verifier, "it changes or locks v%u, which holds a lock", reg);
        if (++depth > MAX_LOCK_DEPTH)
            return defer(verifier, "it holds more than %d locks", MAX_LOCK_DEPTH);
    }
    if (enters) {
        *held = FIRST_LOCK + verifier->address;
    } else if (insn->info->code == OP_MONITOR_EXIT) {
        if (*held == NO_LOCK || locked_register(locks, *held) != insn->a)
            return defer(verifier, "v%u is not the register that was locked last", insn->a);
        *held = outer_lock(locks, *held);
    }
    return *held == NO_LOCK || !(insn->info->flow & EDGE_RETURN) ||
           defer(verifier, "it returns with a lock held");
}

/* Releasing a lock that is held cannot throw. */
static bool follow(Locks *locks, uint32_t address) {
    Verifier *verifier = locks->verifier;
    uint32_t before = locks->held[address], after = before;
    Insn insn = step_at(verifier, address)->insn;

    verifier->address = address;
    unsigned flow = insn.info->code == OP_MONITOR_EXIT ? EDGE_NEXT : insn.info->flow;
    return apply(locks, &insn, &after) &&
           (!(flow & EDGE_NEXT) || reach(locks, address + insn.n_units, after)) &&
           (!(flow & EDGE_BRANCH) || reach(locks, address + insn.index, after)) &&
           (!(flow & EDGE_SWITCH) || reach_cases(locks, address + insn.index, after)) &&
           (!(flow & EDGE_THROW) || reach_handlers(locks, before));
}

/* The method has passed the verifier's walk, so every edge leads to an instruction. */
bool has_orderly_locks(Verifier *verifier) {
    AUTO_FREE uint32_t *memory = calloc(verifier->code.n_units, 2 * sizeof *memory);

    if (!memory)
        return verifier_out_of_memory(verifier);
    Locks locks = {verifier, memory, memory + verifier->code.n_units, 0};
    bool is_orderly = reach(&locks, 0, NO_LOCK);
    while (is_orderly && locks.n_pending)
        is_orderly = follow(&locks, locks.pending[--locks.n_pending]);
    return is_orderly;
}
