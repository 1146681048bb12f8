#include "cli/proof.h"

#include <stdio.h>

#include "base/io.h"
#include "cache/art/system.h"
#include "cache/boot.h"
#include "conf/odex-walk.h"

typedef struct Attempt {
    Proof *proof;
    const System *system;
    unsigned n_threads;
} Attempt;

/* A file in which nothing was rewritten would be the same under any profile. */
static bool has_quickened_class(const Dex *dex) {
    for (uint32_t i = 0; i < dex->counts[DEX_CLASSES]; i++)
        if (dex_class_flags(dex, i) & ACC_CLASS_QUICKENED)
            return true;
    return false;
}

static bool compare(const Odex *odex, const Output *output, Error *why) {
    Bytes tail = buffer_bytes(&output->tail);
    Bytes old_dex = bytes_slice(odex->bytes, odex->header.dex_offset, odex->header.dex_size);
    size_t tail_at = (size_t)odex->header.dex_offset + old_dex.size;

    for (size_t at = DEX_SIGNATURE_AT; at < MIN(old_dex.size, output->dex.size); at++)
        if (old_dex.data[at] != output->dex.data[at])
            return error_refuse(why, "the DEX differs, first at offset 0x%zx", at);
    if (!bytes_equal(bytes_slice(odex->bytes, tail_at, odex->bytes.size - tail_at), tail))
        return error_refuse(why, "the VM build, the dependencies or the register maps differ");
    if (!bytes_equal(old_dex, output->dex) ||
        !bytes_start_with(odex->bytes, output->header, sizeof output->header))
        return error_refuse(why, "the header differs");
    return true;
}

/* False if the file cannot serve. */
static bool rebuild(const Attempt *attempt, const Odex *odex, Source *source, const Boot *boot,
                    size_t n_boot) {
    CLEANUP(draft_free) Draft draft = {0};
    CLEANUP(report_free) Report report = {0};
    Proof *proof = attempt->proof;
    Target target = attempt->system->target;

    /* A system's own files and its installed apps often differ in this, and it says nothing about the VM. */
    if (attempt->system->origins[FACT_FLAGS].kind <= FROM_ROOT)
        target.flags.register_maps = odex->maps.data;
    OptimizeRequest request = boot_request(boot, n_boot, attempt->n_threads);
    request.target = &target;
    request.source = odex->dependencies.source; /* signing again changes the time */
    bool built = draft_read(&draft, source, &target, attempt->n_threads, &proof->why) &&
                 optimize(&draft.input, &request, &draft.output, &report, &proof->why);
    if (!built && proof->why.kind == ERROR_SYSTEM)
        return false;
    proof->flags = target.flags;
    proof->result = built && compare(odex, &draft.output, &proof->why) ? PROOF_IDENTICAL : PROOF_DIFFERENT;
    return true;
}

static bool rebuild_from(const Attempt *attempt, const Odex *odex, const char *path) {
    const System *system = attempt->system;
    AUTO_CLOSE int fd = root_open_file(&system->root, path);
    CLEANUP(source_close) Source source = {0};
    CLEANUP(boot_free) Boot boot = {0};
    Error *why = &attempt->proof->why, ignored;

    if (fd < 0 || !source_open(&source, fd, SOURCE_ANY, &system->target.profile, &ignored) ||
        !source.has_code || source.stamp.checksum != odex->dependencies.source.checksum ||
        !boot_init(&boot, system, why))
        return false;
    size_t n_boot = boot_position(&boot, path);
    if (!boot_open_in_memory(&boot, n_boot, attempt->n_threads, why))
        return false;

    Freshness freshness = {.state = ODEX_FRESH};
    if (n_boot)
        fresh_check_dependencies(&freshness, odex->dependencies, &boot, n_boot);
    if (freshness.state != ODEX_FRESH)
        return error_refuse(why, "the ODEX of %s is stale: %s", path, freshness.cause);
    return rebuild(attempt, odex, &source, &boot, n_boot);
}

static bool try_witness(void *context, const Witness *witness) {
    const Attempt *attempt = context;
    CLEANUP(file_unmap) Bytes mapping = {0};
    char source[PATH_MAX];
    Odex odex;

    if (!file_map(witness->fd, &mapping) || !odex_open(&odex, mapping, &(Error){0}) ||
        !has_quickened_class(&odex.dex))
        return false;
    odex_source_path(&attempt->system->root, witness->path, source);
    snprintf(attempt->proof->odex, sizeof attempt->proof->odex, "%s", witness->path);
    return rebuild_from(attempt, &odex, source) || attempt->proof->why.kind == ERROR_SYSTEM;
}

/* A system's own OAT files hold machine code, so none can be made again. */
static void explain_art(const System *system, Error *why) {
    CLEANUP(art_system_free) ArtSystem *art = art_system_open(system);
    const ArtBoot *boot = art ? art_system_boot(art, NULL, why) : NULL;

    if (!art)
        error_no_memory(why);
    else if (boot)
        error_set(
            why, ERROR_INPUT,
            "OAT files are written for the boot image %s (checksum %08x), but without machine code, so not as the system's own",
            boot->image.path, boot->image.checksum);
}

bool prove_profile(Proof *proof, const System *system, unsigned n_threads, Error *error) {
    Attempt attempt = {proof, system, n_threads};
    bool ended = false;

    *proof = (Proof){0};
    error_set(&proof->why, ERROR_INPUT, "the root has no ODEX whose source still holds the same code");
    if (system->is_art)
        explain_art(system, &proof->why);
    if (system->is_art || !system_require_boot_classpath(system, &proof->why))
        return true;
    /* The core library goes first: it has the most of what releases and vendors rewrite differently. */
    for (size_t i = 0; i < system->boot_classpath.count && !ended; i++)
        ended = odex_visit_jar(&system->root, system->boot_classpath.items[i], try_witness, &attempt);
    if (!ended && !odex_visit_all(&system->root, try_witness, &attempt))
        return error_no_memory(error);
    if (proof->why.kind == ERROR_SYSTEM)
        *error = proof->why;
    return proof->why.kind != ERROR_SYSTEM;
}
