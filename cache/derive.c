#include "cache/derive.h"

#include "cache/difference.h"

enum { HEADER_VERIFIED = 0x1, HEADER_QUICKENED = 0xc };

typedef struct Comparison {
    const Odex *stored;
    const Source *source;
    OptimizeRequest request;
    Draft closest;
    size_t distance; /* of `closest`: the bytes that differ in the DEX */
    Error error;     /* of a derivation that failed; trouble such as lack of memory leaves the case open */
} Comparison;

static void comparison_free(Comparison *comparison) {
    draft_free(&comparison->closest);
}

/* The flags that a file shows. Only the kind of processor leaves no plain mark. */
static Flags read_flags(const Odex *odex, bool uniprocessor) {
    bool verified = odex->header.flags & HEADER_VERIFIED, quickened = odex->header.flags & HEADER_QUICKENED;
    bool quickened_unverified = false;

    for (uint32_t i = 0; i < odex->dex.counts[DEX_CLASSES]; i++) {
        uint32_t marks = dex_class_flags(&odex->dex, i) & (ACC_CLASS_VERIFIED | ACC_CLASS_QUICKENED);
        verified |= (marks & ACC_CLASS_VERIFIED) != 0;
        quickened |= (marks & ACC_CLASS_QUICKENED) != 0;
        quickened_unverified |= marks == ACC_CLASS_QUICKENED;
    }
    QuickenMode how_much = quickened_unverified || !verified ? QUICKEN_ALL : QUICKEN_VERIFIED;
    return (Flags){verified ? VERIFY_ALL : VERIFY_NONE, quickened ? how_much : QUICKEN_NONE,
                   odex->maps.data != NULL, uniprocessor};
}

static size_t count_differences(Bytes a, Bytes b) {
    size_t count = MAX(a.size, b.size) - MIN(a.size, b.size);

    for (size_t i = 0; i < MIN(a.size, b.size); i++)
        count += a.data[i] != b.data[i];
    return count;
}

static bool equals_output(const Odex *stored, const Output *output) {
    return bytes_start_with(stored->bytes, output->header, ODEX_HEADER_SIZE) &&
           bytes_equal(stored->dex.bytes, output->dex) &&
           bytes_equal(odex_tail(stored), buffer_bytes(&output->tail));
}

static bool derive(const Comparison *comparison, const Target *target, Draft *draft, Error *error) {
    OptimizeRequest request = comparison->request;
    CLEANUP(report_free) Report report = {0};

    request.target = target;
    request.source = comparison->stored->dependencies.source; /* a sibling's time may differ */
    if (!source_extract(comparison->source, &draft->dex, error) ||
        !input_check(&draft->input, draft->dex, target, request.n_threads, error))
        return false;
    if (comparison->stored->header.dex_offset != ODEX_HEADER_SIZE) {
        request.dex_offset = comparison->stored->header.dex_offset;
        request.file_size = request.dex_offset + (uint32_t)draft->dex.size;
    }
    return optimize(&draft->input, &request, &draft->output, &report, error);
}

static bool matches_target(Comparison *comparison, const Target *target) {
    CLEANUP(draft_free) Draft draft = {0};
    Error error;

    if (!derive(comparison, target, &draft, &error)) {
        if (comparison->error.kind != ERROR_SYSTEM)
            comparison->error = error;
        return false;
    }
    if (equals_output(comparison->stored, &draft.output))
        return true;

    size_t distance = count_differences(comparison->stored->dex.bytes, draft.output.dex);
    if (distance < comparison->distance) {
        Draft farther = comparison->closest;
        comparison->closest = draft;
        comparison->distance = distance;
        draft = farther;
    }
    return false;
}

/* On success `other` is the target that gives the stored file. */
static bool find_other_target(Comparison *comparison, Target *other) {
    const Target *wanted = comparison->request.target;
    char text[FLAGS_TEXT_SIZE], wanted_text[FLAGS_TEXT_SIZE];

    flags_format(wanted->flags, wanted_text);
    for (unsigned variant = 0; variant < 4; variant++) {
        bool other_processor = variant & 1, other_arch = variant & 2;
        *other = *wanted;
        other->flags = read_flags(comparison->stored, wanted->flags.uniprocessor != other_processor);
        if (other_arch && comparison->distance > 0) /* the architecture changes only the chunks */
            return false;
        if (other_arch)
            other->arch = wanted->arch == ARCH_ARM ? ARCH_X86 : ARCH_ARM;
        else if (strcmp(flags_format(other->flags, text), wanted_text) == 0)
            continue;
        if (matches_target(comparison, other))
            return true;
    }
    return false;
}

void derive_and_compare(Verdict *verdict, const Odex *stored, const Source *source, OptimizeRequest request) {
    CLEANUP(comparison_free) Comparison comparison = {stored, source, request, .distance = SIZE_MAX};
    char text[FLAGS_TEXT_SIZE], wanted_text[FLAGS_TEXT_SIZE];
    Target other;

    if (matches_target(&comparison, request.target))
        return;
    if (comparison.error.kind != ERROR_SYSTEM && find_other_target(&comparison, &other)) {
        verdict->is_unprocessed = other.flags.verify == VERIFY_NONE && other.flags.quicken == QUICKEN_NONE;
        verdict_set(verdict, VERDICT_OTHER_FLAGS,
                    "properly made, but with the flags %s for %s in place of %s for %s",
                    flags_format(other.flags, text), arch_name(other.arch),
                    flags_format(request.target->flags, wanted_text), arch_name(request.target->arch));
    } else if (comparison.error.kind == ERROR_SYSTEM) {
        verdict_set(verdict, VERDICT_UNREADABLE, "%s", comparison.error.message);
    } else if (comparison.distance == SIZE_MAX) {
        verdict->has_code = false;
        verdict_set(verdict, VERDICT_TAMPERED, "its source gives no ODEX at all: %s",
                    comparison.error.message);
    } else {
        difference_describe(verdict, &stored->dex, &comparison.closest.input.dex);
    }
}
