#include "cli/proof.h"

#include <stdio.h>

#include "base/io.h"
#include "cache/art/system.h"
#include "cache/boot.h"
#include "cache/deodex/restore.h"
#include "cli/mismatch.h"
#include "conf/odex-walk.h"

typedef struct Attempt {
    Proof *proof;
    const System *system;
    unsigned n_threads;
} Attempt;

static bool has_class_marked(const Dex *dex, uint32_t mask, uint32_t marks) {
    for (uint32_t i = 0; i < dex->counts[DEX_CLASSES]; i++)
        if ((dex_class_flags(dex, i) & mask) == marks)
            return true;
    return false;
}

/* A file in which nothing was rewritten would be the same under any profile. */
static bool open_witness(const Witness *witness, Bytes *mapping, Odex *odex) {
    return file_map(witness->fd, mapping) && odex_open(odex, *mapping, &(Error){0}) &&
           has_class_marked(&odex->dex, ACC_CLASS_QUICKENED, ACC_CLASS_QUICKENED);
}

/* The root's flags are those for installed apps. Its own files often had others, whatever the VM. */
static void adopt_flags(Flags *flags, const Odex *odex) {
    const uint32_t both = ACC_CLASS_VERIFIED | ACC_CLASS_QUICKENED;

    flags->verify = has_class_marked(&odex->dex, both, both) ? VERIFY_ALL : VERIFY_NONE;
    flags->quicken = has_class_marked(&odex->dex, both, ACC_CLASS_QUICKENED) ? QUICKEN_ALL : QUICKEN_VERIFIED;
    flags->register_maps = odex->maps.data;
}

/* `draft` holds the DEX that `odex` was made from. False after trouble outside the files. */
static bool rebuild(const Attempt *attempt, const Odex *odex, Draft *draft, OptimizeRequest request) {
    CLEANUP(report_free) Report report = {0};
    Proof *proof = attempt->proof;
    Target target = attempt->system->target;

    if (attempt->system->origins[FACT_FLAGS].kind <= FROM_ROOT)
        adopt_flags(&target.flags, odex);
    request.target = &target;
    request.source = odex->dependencies.source; /* signing again changes the time */
    bool built = input_check(&draft->input, draft->dex, &target, attempt->n_threads, &proof->why) &&
                 optimize(&draft->input, &request, &draft->output, &report, &proof->why);
    if (!built && proof->why.kind == ERROR_SYSTEM)
        return false;
    bool same = built && mismatch_check(odex, &draft->output, &target.profile, &proof->why);
    proof->flags = target.flags;
    proof->result = same ? PROOF_IDENTICAL : PROOF_DIFFERENT;
    return true;
}

/* False if the file cannot serve. */
static bool rebuild_from(const Attempt *attempt, const Odex *odex, const char *path) {
    const System *system = attempt->system;
    AUTO_CLOSE int fd = root_open_file(&system->root, path);
    CLEANUP(source_close) Source source = {0};
    CLEANUP(boot_free) Boot boot = {0};
    CLEANUP(draft_free) Draft draft = {0};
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
    return source_extract(&source, &draft.dex, why) &&
           rebuild(attempt, odex, &draft, boot_request(&boot, n_boot, attempt->n_threads));
}

static bool try_witness(void *context, const Witness *witness) {
    const Attempt *attempt = context;
    CLEANUP(file_unmap) Bytes mapping = {0};
    char source[PATH_MAX];
    Odex odex;

    if (!open_witness(witness, &mapping, &odex))
        return false;
    odex_source_path(&attempt->system->root, witness->path, source);
    snprintf(attempt->proof->odex, sizeof attempt->proof->odex, "%s", witness->path);
    return rebuild_from(attempt, &odex, source) || attempt->proof->why.kind == ERROR_SYSTEM;
}

static bool deodex_core(Draft *draft, const Odex *odex, const Boot *boot, Error *why) {
    CLEANUP(restored_dex_free) RestoredDex restored = {0};
    LinkScope scope = {&boot->system->target.profile, boot->path, 0, .is_boot_element = true};

    if (!restore_dex_of_odex(&restored, odex, scope, why))
        return false;
    if (restored.restoration.n_unrestored)
        return error_refuse(why, "this profile cannot explain %u of its rewritten instructions",
                            restored.restoration.n_unrestored);
    restored_dex_sign_as(&restored, odex);
    draft->dex = restored.bytes;
    restored.bytes = (MutableBytes){0};
    return true;
}

/* Stock systems strip every jar. The core library's code comes back from its ODEX alone. */
static bool try_deodexing(void *context, const Witness *witness) {
    const Attempt *attempt = context;
    CLEANUP(file_unmap) Bytes mapping = {0};
    CLEANUP(boot_free) Boot boot = {0};
    CLEANUP(draft_free) Draft draft = {0};
    Proof *proof = attempt->proof;
    Odex odex;

    if (witness->dependencies.count || !open_witness(witness, &mapping, &odex))
        return false;
    if (!boot_init(&boot, attempt->system, &proof->why))
        return true;
    if (!deodex_core(&draft, &odex, &boot, &proof->why)) {
        error_prefix(&proof->why, "no source holds the code of an ODEX, and %s does not deodex",
                     witness->path);
        return true;
    }
    snprintf(proof->odex, sizeof proof->odex, "%s", witness->path);
    proof->was_deodexed = rebuild(attempt, &odex, &draft, boot_request(&boot, 0, attempt->n_threads));
    return true;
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
    if (proof->result == PROOF_IMPOSSIBLE && proof->why.kind != ERROR_SYSTEM)
        odex_visit_jar(&system->root, system->boot_classpath.items[0], try_deodexing, &attempt);
    if (proof->why.kind == ERROR_SYSTEM)
        *error = proof->why;
    return proof->why.kind != ERROR_SYSTEM;
}
