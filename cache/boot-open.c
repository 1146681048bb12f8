/* Finding the ODEX of each boot element. Every run starts here, so files are mapped and nothing is summed. */
#include "cache/boot.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>

#include "base/io.h"
#include "base/text.h"
#include "optimizer/odex/lookup.h"

static BootElement *next_element(Boot *boot) {
    return &boot->elements[boot->n_open];
}

/* `identity` is zero if there is no such file. */
static int open_identified(const Boot *boot, const char *path, FileIdentity *identity) {
    const Root *root = &boot->system->root;
    char absolute[PATH_MAX];
    struct stat status;

    *identity = (FileIdentity){0};
    if (!(path = boot_absolute(path, absolute))) {
        errno = ENAMETOOLONG;
        return -1;
    }
    AUTO_CLOSE int fd = root_open(root, path, O_RDONLY | O_NONBLOCK, 0);
    int cause = errno;
    if (fd >= 0 ? fstat(fd, &status) == 0 : cause != ENOENT && root_stat(root, path, 0, &status))
        *identity = file_identity(&status);
    errno = cause;
    return fd_take(&fd);
}

static void explain_absence(const Root *root, const char *jar, Error *error) {
    char in_system[PATH_MAX];
    struct stat status;

    snprintf(in_system, sizeof in_system, "/system%s", jar);
    bool lacks_link = text_starts_with(jar, "/vendor/") && root_stat(root, in_system, 0, &status);
    error_set(error, ERROR_USAGE, "boot classpath element %s is missing from the root %s%s", jar, root->path,
              lacks_link ? ", which lacks the link from vendor to system/vendor that init makes"
                         : "; if the device lacks it too, its VM leaves it out");
}

static int open_jar(Boot *boot, FileIdentity *identity, Error *error) {
    const Profile *profile = &boot->system->target.profile;
    const char *jar = next_element(boot)->jar;
    AUTO_CLOSE int fd = open_identified(boot, jar, identity);

    next_element(boot)->was_tried = true;
    if (fd < 0 && (errno == ENOENT || errno == ENOTDIR))
        explain_absence(&boot->system->root, jar, error);
    else if (fd < 0)
        error_from_errno(error, errno, "open boot classpath element %s", jar);
    else if (!name_is_archive(jar) && (source_kind_of(jar) != SOURCE_DEX || profile->boots_archives_only))
        error_set(error, ERROR_USAGE, "boot classpath element %s does not end in .jar, .apk%s", jar,
                  profile->boots_archives_only ? " or .zip" : ", .zip or .dex");
    else
        return fd_take(&fd);
    return -1;
}

static bool blame_jar(Boot *boot, Error *error) {
    return error_prefix(error, "boot classpath element %s", next_element(boot)->jar);
}

static bool peek_at_jar(Boot *boot, Source *source, Error *error) {
    BootElement *element = next_element(boot);
    AUTO_CLOSE int fd = open_jar(boot, &element->jar_identity, error);

    return fd >= 0 && (source_peek(source, fd, element->jar_identity.size, source_kind_of(element->jar),
                                   &boot->system->target.profile, error) ||
                       blame_jar(boot, error));
}

/* The VM's test, which reads only the header and the dependency table. */
static void check_mapped(const Boot *boot, Bytes bytes, Freshness *why) {
    OdexHeader header;
    Dependencies dependencies;
    Error damage;

    if (odex_read_header(bytes, &header, &damage) &&
        odex_read_dependencies(bytes_slice(bytes, header.dependencies_offset, header.dependencies_size),
                               &dependencies, &damage))
        fresh_check_dependencies(why, dependencies, boot, boot->n_open);
    else
        freshness_set(why, ODEX_DAMAGED, "%s", damage.message);
}

/* odex_open, which walks every chunk, would fault in pages far apart that are never used. */
static bool open_for_linking(Odex *odex, Bytes bytes, Error *error) {
    const OdexHeader *header = &odex->header;
    Chunk first;

    *odex = (Odex){.bytes = bytes};
    if (!odex_read_header(bytes, &odex->header, error))
        return false;
    Reader chunks = odex_chunks(odex);
    if (!bytes_contain(bytes, header->chunks_offset, header->chunks_size) ||
        !odex_next_chunk(&chunks, &first) || first.tag != CHUNK_LOOKUP ||
        !dex_open(&odex->dex, bytes_slice(bytes, header->dex_offset, header->dex_size), error) ||
        odex->dex.bytes.size != header->dex_size)
        return odex_open(odex, bytes, error);
    odex->lookup = first.payload;
    return lookup_is_well_formed(odex->lookup) || error_refuse(error, "its class lookup table is damaged");
}

