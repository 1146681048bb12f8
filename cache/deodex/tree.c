#include "cache/deodex/tree.h"

#include <errno.h>
#include <fcntl.h>

#include "base/io.h"
#include "base/parallel.h"
#include "base/text.h"
#include "cache/deodex/mirror.h"
#include "cache/deodex/repack.h"
#include "conf/release.h"
#include "optimizer/oat/oat-class.h"

/* One file to deodex. ART keeps the same code once for each instruction set; the first is used. */
typedef struct Job {
    MirrorFile *file;
    const char *key; /* the archive's path, or the name of a boot OAT file */
    bool is_boot;
} Job;

typedef struct Tree {
    const TreeRequest *request;
    Mirror mirror;
    Buffer jobs;
    pthread_mutex_t lock;
    atomic_bool failed;
    Error *error;
} Tree;

typedef struct Work {
    Tree *tree;
    const Job *job;
    Bytes mapping;
    Odex odex;
    Oat oat;
    Restored restored;
} Work;

static void tree_free(Tree *tree) {
    mirror_free(&tree->mirror);
    buffer_free(&tree->jobs);
}

static void work_free(Work *work) {
    restored_free(&work->restored);
    oat_free(&work->oat);
    file_unmap(&work->mapping);
}

/* Cuts the last name off `path`, and returns it. */
static const char *cut_name(char *path) {
    char *slash = strrchr(path, '/');

    if (!slash)
        return "";
    *slash = '\0';
    return slash + 1;
}

/* DIR/NAME.odex, DIR/ISA/NAME.odex and DIR/oat/ISA/NAME.odex belong to DIR/NAME.apk. A missing one is a jar.
 */
static const char *archive_of_sibling(Mirror *mirror, const char *odex) {
    static const char *const extensions[] = {"jar", "apk", "zip", "jar"};
    char folder[PATH_MAX], path[PATH_MAX + NAME_MAX];
    const char *name = basename(odex);

    snprintf(folder, sizeof folder, "%s", odex);
    cut_name(folder);
    if (isa_from_name(basename(folder), &(Error){0})) {
        cut_name(folder);
        if (text_equal(basename(folder), "oat"))
            cut_name(folder);
    }
    for (size_t i = 0; i < ARRAY_SIZE(extensions); i++) {
        snprintf(path, sizeof path, "%s/%.*s%s", folder, (int)(strlen(name) - strlen("odex")), name,
                 extensions[i]);
        if (mirror_find(mirror, path))
            break;
    }
    return arena_strdup(&mirror->arena, path);
}

static int compare_jobs(const void *left, const void *right) {
    const Job *a = left, *b = right;

    return strcmp(a->key, b->key) ?: strcmp(a->file->path, b->file->path);
}

static bool plan(Tree *tree, Error *error) {
    Mirror *mirror = &tree->mirror;

    for (MirrorFile *file = mirror->files; file < mirror->files + mirror->n_files; file++) {
        const char *name = basename(file->path);
        bool is_boot = text_starts_with(name, "boot") && text_ends_with(name, ".oat");
        if (!S_ISREG(file->status.st_mode) || (!is_boot && !text_ends_with(name, ".odex")))
            continue;
        const char *key = is_boot ? name : archive_of_sibling(mirror, file->path);
        BUFFER_PUSH(&tree->jobs, Job, file, key, is_boot);
        if (!key || tree->jobs.failed)
            return error_no_memory(error);
    }
    if (!tree->jobs.size)
        return error_refuse(error, "%s holds no .odex file and no boot.oat", mirror->from->path);
    qsort(tree->jobs.data, BUFFER_COUNT(&tree->jobs, Job), sizeof(Job), compare_jobs);
    return true;
}

static bool map_file(const Tree *tree, const MirrorFile *file, Bytes *mapping, Error *error) {
    if (!S_ISREG(file->status.st_mode))
        return error_refuse(error, "%s is not a regular file, and links are not followed", file->path);
    AUTO_CLOSE int fd = root_open(tree->mirror.from, file->path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK, 0);
    return (fd >= 0 && file_map(fd, mapping)) || error_from_errno(error, errno, "read %s", file->path);
}

static bool restore_once(Work *work, Error *error) {
    Shelf *shelf = work->tree->request->shelf;
    Restored *restored = &work->restored;

    if (restored->count)
        return true;
    if (!(work->oat.format ? restore_oat(restored, &work->oat, shelf, error)
                           : restore_odex(restored, &work->odex, shelf, error))) {
        restored_free(restored);
        return false;
    }
    return restored_fidelity(restored) != FIDELITY_INCOMPLETE ||
           error_refuse(error, "some instructions cannot be restored%s%s", restored->caveat.kind ? ": " : "",
                        restored->caveat.message);
}

static uint32_t source_checksum(const Work *work, size_t position) {
    return work->oat.format ? work->oat.dex_files[position].source_checksum
                            : work->odex.dependencies.source.checksum;
}

/* Fills `lacking` with those of the DEX files from `first` on that the archive does not have. */
static bool find_lacking(Work *work, const Archive *archive, size_t first, size_t count, Buffer *lacking,
                         Error *error) {
    ArchiveEntry entry;

    for (unsigned i = 0; i < count; i++) {
        if (archive_find_dex(archive, i + 1, &entry)) {
            if (entry.stamp.checksum != source_checksum(work, first + i))
                return error_refuse(error, "its %s is other code than this was made from", entry.name);
            continue;
        }
        if (!restore_once(work, error))
            return false;
        buffer_zeros(lacking, i * sizeof(RestoredDex) - lacking->size);
        buffer_append(lacking, &work->restored.dex_files[first + i], sizeof(RestoredDex));
        if (lacking->failed)
            return error_no_memory(error);
    }
    return true;
}

