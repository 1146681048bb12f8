#include "cache/art/fresh.h"

#include <errno.h>
#include <fcntl.h>

#include "base/io.h"
#include "base/text.h"
#include "cache/art/convert.h"
#include "conf/release.h"
#include "optimizer/oat/oat-class.h"

#define OUT_OF_DATE "out of date: "
#define MAX_OAT_SIZE (2 * MAX_DEX_SIZE)

bool art_open_whole(Oat *oat, Bytes bytes, Error *error) {
    return (oat_open(oat, bytes, error) && oat_check_classes(oat, error)) ||
           (error->kind == ERROR_INPUT && error_prefix(error, "out of date"));
}

static bool is_location_of(const char *location, const ArtQuestion *question) {
    const Root *root = &question->system->root;
    struct stat recorded, source;

    if (*location != '/')
        return question->system->sdk >= SDK_6_0 && text_ends_with(question->path, location);
    return text_equal(location, question->path) ||
           (root_stat(root, location, O_NOFOLLOW, &recorded) && root_stat(root, question->path, 0, &source) &&
            same_inode(&recorded, &source));
}

static bool names_source(const Oat *oat, const ArtQuestion *question) {
    for (uint32_t i = 0; i < oat->header.n_dex_files; i++)
        if (is_location_of(oat->dex_files[i].location, question))
            return true;
    return false;
}

static bool check_identity(Freshness *freshness, const Oat *oat, const ArtQuestion *question) {
    static const char versions[][4] = {"039", "045", "064", "079", "088"};
    const char *version = versions[question->system->sdk - FIRST_ART_SDK],
               *isa = oat_isa_folder(oat->header.isa);

    if (!text_equal(oat->format->version, version))
        freshness_set(freshness, ODEX_STALE, OUT_OF_DATE "it has OAT version %s, and Android %s needs %s",
                      oat->format->version, question->system->release, version);
    else if (!names_source(oat, question))
        freshness_set(freshness, ODEX_STALE, OUT_OF_DATE "it was made for the location %s, not for %s",
                      oat->header.n_dex_files ? oat->dex_files[0].location : "of no file", question->path);
    else if (!isa || !text_equal(isa, question->isa))
        freshness_set(freshness, ODEX_STALE,
                      "it was made for the instruction set %s, and lies in the folder of %s",
                      isa ? isa : "of no known processor", question->isa);
    return freshness->state == ODEX_FRESH;
}

/* The key exists from Android 7, which lets such files outlive what they do not depend on. */
static bool has_filter(const Oat *oat, const char *one, const char *other) {
    const char *filter = oat->format->has_tables ? oat_store_value(oat, "compiler-filter") : NULL;

    return filter && (text_equal(filter, one) || text_equal(filter, other));
}

static bool check_image(Freshness *freshness, const Oat *oat, const ArtImage *image) {
    const OatHeader *header = &oat->header;
    const char *pic = oat_store_value(oat, "pic");

    if (has_filter(oat, "verify-none", "verify-at-runtime"))
        return false;
    if (header->image_checksum != image->checksum) {
        freshness_set(freshness, ODEX_STALE,
                      OUT_OF_DATE "the boot image changed: its checksum was %08x, and that of %s is %08x",
                      header->image_checksum, image->path, image->checksum);
        return false;
    }
    if ((pic && text_equal(pic, "true")) || has_filter(oat, "verify-profile", "interpret-only") ||
        (header->image_address == image->header.oat_data_address &&
         header->image_patch_delta == image->header.patch_delta))
        return false;
    freshness_set(
        freshness, ODEX_STALE,
        "needs relocation: it expects the boot image at %#x with patch delta %d, and %s is at %#x with %d",
        header->image_address, header->image_patch_delta, image->path, image->header.oat_data_address,
        image->header.patch_delta);
    return true;
}

bool art_fresh_check(Freshness *freshness, const Oat *oat, const ArtQuestion *question) {
    *freshness = (Freshness){.state = ODEX_FRESH, .stamp = art_stamp_of_oat(oat)};
    return check_identity(freshness, oat, question) && question->image &&
           check_image(freshness, oat, question->image);
}