/* `stamp` is NULL for a sibling. */
static BootStep try_odex(Boot *boot, const char *path, const SourceStamp *stamp, Freshness *why,
                         Error *error) {
    BootElement *element = next_element(boot);
    CLEANUP(file_unmap) Bytes mapping = {0};
    AUTO_CLOSE int fd = open_identified(boot, path, &element->odex_identity);
    Odex odex;

    if (fd >= 0 && file_map(fd, &mapping)) {
        check_mapped(boot, mapping, why);
    } else if (errno == ENOMEM || errno == EMFILE || errno == ENFILE) { /* says nothing about the file */
        error_from_errno(error, errno, "open %s", path);
        return BOOT_FAILED;
    } else {
        freshness_from_errno(why, errno);
    }
    if (stamp)
        fresh_check_source(why, *stamp);
    if (why->state != ODEX_FRESH)
        return BOOT_NEEDS_ENTRY;

    Error damage;
    if (!open_for_linking(&odex, mapping, &damage)) {
        freshness_set(why, ODEX_DAMAGED, "%s", damage.message);
        if (stamp)
            return BOOT_NEEDS_ENTRY;
        error_set(error, ERROR_INPUT,
                  "boot file %s is corrupt, and the VM tries no other (audit --repair "
                  "rebuilds it): %s",
                  path, damage.message);
        return BOOT_FAILED;
    }
    if (!boot_add(boot, path, &odex.dex, odex.lookup, error))
        return BOOT_FAILED;
    element->is_sibling = !stamp;
    element->mapping = mapping;
    mapping = (Bytes){0};
    return BOOT_OPENED;
}

static bool entry_path(Boot *boot, char path[PATH_MAX], Error *error) {
    char absolute[PATH_MAX], name[NAME_MAX + 1];
    const char *jar = next_element(boot)->jar, *whole = boot_absolute(jar, absolute);

    return name_of_entry(whole ? whole : jar, source_kind_of(jar), name, error) &&
           (snprintf(path, PATH_MAX, "%s/%s", boot->cache_folder, name) < PATH_MAX ||
            error_usage(error, "the path of the cache folder is too long"));
}

static BootStep find_odex(Boot *boot, const SourceStamp *stamp, Freshness *why, Error *error) {
    BootElement *element = next_element(boot);
    char path[PATH_MAX];
    BootStep step = BOOT_NEEDS_ENTRY;

    freshness_from_errno(why, ENOENT);
    if (name_of_sibling(element->jar, path)) {
        step = try_odex(boot, path, NULL, why, error);
        element->sibling_identity = element->odex_identity;
        element->has_other_code = step == BOOT_OPENED && stamp && stamp->checksum != why->stamp.checksum;
    }
    if (step != BOOT_NEEDS_ENTRY || !stamp)
        return step;
    if (!entry_path(boot, path, error))
        return BOOT_FAILED;

    Freshness sibling = *why;
    step = try_odex(boot, path, stamp, why, error);
    if (why->state == ODEX_MISSING)
        *why = sibling;
    return step;
}

BootStep boot_open_next(Boot *boot, const SourceStamp *stamp, Freshness *why, Error *error) {
    BootElement *element = next_element(boot);
    bool is_second_try = element->was_tried && stamp;
    FileIdentity identity;
    AUTO_CLOSE int fd = open_jar(boot, &identity, error);

    /* The stamp is of the jar as it was before the job, so a change since then must still show. */
    if (!is_second_try)
        element->jar_identity = identity;
    return fd < 0 ? BOOT_FAILED : find_odex(boot, stamp, why, error);
}

BootStep boot_open(Boot *boot, size_t count, Freshness *why, Error *error) {
    BootStep step = BOOT_OPENED;

    while (step == BOOT_OPENED && boot->n_open < count) {
        Source source;
        if (!peek_at_jar(boot, &source, error))
            return BOOT_FAILED;
        step = find_odex(boot, source.has_code ? &source.stamp : NULL, why, error);
        if (step == BOOT_NEEDS_ENTRY && !source.has_code) {
            error_set(error, ERROR_INPUT,
                      "has no classes.dex to build from, and no fresh .odex beside it (%s)", why->cause);
            blame_jar(boot, error);
            return BOOT_FAILED;
        }
    }
    return step;
}

bool boot_open_dropping(Boot *boot, void (*on_drop)(const char *message), Error *error) {
    Freshness why;
    Error fault;

    for (BootStep step; (step = boot_open(boot, boot->n_elements, &why, &fault)) != BOOT_OPENED;) {
        BootElement *element = next_element(boot);
        if (step == BOOT_NEEDS_ENTRY) {
            error_set(&fault, ERROR_INPUT, "%s", why.cause);
            blame_jar(boot, &fault);
        } else if (fault.errnum == ENOMEM || fault.errnum == EMFILE || fault.errnum == ENFILE) {
            *error = fault;
            return false;
        }
        if (on_drop)
            on_drop(fault.message);
        boot->n_elements--;
        memmove(element, element + 1, (boot->n_elements - boot->n_open) * sizeof *element);
    }
    return true;
}

bool boot_read_next(Boot *boot, const char *odex, unsigned n_threads, Error *error) {
    BootElement *element = next_element(boot);
    const Target *target = &boot->system->target;
    CLEANUP(source_close) Source source = {0};
    AUTO_CLOSE int fd = open_jar(boot, &element->jar_identity, error);
    char path[PATH_MAX];

    if (fd < 0 || (!odex && !entry_path(boot, path, error)))
        return false;
    if (!source_open(&source, fd, source_kind_of(element->jar), &target->profile, error) ||
        !draft_read(&element->draft, &source, target, n_threads, error))
        return blame_jar(boot, error);
    return boot_add_draft(boot, odex ? odex : path, error);
}

bool boot_open_in_memory(Boot *boot, size_t count, unsigned n_threads, Error *error) {
    Freshness why;
    BootStep step;

    while ((step = boot_open(boot, count, &why, error)) == BOOT_NEEDS_ENTRY)
        if (!boot_read_next(boot, NULL, n_threads, error))
            return false;
    return step == BOOT_OPENED;
}