static bool put_back(Work *work, const char *path, size_t first, size_t count, Error *error) {
    const Mirror *mirror = &work->tree->mirror;
    MirrorFile *archive = mirror_find(mirror, path);
    CLEANUP(file_unmap) Bytes present = {0};
    CLEANUP(buffer_free) Buffer lacking = {0};
    CLEANUP(buffer_free) Buffer packed = {0};
    Archive entries;

    if (archive && !map_file(work->tree, archive, &present, error))
        return false;
    if (!repack_open(&entries, present, error) ||
        !find_lacking(work, &entries, first, count, &lacking, error) ||
        (lacking.size &&
         !repack(&entries, BUFFER_ITEMS(&lacking, RestoredDex), BUFFER_COUNT(&lacking, RestoredDex),
                 work->restored.dos_time, &packed, error)))
        return error_prefix(error, "for %s", path);
    if (!lacking.size || (archive && atomic_exchange(&archive->is_settled, true)))
        return true;
    return mirror_write(mirror, path, archive ?: work->job->file, buffer_bytes(&packed), error);
}

static bool is_taken_by_a_job(const Tree *tree, const char *archive) {
    for (size_t i = 0; i < BUFFER_COUNT(&tree->jobs, Job); i++)
        if (text_equal(BUFFER_ITEMS(&tree->jobs, Job)[i].key, archive))
            return true;
    return false;
}

/* The root may be the system partition alone. NULL if the jar is absent, and cannot be made either. */
static const char *place_of_boot_jar(const Tree *tree, const char *location) {
    const char *shorter = text_starts_with(location, "/system/") ? location + strlen("/system") : location;
    const char *places[] = {location, shorter};
    char folder[PATH_MAX];

    for (size_t i = 0; i < ARRAY_SIZE(places); i++)
        if (mirror_find(&tree->mirror, places[i]))
            return places[i];
    for (size_t i = 0; i < ARRAY_SIZE(places) && *location == '/' && name_is_archive(location); i++) {
        snprintf(folder, sizeof folder, "%s", places[i]);
        cut_name(folder);
        const MirrorFile *found = mirror_find(&tree->mirror, folder);
        if (found && S_ISDIR(found->status.st_mode) && !is_taken_by_a_job(tree, places[i]))
            return places[i];
    }
    return NULL;
}

/* A boot OAT file holds several jars. A location with a colon is a further DEX of the jar before it. */
static bool put_back_boot_jars(Work *work, Error *error) {
    const OatDex *records = work->oat.dex_files;

    for (size_t first = 0, end = 1; first < work->oat.header.n_dex_files; first = end++) {
        const char *jar = place_of_boot_jar(work->tree, records[first].location);
        while (end < work->oat.header.n_dex_files && strchr(records[end].location, ':'))
            end++;
        if (!jar)
            return error_refuse(error, "its jar %s has no place in the root", records[first].location);
        if (!put_back(work, jar, first, end - first, error))
            return false;
    }
    return true;
}

static bool do_work(Work *work, Error *error) {
    if (!map_file(work->tree, work->job->file, &work->mapping, error))
        return false;
    if (!work->job->is_boot && !is_elf(work->mapping))
        return odex_open(&work->odex, work->mapping, error) && put_back(work, work->job->key, 0, 1, error);
    if (!oat_open(&work->oat, work->mapping, error) || !oat_check_classes(&work->oat, error))
        return false;
    return work->job->is_boot ? put_back_boot_jars(work, error)
                              : put_back(work, work->job->key, 0, work->oat.header.n_dex_files, error);
}

/* A boot image is of no use without its OAT file. */
static void leave_out(const Tree *tree, const Job *job) {
    const char *path = job->file->path;
    char image[PATH_MAX];

    job->file->is_settled = true;
    snprintf(image, sizeof image, "%.*sart", (int)(strlen(path) - strlen("oat")), path);
    MirrorFile *file = job->is_boot ? mirror_find(&tree->mirror, image) : NULL;
    if (file)
        file->is_settled = true;
}

static void report(Tree *tree, const Work *work, const Error *error) {
    TreeResult result = {work->job->file->path, work->oat.format ? &work->oat : NULL,
                         work->restored.count ? &work->restored : NULL, error};

    pthread_mutex_lock(&tree->lock);
    if (!error || error->kind != ERROR_SYSTEM)
        tree->request->on_result(tree->request->context, &result);
    else if (!atomic_exchange(&tree->failed, true))
        *tree->error = *error;
    pthread_mutex_unlock(&tree->lock);
}

static void run_job(void *context, size_t index, unsigned thread UNUSED) {
    Tree *tree = context;
    const Job *jobs = BUFFER_ITEMS(&tree->jobs, Job), *end = jobs + BUFFER_COUNT(&tree->jobs, Job);
    CLEANUP(work_free) Work work = {tree, .job = &jobs[index]};
    Error error;

    if (tree->failed || (index && text_equal(jobs[index - 1].key, work.job->key)))
        return;
    bool worked = do_work(&work, &error);
    for (const Job *same = work.job; worked && same < end && text_equal(same->key, work.job->key); same++)
        leave_out(tree, same);
    report(tree, &work, worked ? NULL : &error);
}

bool deodex_tree(const TreeRequest *request, Error *error) {
    CLEANUP(tree_free) Tree tree = {request, MIRROR_NONE, .error = error};

    if (!mirror_begin(&tree.mirror, &request->shelf->system->root, request->output, error) ||
        !plan(&tree, error))
        return false;
    parallel_for(BUFFER_COUNT(&tree.jobs, Job), request->n_threads, run_job, &tree);
    return !tree.failed && mirror_finish(&tree.mirror, request->n_threads, error);
}
