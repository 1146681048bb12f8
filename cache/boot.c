#include "cache/boot.h"

#include <fcntl.h>
#include <unistd.h>

#include "base/io.h"
#include "base/text.h"
#include "cache/art/system.h"
#include "optimizer/odex/write.h"

FileIdentity file_identity(const struct stat *status) {
    uint64_t changed = (uint64_t)status->st_ctim.tv_sec * 1000000000 + (uint64_t)status->st_ctim.tv_nsec;
    return (FileIdentity){status->st_dev, status->st_ino, (uint64_t)status->st_size, changed};
}

bool file_identity_equal(FileIdentity a, FileIdentity b) {
    return a.device == b.device && a.inode == b.inode && a.size == b.size && a.changed_ns == b.changed_ns;
}

bool boot_init(Boot *boot, const System *system, Error *error) {
    const TextList *jars = system->is_art ? &(TextList){0} : &system->boot_classpath;

    *boot = (Boot){.system = system, .cache_folder = CACHE_FOLDER};
    if (jars->count > MAX_BOOT_ELEMENTS)
        return error_usage(error, "the boot classpath has %zu elements, and the limit is %d", jars->count,
                           MAX_BOOT_ELEMENTS);
    boot->path = boot_path_new();
    boot->elements = calloc(jars->count + 1, sizeof *boot->elements);
    if (!boot->path || !boot->elements || (system->is_art && !(boot->art = art_system_open(system)))) {
        boot_free(boot);
        return error_no_memory(error);
    }
    for (; boot->n_elements < jars->count; boot->n_elements++)
        boot->elements[boot->n_elements].jar = jars->items[boot->n_elements];
    return true;
}

void boot_free(Boot *boot) {
    if (boot->path)
        boot_path_free(&boot->path);
    for (size_t i = 0; i < boot->n_elements; i++) {
        free(boot->elements[i].odex);
        file_unmap(&boot->elements[i].mapping);
        draft_free(&boot->elements[i].draft);
    }
    free(boot->elements);
    art_system_free(&boot->art);
    *boot = (Boot){0};
}

size_t boot_position(const Boot *boot, const char *source) {
    size_t position = 0;

    while (position < boot->n_elements && !text_equal(boot->elements[position].jar, source))
        position++;
    return position;
}

static bool is_same_file(const Root *root, const char *a, const char *b) {
    struct stat first, second;

    return text_equal(basename(a), basename(b)) && root_stat(root, a, O_NOFOLLOW, &first) &&
           root_stat(root, b, O_NOFOLLOW, &second) && same_inode(&first, &second);
}

size_t boot_position_for_sibling(const Boot *boot, const char *source) {
    size_t position = boot_position(boot, source);

    for (size_t i = 0; position == boot->n_elements && i < boot->n_elements; i++)
        if (is_same_file(&boot->system->root, boot->elements[i].jar, source))
            position = i;
    return position;
}

OptimizeRequest boot_request(const Boot *boot, size_t position, unsigned n_threads) {
    return (OptimizeRequest){.target = &boot->system->target,
                             .boot = boot->path,
                             .n_boot = position,
                             .is_boot_element = position < boot->n_elements,
                             .n_threads = n_threads};
}

/* A host build marks with "/./" where the device's path begins. */
static const char *dependency_name(const char *odex, const Profile *profile) {
    const char *mark = odex[0] == '/' || profile->keeps_host_prefix ? NULL : strstr(odex, "/./");
    return mark ? mark + 2 : odex;
}

bool boot_add(Boot *boot, const char *odex, const Dex *dex, Bytes lookup, Error *error) {
    BootElement *element = &boot->elements[boot->n_open];
    AUTO_FREE char *copy = strdup(odex);

    if (!copy)
        return error_no_memory(error);
    if (!boot_path_append(boot->path, dependency_name(odex, &boot->system->target.profile), dex, lookup,
                          error))
        return error_prefix(error, "%s", odex);
    element->odex = TAKE_PTR(copy);
    memcpy(element->signature, dex->bytes.data + DEX_SIGNATURE_AT, DEX_SIGNATURE_SIZE);
    boot->n_open++;
    return true;
}

bool boot_add_draft(Boot *boot, const char *odex, Error *error) {
    const Input *input = &boot->elements[boot->n_open].draft.input;

    return boot_add(boot, odex, &input->dex, buffer_bytes(&input->lookup), error);
}

void boot_warn(const Boot *boot, const Observer *observer) {
    const Profile *profile = &boot->system->target.profile;
    size_t table_size = odex_dependencies_size(boot->path, boot->n_open);

    if (table_size > profile->max_dependency_size)
        observer_warn(
            observer,
            "the boot classpath is too long: its dependency table has %zu bytes, and the VM of Android "
            "%s takes an ODEX with more than %u for stale",
            table_size, profile->name, profile->max_dependency_size);
    for (const BootElement *element = boot->elements; element < boot->elements + boot->n_open; element++)
        if (element->has_other_code)
            observer_warn(observer,
                          "%s was made from other code than %s now holds; the VM uses it all the same, so it "
                          "is used here (audit --repair rebuilds it)",
                          element->odex, element->jar);
}

const char *boot_absolute(const char *path, char out[PATH_MAX]) {
    if (path[0] == '/')
        return path;
    if (!getcwd(out, PATH_MAX))
        return NULL;
    size_t length = strlen(out);
    return (size_t)snprintf(out + length, PATH_MAX - length, "/%s", path) < PATH_MAX - length ? out : NULL;
}

static bool is_unchanged(const Boot *boot, const char *path, FileIdentity identity) {
    char absolute[PATH_MAX];
    struct stat status;
    bool exists = (path = boot_absolute(path, absolute)) && root_stat(&boot->system->root, path, 0, &status);

    return file_identity_equal(identity, exists ? file_identity(&status) : (FileIdentity){0});
}

const char *boot_find_change(const Boot *boot) {
    char sibling[PATH_MAX];

    for (size_t i = 0; i < boot->n_elements && boot->elements[i].was_tried; i++) {
        const BootElement *element = &boot->elements[i];
        if (!is_unchanged(boot, element->jar, element->jar_identity))
            return element->jar;
        if (i < boot->n_open && !is_unchanged(boot, element->odex, element->odex_identity))
            return element->odex;
        /* A sibling that appears or is mended wins over the cache entry. */
        if (!element->is_sibling && name_of_sibling(element->jar, sibling) &&
            !is_unchanged(boot, sibling, element->sibling_identity))
            return element->jar;
    }
    return NULL;
}
