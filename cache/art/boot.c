#include "cache/art/boot.h"

#include <errno.h>

#include "base/io.h"
#include "base/text.h"
#include "cache/listing.h"
#include "optimizer/odex/lookup.h"

bool art_image_read(const Root *root, const char *path, ImageHeader *header, Error *error) {
    uint8_t start[IMAGE_HEADER_SIZE];
    AUTO_CLOSE int fd = root_open_file(root, path);

    if (fd >= 0 && read_exactly(fd, start, sizeof start, 0))
        return image_read_header((Bytes){start, sizeof start}, header, error) ||
               error_prefix(error, "%s", path);
    return errno == ENODATA ? error_refuse(error, "%s: the image is cut short", path)
                            : error_from_errno(error, errno, "read %s", path);
}

/* "boot.art" gives "boot.oat". */
static bool map_oat_of(const Root *root, const char *image, Bytes *mapping, Oat *oat, Error *error) {
    const char *dot = strrchr(basename(image), '.');
    char path[PATH_MAX];

    snprintf(path, sizeof path, "%.*s.oat", (int)(dot ? (size_t)(dot - image) : strlen(image)), image);
    AUTO_CLOSE int fd = root_open_file(root, path);
    if (fd >= 0 && file_map(fd, mapping))
        return oat_open(oat, *mapping, error) || error_prefix(error, "%s", path);
    error_from_errno(error, errno, "read %s", path);
    error->kind = error->errnum == ENOENT ? ERROR_INPUT : error->kind;
    return false;
}

/* The next image of a `bootclasspath` list, whose folders are a build machine's, as it lies beside `first`.
 */
static bool next_image(const char **list, const char *first, char path[PATH_MAX]) {
    const char *item = *list + (**list == ':'), *end = strchrnul(item, ':'), *name = end;
    const char *stem = first + strlen(first);

    while (name > item && name[-1] != '/' && name[-1] != '@')
        name--;
    while (stem > first && stem[-1] != '/' && stem[-1] != '@')
        stem--;
    *list = end;
    return end > item && snprintf(path, PATH_MAX, "%.*s%.*s", (int)(stem - first), first, (int)(end - name),
                                  name) < PATH_MAX;
}

static bool sum_listed_images(ArtImage *image, const Root *root, const char *list, Error *error) {
    char path[PATH_MAX];
    ImageHeader header;

    image->checksum = 0;
    while (next_image(&list, image->path, path)) {
        if (!art_image_read(root, path, &header, error))
            return false;
        image->checksum ^= header.oat_checksum;
    }
    return true;
}

static bool is_further_image(const char *name) {
    return strstr(name, "boot-") && text_ends_with(name, ".art");
}

static bool sum_neighbours(ArtImage *image, const Root *root, Error *error) {
    CLEANUP(listing_free) Listing listing = {0};
    size_t stem = strlen(image->path) - strlen(".art");
    char folder[PATH_MAX];
    ImageHeader header;

    snprintf(folder, sizeof folder, "%.*s", (int)(strrchr(image->path, '/') - image->path), image->path);
    if (!listing_add(&listing, root, folder, 0, is_further_image, error))
        return false;
    for (size_t i = 0; i < listing_count(&listing); i++) {
        const char *path = listing_at(&listing, i)->path;
        if (strncmp(path, image->path, stem) != 0)
            continue;
        if (!art_image_read(root, path, &header, error))
            return false;
        image->checksum ^= header.oat_checksum;
    }
    return true;
}

/* The first OAT file lists the images. Where it is not at hand, all that lie beside the first count. */
static bool sum_images(ArtImage *image, const Root *root, Error *error) {
    CLEANUP(file_unmap) Bytes mapping = {0};
    CLEANUP(oat_free) Oat oat = {0};
    bool opens = map_oat_of(root, image->path, &mapping, &oat, &(Error){0});
    const char *list = opens ? oat_store_value(&oat, "bootclasspath") : NULL;

    return list ? sum_listed_images(image, root, list, error) : sum_neighbours(image, root, error);
}

bool art_image_find(ArtImage *image, const Root *root, ImageChoice choice, Error *error) {
    bool is_cached = !choice.shipped_only &&
                     art_entry_path(choice.location, choice.isa, image->path, error) &&
                     art_image_read(root, image->path, &image->header, error);

    if (!is_cached && !art_shipped_path(choice.location, choice.isa, image->path))
        return error_usage(error, "the path of the boot image is too long");
    if (!is_cached && !art_image_read(root, image->path, &image->header, error)) {
        if (error->errnum == ENOENT)
            error_set(error, ERROR_INPUT, "there is no boot image for %s: %s is missing from the root %s",
                      choice.isa, image->path, root->path);
        return false;
    }
    image->checksum = image->header.oat_checksum;
    return !image->header.format->has_tables || sum_images(image, root, error);
}

static void close_classes(ArtBoot *boot) {
    oat_free(&boot->oat);
    file_unmap(&boot->mapping);
}

static bool open_classes(ArtBoot *boot, const Root *root, const char *image, Error *error) {
    close_classes(boot);
    if (!map_oat_of(root, image, &boot->mapping, &boot->oat, error))
        return false;
    return boot->oat.header.checksum == boot->image.header.oat_checksum ||
           error_refuse(
               error, "the OAT file beside %s is not that of the boot image: its checksum is %08x, not %08x",
               image, boot->oat.header.checksum, boot->image.header.oat_checksum);
}

static bool build_lookups(ArtBoot *boot, Error *error) {
    uint32_t count = boot->oat.header.n_dex_files;

    boot->lookups = calloc(count + 1, sizeof *boot->lookups);
    if (!boot->lookups)
        return error_no_memory(error);
    for (uint32_t i = 0; i < count; i++)
        if (!lookup_build(&boot->oat.dex_files[i].dex, ARCH_ARM, &boot->lookups[i], error))
            return error_prefix(error, "%s in the boot image", boot->oat.dex_files[i].location);
    return true;
}

/* Relocation changes no class, so the shipped OAT file serves for a copy of its image too, and is never
 * rewritten. */
bool art_boot_open(ArtBoot *boot, const Root *root, ImageChoice choice, Error *error) {
    char shipped[PATH_MAX];

    if (!(boot->machine = oat_machine(choice.isa, error)) ||
        !art_image_find(&boot->image, root, choice, error))
        return false;
    const OatFormat *format = boot->image.header.format;
    if (!text_equal(format->version, OAT_WRITTEN_VERSION))
        return error_refuse(error, "%s is an image of Android %s, and OAT files are written for 5.1 only",
                            boot->image.path, format->release);
    return ((art_shipped_path(choice.location, choice.isa, shipped) &&
             open_classes(boot, root, shipped, error)) ||
            open_classes(boot, root, boot->image.path, error)) &&
           build_lookups(boot, error);
}

void art_boot_free(ArtBoot *boot) {
    for (uint32_t i = 0; boot->lookups && i < boot->oat.header.n_dex_files; i++)
        buffer_free(&boot->lookups[i]);
    free(TAKE_PTR(boot->lookups));
    close_classes(boot);
}
