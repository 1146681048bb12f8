/* Putting a failure into words. */
#include <stdarg.h>
#include <stdio.h>

#include "optimizer/verify/walk.h"

static void record(Verifier *verifier, Verdict verdict, const char *format, va_list arguments) {
    Failure *failure = &verifier->failure;

    failure->verdict = verdict;
    failure->method = verifier->method;
    failure->address = verifier->address;
    failure->at_instruction = verifier->address < verifier->code.n_units;
    failure->is_rewrite = false;
    vsnprintf(failure->reason, sizeof failure->reason, format, arguments);
}

bool reject(Verifier *verifier, const char *format, ...) {
    va_list arguments;

    va_start(arguments, format);
    record(verifier, VERDICT_REJECTED, format, arguments);
    va_end(arguments);
    return false;
}

bool defer(Verifier *verifier, const char *format, ...) {
    va_list arguments;

    va_start(arguments, format);
    record(verifier, VERDICT_DEFERRED, format, arguments);
    va_end(arguments);
    return false;
}

bool mistyped(Verifier *verifier, uint32_t reg, const char *needed) {
    if (verifier->observer && verifier->observer->ignores_type_errors)
        return true;

    char text[256];
    const char *held = reg_text(verifier->linker, verifier->line[reg], text, sizeof text);
    if (reg == verifier->code.n_registers)
        return reject(verifier, "the instruction before leaves %s as its result, but this one needs %s", held,
                      needed);
    bool stands_in = reg_is_class(verifier->line[reg]) &&
                     type_base(verifier->line[reg]) == verifier->linker->core[CORE_OBJECT];
    if (stands_in && verifier->missing_type != DEX_NO_INDEX)
        return fail_for_missing_class(verifier)(
            verifier,
            "v%u holds %s, but the instruction needs %s; Object stands in for %.200s, which is missing", reg,
            held, needed, dex_descriptor(verifier->dex, verifier->missing_type));
    return reject(verifier, "v%u holds %s, but the instruction needs %s", reg, held, needed);
}

bool mistyped_as(Verifier *verifier, uint32_t reg, RegType needed) {
    return mistyped(verifier, reg, reg_text(verifier->linker, needed, TEXT_BUFFER));
}

bool unresolved_type(Verifier *verifier, uint32_t type_index, Miss miss) {
    const char *descriptor = dex_descriptor(verifier->dex, type_index);
    const Class *class =
        miss == MISS_CLASS ? linker_find(verifier->linker, descriptor + strspn(descriptor, "[")) : NULL;

    if (class)
        return defer(verifier, "the class %.250s cannot be linked: %s", descriptor,
                     class_fault_text(class, TEXT_BUFFER));
    return defer(verifier, "the class %.250s %s", descriptor, miss_text(miss));
}

bool unresolved_member(Verifier *verifier, Lookup lookup, uint32_t id, Miss miss) {
    DexTableKind table = lookup_table(lookup);

    if (miss_is_about_class(miss))
        return unresolved_type(verifier, dex_member_id(verifier->dex, table, id).owner, miss);
    return defer(verifier, "the %s %s %s", table == DEX_FIELDS ? "field" : "method",
                 dex_member_text(verifier->dex, table, id, TEXT_BUFFER), miss_text(miss));
}

static bool abandon(Verifier *verifier, const Error *error) {
    linker_abandon(verifier->linker, error);
    return reject(verifier, "%.500s", error->message);
}

bool verifier_out_of_memory(Verifier *verifier) {
    Error error;

    error_no_memory(&error);
    return abandon(verifier, &error);
}

bool verifier_past_limit(Verifier *verifier, const char *limit) {
    Error error;

    error_set(&error, ERROR_INPUT,
              "%s, with %u registers and %u code units, passes the verifier's limit on %s",
              dex_member_text(verifier->dex, DEX_METHODS, verifier->method->id, TEXT_BUFFER),
              verifier->code.n_registers, verifier->code.n_units, limit);
    return abandon(verifier, &error);
}
