#include "cache/deodex/extract.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/io.h"
#include "base/text.h"
#include "cache/deodex/repack.h"
#include "cache/staged.h"

typedef struct OutputFile {
    Place place;
    Staged staged;
} OutputFile;

typedef struct OutputFiles {
    OutputFile *items;
    size_t count;
} OutputFiles;

static void output_files_free(OutputFiles *files) {
    for (size_t i = 0; i < files->count; i++) {
        staged_discard(&files->items[i].staged);
        place_free(&files->items[i].place);
    }
    free(files->items);
}

bool extraction_choose_form(Extraction *extraction, size_t n_dex_files, Error *error) {
    const char *path = extraction->path;
    struct stat status;

    if (text_ends_with(path, "/") || (stat(path, &status) == 0 && S_ISDIR(status.st_mode)))
        extraction->form = OUTPUT_FOLDER;
    else if (name_is_archive(path))
        extraction->form = OUTPUT_ARCHIVE;
    else if (n_dex_files > 1 && text_ends_with(path, ".dex"))
        return error_usage(error, "it holds %zu DEX files: give -o a folder, or a .jar, .apk or .zip",
                           n_dex_files);
    else
        extraction->form = n_dex_files > 1 ? OUTPUT_FOLDER : OUTPUT_DEX;
    return true;
}

static bool check_replaceable(const Extraction *extraction, const char *path, Error *error) {
    struct stat status;

    if (stat(path, &status) == 0 &&
        (same_inode(&status, &extraction->input) || shelf_has_read(extraction->shelf, &status)))
        return error_usage(error, "%s is an input, which is never changed: give -o another name", path);
    return lstat(path, &status) < 0 || S_ISREG(status.st_mode) ||
           error_usage(error, "%s is not a regular file, and would be replaced by one", path);
}

static bool stage(const Extraction *extraction, OutputFiles *files, const char *path, Bytes content,
                  Error *error) {
    OutputFile *file = &files->items[files->count++];

    *file = (OutputFile){PLACE_NONE, STAGED_NONE};
    return check_replaceable(extraction, path, error) && place_at(&file->place, NULL, path, error) &&
           staged_create(&file->staged, &file->place, error) &&
           (write_all(file->staged.fd, content) || error_from_errno(error, errno, "write %s", path));
}

static bool stage_archive(const Extraction *extraction, OutputFiles *files, const Restored *restored,
                          Error *error) {
    const char *path = extraction->path;
    CLEANUP(file_unmap) Bytes present = {0};
    CLEANUP(buffer_free) Buffer packed = {0};
    Archive archive;

    if (!check_replaceable(extraction, path, error))
        return false;
    AUTO_CLOSE int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0 ? errno != ENOENT : !file_map(fd, &present))
        return error_from_errno(error, errno, "read %s", path);
    if (!repack_open(&archive, present, error) ||
        !repack(&archive, restored->dex_files, restored->count, restored->dos_time, &packed, error))
        return error_prefix(error, "%s", path);
    return stage(extraction, files, path, buffer_bytes(&packed), error);
}

static bool stage_all(const Extraction *extraction, OutputFiles *files, const Restored *restored,
                      Error *error) {
    if (extraction->form == OUTPUT_ARCHIVE)
        return stage_archive(extraction, files, restored, error);
    if (extraction->form == OUTPUT_DEX)
        return stage(extraction, files, extraction->path, restored->dex_files[0].dex.bytes, error);

    char path[PATH_MAX];
    for (size_t i = 0; i < restored->count; i++) {
        if (snprintf(path, sizeof path, "%s/%s", extraction->path, dex_name(i).text) >= PATH_MAX)
            return error_from_errno(error, ENAMETOOLONG, "create %s", extraction->path);
        if (!stage(extraction, files, path, restored->dex_files[i].dex.bytes, error))
            return false;
    }
    return true;
}

/* The code of a forward-locked app stays as private as its ODEX. */
static bool write_files(const Extraction *extraction, const Restored *restored, Error *error) {
    CLEANUP(output_files_free) OutputFiles files = {calloc(restored->count, sizeof(OutputFile)), 0};
    Ownership ownership = {(uid_t)-1, (gid_t)-1, 0600 | (extraction->input.st_mode & 0044)};

    if (!files.items)
        return error_no_memory(error);
    if (!stage_all(extraction, &files, restored, error))
        return false;
    for (size_t i = 0; i < files.count; i++)
        if (!staged_commit(&files.items[i].staged, ownership, LOCK_WAIT, error))
            return false;
    return true;
}

bool extraction_write(const Extraction *extraction, const Restored *restored, Error *error) {
    bool needs_folder = extraction->form == OUTPUT_FOLDER;
    bool made_folder = needs_folder && mkdir(extraction->path, ACCESSPERMS) == 0;

    if (needs_folder && !made_folder && errno != EEXIST)
        return error_from_errno(error, errno, "create %s", extraction->path);
    if (write_files(extraction, restored, error))
        return true;
    if (made_folder)
        (void)rmdir(extraction->path);
    return false;
}
