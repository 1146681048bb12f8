/* The names under which boot files are looked for. */
#include "base/text.h"
#include "cache/deodex/shelved.h"
#include "cache/names.h"
#include "conf/odex-walk.h"

#define WHERE_TO_LOOK "give --root with the system that it was made on, or --bootclasspath"

static const char *first_place(const Shelf *shelf) {
    return shelf->roots[0].path;
}

static bool append(BootPath *path, const ShelvedFile *file, size_t count, Error *error) {
    for (const ShelvedDex *each = file->dex_files; each < file->dex_files + count; each++)
        if (!boot_path_append(path, file->path, &each->dex, each->lookup, error))
            return error_prefix(error, "boot file %s", file->path);
    return true;
}

/* The ODEX files come first: they are mapped, where a jar must be inflated. */
static bool try_jar(ShelfSearch *search, const char *jar) {
    char sibling[PATH_MAX], entry[NAME_MAX + 1];
    Error ignored;

    if (name_of_sibling(jar, sibling) && shelf_try_element(search, sibling))
        return true;
    if (name_of_entry(jar, source_kind_of(jar), entry, &ignored) &&
        (shelf_try(search, CACHE_FOLDER "/%s", entry) || shelf_try(search, "/%s", entry)))
        return true;
    return shelf_try_element(search, jar);
}

static bool try_dependency(ShelfSearch *search, const char *name, size_t position) {
    const System *system = search->shelf->system;
    TextList jars = system->boot_classpath;
    char jar[PATH_MAX];

    if ((position < jars.count && try_jar(search, jars.items[position])) ||
        (name[0] == '/' && shelf_try(search, "%s", name)))
        return true;
    odex_source_path(&search->shelf->roots[0], name, jar);
    if (try_jar(search, jar))
        return true;

    const ShelvedFile *namesake = search->other;
    for (size_t i = 0; i < jars.count && !search->found; i++)
        try_jar(search, jars.items[i]);
    search->other = namesake;
    return search->found;
}

static bool refuse_dependency(const ShelfSearch *search, const char *name, Error *error) {
    if (!shelf_search_check(search, error))
        return false;
    if (search->other)
        return error_refuse(error, "it was made against another %s: the signature of %s in %s differs; %s",
                            name, search->other->path, first_place(search->shelf), WHERE_TO_LOOK);
    return error_refuse(error, "its boot file %s is not in %s, as an ODEX or as a jar with code; %s", name,
                        first_place(search->shelf), WHERE_TO_LOOK);
}

bool shelf_find_dependencies(Shelf *shelf, Dependencies dependencies, BootPath *path, Error *error) {
    if (dependencies.count > MAX_BOOT_ELEMENTS)
        return error_refuse(error, "it names %u boot files, and the limit is %d", dependencies.count,
                            MAX_BOOT_ELEMENTS);
    for (size_t position = 0; dependencies_next(&dependencies); position++) {
        ShelfSearch search = {shelf, .signature = dependencies.signature};
        if (!try_dependency(&search, dependencies.name, position))
            return refuse_dependency(&search, dependencies.name, error);
        if (!append(path, search.found, 1, error))
            return false;
    }
    return true;
}

bool shelf_has_copy(Shelf *shelf, const BootElement *element) {
    ShelfSearch search = {shelf, .signature = element->signature, .in_first_root = true};

    return try_jar(&search, element->jar) &&
           !file_identity_equal(file_identity(&search.found->status), element->odex_identity);
}

static bool try_image(ShelfSearch *search, const char *isa) {
    return shelf_try(search, "/system/framework/%s/boot.oat", isa) ||
           shelf_try(search, CACHE_FOLDER "/%s/system@framework@boot.oat", isa) ||
           shelf_try(search, "/framework/%s/boot.oat", isa) || shelf_try(search, "/%s/boot.oat", isa) ||
           shelf_try(search, "/boot.oat");
}

/* Those of Android 5 and 6. Vendors' jars come after them, and need --bootclasspath. */
static TextList usual_jars(void) {
    static const char *names[] = {
        "core-libart.jar",  "conscrypt.jar",
        "okhttp.jar",       "core-junit.jar",
        "bouncycastle.jar", "ext.jar",
        "framework.jar",    "telephony-common.jar",
        "voip-common.jar",  "ims-common.jar",
        "mms-common.jar",   "android.policy.jar",
        "apache-xml.jar",   "org.apache.http.legacy.boot.jar",
    };

    return (TextList){names, ARRAY_SIZE(names)};
}

/* After a boot.oat they only add to it. Of the usual jars, all but the core library may be absent. */
static bool append_jars(ShelfSearch *search, BootPath *path, Error *error) {
    TextList known = search->shelf->system->boot_classpath, jars = known.count ? known : usual_jars();
    size_t n_needed = boot_path_count(path) ? 0 : MAX(known.count, 1);

    for (size_t i = 0; i < jars.count; i++) {
        search->found = NULL;
        if (shelf_try_element(search, jars.items[i])) {
            if (!append(path, search->found, search->found->n_dex_files, error))
                return false;
        } else if (i < n_needed) {
            return shelf_search_check(search, error) &&
                   error_refuse(error, "%s has neither its boot.oat (checksum %08x) nor a %s with code; %s",
                                first_place(search->shelf), *search->image_checksum, jars.items[i],
                                WHERE_TO_LOOK);
        }
    }
    return true;
}

bool shelf_find_image(Shelf *shelf, const Oat *oat, BootPath *path, bool *is_checked, Error *error) {
    ShelfSearch search = {shelf, .image_checksum = &oat->header.image_checksum};
    bool jars_were_named = shelf->system->origins[FACT_BOOT_CLASSPATH].kind > FROM_ROOT;

    *is_checked = try_image(&search, oat_isa_folder(oat->header.isa) ?: "") && search.found->oat.format;
    if (*is_checked)
        return append(path, search.found, search.found->n_dex_files, error) &&
               (!jars_were_named || append_jars(&search, path, error));
    if (search.other && !jars_were_named)
        return error_refuse(error,
                            "it was made against a boot.oat with checksum %08x, but %s in %s has %08x; %s",
                            oat->header.image_checksum, search.other->path, first_place(shelf),
                            search.other->oat.header.checksum, WHERE_TO_LOOK);
    return append_jars(&search, path, error);
}
