/* Opening and keeping the files of the shelf. */
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/io.h"
#include "base/pages.h"
#include "cache/deodex/shelved.h"
#include "cache/place.h"
#include "optimizer/odex/lookup.h"

bool shelf_add_folder(Shelf *shelf, const char *host_path, Error *error) {
    if (!root_init(&shelf->roots[shelf->n_roots], host_path, error))
        return false;
    shelf->n_roots++;
    return true;
}

bool shelf_add_root(Shelf *shelf, Error *error) {
    return shelf_add_folder(shelf, shelf->system->root.path, error);
}

static void forget_code(ShelvedFile *file) {
    for (; file->n_dex_files; file->n_dex_files--) {
        pages_free(&file->dex_files[file->n_dex_files - 1].extracted);
        buffer_free(&file->dex_files[file->n_dex_files - 1].built_lookup);
    }
}

void shelf_free(Shelf *shelf) {
    for (ShelvedFile *file = shelf->files; file; file = file->next) {
        forget_code(file);
        oat_free(&file->oat);
        file_unmap(&file->mapping);
    }
    while (shelf->n_roots)
        root_free(&shelf->roots[--shelf->n_roots]);
    arena_free(&shelf->arena);
}

static bool make_room(Shelf *shelf, ShelvedFile *file, size_t count, Error *error) {
    if (!(file->dex_files = ARENA_NEW(&shelf->arena, ShelvedDex, count + 1)))
        return error_no_memory(error);
    file->n_dex_files = count;
    return true;
}

static bool read_odex(Shelf *shelf, ShelvedFile *file, Error *error) {
    Odex odex;

    if (!odex_open(&odex, file->mapping, error) || !make_room(shelf, file, 1, error))
        return false;
    file->dex_files[0] = (ShelvedDex){odex.dex, .lookup = odex.lookup};
    return true;
}

static bool read_oat(Shelf *shelf, ShelvedFile *file, Error *error) {
    if (!oat_open(&file->oat, file->mapping, error) ||
        !make_room(shelf, file, file->oat.header.n_dex_files, error))
        return false;
    for (size_t i = 0; i < file->n_dex_files; i++)
        file->dex_files[i].dex = file->oat.dex_files[i].dex;
    return true;
}

static bool read_archive(Shelf *shelf, ShelvedFile *file, Error *error) {
    Archive archive;
    ArchiveEntry entry;

    if (!archive_open(&archive, file->mapping, &shelf->system->target.profile, error) ||
        !make_room(shelf, file, MIN(archive_count_dex(&archive), (unsigned)MAX_BOOT_ELEMENTS), error))
        return false;
    for (unsigned i = 0; i < file->n_dex_files && archive_find_dex(&archive, i + 1, &entry); i++) {
        ShelvedDex *each = &file->dex_files[i];
        if (!archive_extract(&archive, &entry, &each->extracted, error) ||
            !dex_open(&each->dex, bytes_view(each->extracted), error))
            return false;
    }
    return true;
}

static bool read_by_kind(Shelf *shelf, ShelvedFile *file, Error *error) {
    if (bytes_start_with(file->mapping, ODEX_MAGIC, 4))
        return read_odex(shelf, file, error);
    if (is_elf(file->mapping))
        return read_oat(shelf, file, error);
    if (bytes_start_with(file->mapping, "dex\n", 4))
        return make_room(shelf, file, 1, error) && dex_open(&file->dex_files[0].dex, file->mapping, error);
    return read_archive(shelf, file, error);
}

static bool read_code(Shelf *shelf, ShelvedFile *file, int fd, Error *error) {
    if (!file_map(fd, &file->mapping))
        return error_from_errno(error, errno, "read %s", file->path);
    if (!read_by_kind(shelf, file, error))
        return false;
    for (ShelvedDex *each = file->dex_files; each < file->dex_files + file->n_dex_files; each++) {
        if (each->lookup.size && lookup_is_well_formed(each->lookup))
            continue;
        if (!lookup_build(&each->dex, ARCH_ARM, &each->built_lookup, error))
            return false;
        each->lookup = buffer_bytes(&each->built_lookup);
    }
    return true;
}

static ShelvedFile *find_by_inode(const Shelf *shelf, const struct stat *status) {
    ShelvedFile *file = shelf->files;

    while (file && !same_inode(&file->status, status))
        file = file->next;
    return file;
}

bool shelf_has_read(const Shelf *shelf, const struct stat *status) {
    return find_by_inode(shelf, status);
}

/* A damaged file is kept without code, since another of its names may do. */
static ShelvedFile *shelve(ShelfSearch *search, int fd, const struct stat *status, const char *path) {
    Shelf *shelf = search->shelf;
    ShelvedFile *file = ARENA_NEW(&shelf->arena, ShelvedFile, 1);
    Error error;

    if (!file || !(file->path = arena_strdup(&shelf->arena, path))) {
        error_no_memory(&search->trouble);
        return NULL;
    }
    file->status = *status;
    file->next = shelf->files;
    shelf->files = file;
    if (!read_code(shelf, file, fd, &error)) {
        forget_code(file);
        if (error.kind == ERROR_SYSTEM)
            search->trouble = error;
    }
    return file;
}

static bool fits(const ShelfSearch *search, const ShelvedFile *file) {
    if (search->signature)
        return memcmp(file->dex_files[0].dex.bytes.data + DEX_SIGNATURE_AT, search->signature,
                      DEX_SIGNATURE_SIZE) == 0;
    return !file->oat.format || file->oat.header.checksum == *search->image_checksum;
}

/* Takes `opened`, which is -1 with errno set if the file did not open. */
static bool try_file(ShelfSearch *search, int opened, const char *path) {
    AUTO_CLOSE int fd = opened;
    struct stat status;

    if (fd < 0 && (errno == EACCES || errno == EMFILE || errno == ENFILE || errno == ENOMEM || errno == EIO))
        error_from_errno(&search->trouble, errno, "open %s", path);
    if (fd < 0 || fstat(fd, &status) < 0 || !S_ISREG(status.st_mode))
        return false;

    pthread_mutex_lock(&search->shelf->lock);
    const ShelvedFile *file = find_by_inode(search->shelf, &status) ?: shelve(search, fd, &status, path);
    pthread_mutex_unlock(&search->shelf->lock);
    if (!file || !file->n_dex_files)
        return false;
    if (fits(search, file))
        search->found = file;
    else if (!search->other)
        search->other = file;
    return search->found;
}

bool shelf_try(ShelfSearch *search, const char *format, ...) {
    char path[PATH_MAX];
    va_list arguments;

    va_start(arguments, format);
    int length = vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);
    for (size_t i = 0; length < PATH_MAX && i < (search->in_first_root ? 1 : search->shelf->n_roots); i++)
        if (try_file(search, root_open_file(&search->shelf->roots[i], path), path))
            return true;
    return false;
}

bool shelf_try_name(ShelfSearch *search, const char *path) {
    const char *name = basename(path);

    return shelf_try(search, "/system/framework/%s", name) || shelf_try(search, "/framework/%s", name) ||
           shelf_try(search, "/%s", name);
}

bool shelf_try_element(ShelfSearch *search, const char *path) {
    return (path[0] == '/' && shelf_try(search, "%s", path)) ||
           (search->shelf->takes_host_paths &&
            try_file(search, open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC), path)) ||
           shelf_try_name(search, path);
}

bool shelf_search_check(const ShelfSearch *search, Error *error) {
    if (search->trouble.kind)
        *error = search->trouble;
    return !search->trouble.kind;
}
