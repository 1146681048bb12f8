#include "cache/verdict.h"

#include "cache/message.h"

const char *verdict_name(VerdictKind kind) {
    static const char *const names[N_VERDICT_KINDS] = {
        [VERDICT_HEALTHY] = "healthy",
        [VERDICT_PENDING] = "pending",
        [VERDICT_NEEDS_RELOCATION] = "needs-relocation",
        [VERDICT_OTHER_FLAGS] = "other-flags",
        [VERDICT_UNCHECKED] = "unchecked",
        [VERDICT_UNMOUNTED] = "unmounted",
        [VERDICT_BUSY] = "busy",
        [VERDICT_LITTER] = "litter",
        [VERDICT_FOREIGN] = "foreign",
        [VERDICT_STALE] = "stale",
        [VERDICT_STALE_NO_SOURCE] = "stale-no-source",
        [VERDICT_CORRUPT] = "corrupt",
        [VERDICT_TAMPERED] = "tampered",
        [VERDICT_ORPHANED] = "orphaned",
        [VERDICT_PERMISSIONS] = "permissions",
        [VERDICT_IRREGULAR] = "irregular",
        [VERDICT_UNREADABLE] = "unreadable",
        [VERDICT_BOOT] = "boot",
    };
    return names[kind];
}

bool verdict_set(Verdict *verdict, VerdictKind kind, const char *format, ...) {
    va_list arguments;

    va_start(arguments, format);
    message_format(verdict->cause, sizeof verdict->cause, format, arguments);
    va_end(arguments);
    verdict->kind = kind;
    return false;
}