static bool has_same_code(Freshness *freshness, const Oat *oat, const System *system, const Source *source) {
    uint32_t count =
        source->has_code ? MIN(oat->header.n_dex_files, system->sdk >= SDK_6_0 ? UINT32_MAX : 1) : 0;
    ArchiveEntry entry = {.name = "classes.dex", .stamp = source->stamp};

    for (uint32_t i = 0; i < count; i++) {
        if (i && (source->kind != SOURCE_ARCHIVE || !archive_find_dex(&source->archive, i + 1, &entry)))
            break;
        if (entry.stamp.checksum != oat->dex_files[i].source_checksum) {
            freshness_set(freshness, ODEX_STALE,
                          OUT_OF_DATE "the source changed: the checksum of %s was %08x and is now %08x",
                          entry.name, oat->dex_files[i].source_checksum, entry.stamp.checksum);
            return false;
        }
    }
    return true;
}

/* From Android 6, the sibling of a stripped source says which code a cache entry must hold. */
static bool agrees_with_sibling(const ArtQuestion *question, Freshness *freshness, const Oat *oat) {
    char path[PATH_MAX];
    Freshness sibling = {0};

    if (!art_sibling_path(question->system, question->path, question->isa, path))
        return true;
    AUTO_CLOSE int fd = root_open_file(&question->system->root, path);
    art_fresh_check_file(&sibling, fd, question, FILTER_VERIFY_NONE);
    if (sibling.state < ODEX_STALE || sibling.stamp.checksum == art_stamp_of_oat(oat).checksum)
        return true;
    freshness_set(freshness, ODEX_STALE,
                  OUT_OF_DATE "it was made from other code (checksum %08x) than %s (%08x)",
                  art_stamp_of_oat(oat).checksum, path, sibling.stamp.checksum);
    return false;
}

/* The identity comes first: a wrong version or location says more than a wrong checksum. */
bool art_fresh_fits_source(Freshness *freshness, const Oat *oat, const ArtQuestion *question, bool is_entry) {
    const System *system = question->system;
    CLEANUP(source_close) Source source = {0};
    AUTO_CLOSE int fd = -1;

    *freshness = (Freshness){.state = ODEX_FRESH, .stamp = art_stamp_of_oat(oat)};
    if (!check_identity(freshness, oat, question))
        return false;
    if (!source_open_path(&source, system, question->path, &fd, &(Error){0}))
        return true;
    if (!source.has_code && is_entry && system->sdk >= SDK_6_0)
        return agrees_with_sibling(question, freshness, oat);
    return has_same_code(freshness, oat, system, &source);
}

static bool read_whole(int fd, Buffer *content) {
    struct stat status;

    if (fd < 0 || fstat(fd, &status) < 0)
        return false;
    size_t size = (size_t)MIN((uint64_t)status.st_size, MAX_OAT_SIZE);
    errno = ENOMEM;
    return buffer_extend(content, size) && read_exactly(fd, content->data, size, 0);
}

void art_fresh_check_file(Freshness *freshness, int fd, const ArtQuestion *question, CompilerFilter filter) {
    CLEANUP(buffer_free) Buffer content = {0};
    CLEANUP(oat_free) Oat oat = {0};
    Error error;

    if (!read_whole(fd, &content))
        freshness_from_errno(freshness, errno);
    else if (!art_open_whole(&oat, buffer_bytes(&content), &error))
        freshness_set(freshness, ODEX_DAMAGED, "%s", error.message);
    else if (!art_fresh_check(freshness, &oat, question) && freshness->state == ODEX_FRESH &&
             filter == FILTER_INTERPRET_ONLY && art_skipped_verification(&oat))
        freshness_set(freshness, ODEX_STALE, "it was made with verify-none, and interpret-only is wanted");
}

void art_fresh_check_stamp(Freshness *freshness, SourceStamp now) {
    fresh_check_code(freshness, now);
    if (freshness->state == ODEX_FRESH && freshness->stamp.time != now.time)
        freshness_set(freshness, ODEX_STALE, "the source changed: classes2.dex or a later one differs");
}
