#include "optimizer/findings.h"

#include <stdio.h>

const Finding *finding_keep(Report *report, Finding finding) {
    const char **texts[] = {&finding.descriptor, &finding.method, &finding.reason};
    Finding *kept = ARENA_NEW(&report->arena, Finding, 1);

    for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
        if (*texts[i] && !(*texts[i] = arena_strdup(&report->arena, *texts[i])))
            return NULL;
    if (kept)
        *kept = finding;
    return kept;
}

/* Another DEX may still supply a supertype at run time, but nothing mends the other faults. */
static FindingKind kind_of_fault(LinkFault fault) {
    return fault == LINK_SUPERTYPE_MISSING || fault == LINK_SUPERTYPE_BROKEN ? FINDING_UNLINKED
                                                                             : FINDING_REJECTED;
}

const Finding *finding_for_unused_class(Report *report, const Linker *linker, const Class *class) {
    char reason[600];
    Finding finding = {
        .kind = kind_of_fault(class->fault), .descriptor = class->descriptor, .reason = reason};

    class_fault_text(class, reason, sizeof reason);
    if (class->source && !linker_is_own(linker, class)) {
        finding.kind = FINDING_BOOT_DUPLICATE;
        snprintf(reason, sizeof reason, "%s defines it too, and the VM uses that one", class->source->name);
    }
    return finding_keep(report, finding);
}

/* At first use the VM goes on past a name that it cannot resolve, and may then meet a real fault. */
static Failure foresee(Verifier *verifier) {
    Failure first = verifier->failure;

    if (first.verdict != VERDICT_DEFERRED)
        return first;
    verifier->defers = true;
    bool loads = verify_class(verifier, verifier->class, NULL, NULL);
    verifier->defers = false;
    return loads ? first : verifier->failure;
}

static const char *mnemonic_at(const Verifier *verifier, const Failure *failure) {
    Code code;
    Insn insn;

    if (!failure->at_instruction || !dex_code(verifier->dex, failure->method->code_offset, &code))
        return NULL;
    insn_decode(verifier->set, &code, failure->address, &insn);
    return insn.info->n_units ? insn.info->mnemonic : "(unassigned)";
}

const Finding *finding_for_failure(Report *report, Verifier *verifier) {
    return finding_as_stated(report, verifier, foresee(verifier));
}

const Finding *finding_as_stated(Report *report, const Verifier *verifier, Failure failure) {
    char method[1024];
    const char *dot = strchr(
        dex_member_text(failure.method->dex, DEX_METHODS, failure.method->id, method, sizeof method), '.');

    return finding_keep(
        report, (Finding){.kind = failure.verdict == VERDICT_DEFERRED ? FINDING_DEFERRED : FINDING_REJECTED,
                          .descriptor = verifier->class->descriptor,
                          .method = dot ? dot + 1 : member_name(failure.method),
                          .instruction = mnemonic_at(verifier, &failure),
                          .address = failure.at_instruction ? failure.address : 0,
                          .reason = failure.reason});
}
