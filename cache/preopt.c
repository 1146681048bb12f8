#include "cache/preopt.h"

#include "base/text.h"
#include "cache/art/build.h"
#include "cache/listing.h"

/* "a.apk" and "a.jar" would both make "a.odex". */
static const char *find_rival(const Listing *listing, const char *source) {
    char jar[PATH_MAX];

    if (!text_ends_with(source, ".apk"))
        return NULL;
    snprintf(jar, sizeof jar, "%.*s.jar", (int)(strlen(source) - strlen(".apk")), source);
    const ListedFile *rival = listing_find(listing, jar);
    return rival ? rival->path : NULL;
}

/* A boot element that is not under /system stays a prerequisite, and goes to the cache. */
static void plan(Batch *batch, const Boot *boot, const Listing *listing, bool force) {
    for (size_t i = 0; i < batch->n_boot; i++)
        batch->files[batch->n_files++] = batch_boot_file(boot, i);
    for (size_t i = 0; i < listing_count(listing); i++) {
        const ListedFile *listed = listing_at(listing, i);
        size_t position = boot_position_for_sibling(boot, listed->path);
        bool is_boot = position < batch->n_boot;

        batch->files[is_boot ? position : batch->n_files++] =
            (BatchFile){.source = is_boot ? boot->elements[position].jar : listed->path,
                        .rival = is_boot ? NULL : find_rival(listing, listed->path),
                        .size = (uint64_t)listed->status.st_size,
                        .to_sibling = true,
                        .force = force};
    }
}

static bool preopt_for_art(const Boot *boot, const Listing *listing, const PreoptRequest *request,
                           const Observer *observer, Error *error) {
    AUTO_FREE ArtFile *files = calloc(listing_count(listing) + 1, sizeof *files);
    size_t count = 0;

    if (!files)
        return error_no_memory(error);
    if (!art_system_boot(boot->art, NULL, error))
        return false;
    for (size_t i = 0; i < listing_count(listing); i++) {
        const char *source = listing_at(listing, i)->path;
        if (!art_system_boots_from(boot->art, source))
            files[count++].file =
                (BatchFile){source, find_rival(listing, source), .to_sibling = true, .force = request->force};
    }
    art_build_all(boot, files, count, request->n_threads, observer);
    return true;
}

bool preopt_run(const System *system, const PreoptRequest *request, const Observer *observer, Error *error) {
    CLEANUP(listing_free) Listing listing = {0};
    CLEANUP(boot_free) Boot boot = {0};

    if (!system_require_android(system, ERROR_USAGE, error) || !system_require_writable(system, error) ||
        !system_require_boot_classpath(system, error) ||
        !listing_add(&listing, &system->root, "/system", LISTING_MAX_DEPTH, listing_is_source, error) ||
        !boot_init(&boot, system, error))
        return false;
    if (boot.art)
        return preopt_for_art(&boot, &listing, request, observer, error);

    AUTO_FREE BatchFile *files = calloc(boot.n_elements + listing_count(&listing) + 1, sizeof *files);
    Batch batch = {
        .files = files, .n_boot = boot.n_elements, .n_threads = request->n_threads, .observer = observer};
    if (!files)
        return error_no_memory(error);
    plan(&batch, &boot, &listing, request->force);
    if (!batch_run(&batch, &boot, error))
        return false;
    boot_warn(&boot, observer);
    return true;
}
