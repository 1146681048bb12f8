#include "cache/deodex/restore.h"

#include "base/pages.h"
#include "base/text.h"
#include "conf/boot-files.h"
#include "conf/release.h"
#include "optimizer/bounds.h"
#include "optimizer/oat/art-profile.h"
#include "optimizer/oat/unquicken.h"

/* An OAT file records no time. This is 2009-01-01, which Android's own build gives every entry. */
#define FIXED_DOS_TIME 0x3a210000u

void restored_dex_free(RestoredDex *restored) {
    pages_free(&restored->bytes);
    restoration_free(&restored->restoration);
    *restored = (RestoredDex){0};
}

void restored_free(Restored *restored) {
    for (size_t i = 0; i < restored->count; i++)
        restored_dex_free(&restored->dex_files[i]);
    free(restored->dex_files);
    *restored = (Restored){0};
}

static bool make_room(Restored *restored, size_t count, Error *error) {
    if (!(restored->dex_files = calloc(count + 1, sizeof(RestoredDex))))
        return error_no_memory(error);
    restored->count = count;
    return true;
}

static bool copy_dex(RestoredDex *restored, const Dex *dex, Error *error) {
    if (dex->bytes.size > MAX_DEX_SIZE)
        return error_refuse(error, "a DEX of %zu bytes is above the limit of %zu", dex->bytes.size,
                            MAX_DEX_SIZE);
    restored->bytes = pages_new(dex->bytes.size);
    if (!restored->bytes.data)
        return error_no_memory(error);
    memcpy(restored->bytes.data, dex->bytes.data, dex->bytes.size);
    return dex_open(&restored->dex, bytes_view(restored->bytes), error);
}

static void exchange(RestoredDex *a, RestoredDex *b) {
    RestoredDex first = *a;

    *a = *b;
    *b = first;
}

void restored_dex_sign_as(RestoredDex *restored, const Odex *odex) {
    uint8_t *header = restored->bytes.data;

    memcpy(header + DEX_SIGNATURE_AT, odex->dex.bytes.data + DEX_SIGNATURE_AT, DEX_SIGNATURE_SIZE);
    store_u32(header + DEX_CHECKSUM_AT, dex_compute_checksum(restored->dex.bytes));
}

bool restore_dex_of_odex(RestoredDex *restored, const Odex *odex, LinkScope scope, Error *error) {
    DeodexRequest request = {scope, dalvik_opcodes, odex->dependencies.source.checksum};

    return copy_dex(restored, &odex->dex, error) &&
           deodex(restored->bytes, &request, &restored->restoration, error);
}

/* Wrong rules give wrong offsets and slots, for which no id fits. */
static uint64_t doubt_of(const Restoration *restoration) {
    return (uint64_t)restoration->n_unrestored << 32 | restoration->n_guessed;
}

/* Keeps the result if it is the first, or less doubtful than the one before. */
static bool try_profile(Restored *restored, const Odex *odex, Shelf *shelf, const Profile *profile,
                        Error *error) {
    CLEANUP(boot_path_free) BootPath *path = boot_path_new();
    CLEANUP(restored_dex_free) RestoredDex trial = {0};
    size_t n_jars = shelf->system->boot_classpath.count, n_boot = odex->dependencies.count;

    if (!path)
        return error_no_memory(error);
    if (!shelf_find_dependencies(shelf, odex->dependencies, path, error) ||
        !restore_dex_of_odex(&trial, odex, (LinkScope){profile, path, n_boot, n_boot < n_jars || !n_jars},
                             error))
        return false;
    if (!restored->release || doubt_of(&trial.restoration) < doubt_of(&restored->dex_files[0].restoration)) {
        exchange(&trial, &restored->dex_files[0]);
        restored->release = profile->name;
    }
    return true;
}

static bool is_settled(const Restored *restored) {
    return restored->release && !doubt_of(&restored->dex_files[0].restoration);
}

/* The ODEX tells only its VM build, which several releases share. They are tried from the newest down. */
static bool try_profiles_of_build(Restored *restored, const Odex *odex, Shelf *shelf, Error *error) {
    uint32_t vm_build = odex->dependencies.vm_build;
    size_t count;
    const Profile *profiles = profile_list(&count);

    error_set(error, ERROR_INPUT,
              "VM build %u belongs to no supported release; if it is a vendor's number, give --release",
              vm_build);
    while (count-- && !is_settled(restored)) {
        Profile profile = profiles[count];
        if (!release_has_vm_build(&profile, vm_build))
            continue;
        profile_set_vm_build(&profile, vm_build);
        if (!try_profile(restored, odex, shelf, &profile, error) && error->kind == ERROR_SYSTEM)
            return false;
    }
    if (restored->release && restored->dex_files[0].restoration.n_unrestored &&
        release_has_vm_build(profile_newest(), vm_build)) {
        Profile mediatek = *profile_newest();
        profile_use_mediatek_inlines(&mediatek);
        return try_profile(restored, odex, shelf, &mediatek, error) || error->kind != ERROR_SYSTEM;
    }
    return restored->release;
}

bool restore_odex(Restored *restored, const Odex *odex, Shelf *shelf, Error *error) {
    const System *system = shelf->system;
    const Profile *profile = &system->target.profile;
    Origin origin = system->origins[FACT_RELEASE];
    bool fits = !system->is_art && origin.kind != FROM_DEFAULT &&
                (origin.kind != FROM_ROOT || profile->vm_build == odex->dependencies.vm_build);
    bool is_certain = fits && (origin.kind != FROM_ROOT || text_equal(origin.detail, BUILD_PROP));

    restored->dos_time = odex->dependencies.source.time;
    if (!make_room(restored, 1, error))
        return false;
    bool worked = fits && try_profile(restored, odex, shelf, profile, error);
    return is_certain ? worked : try_profiles_of_build(restored, odex, shelf, error);
}

/*
 * The DEX files of one archive see each other, as those of the boot classpath do, and the first definition of
 * a name wins. So `copy` takes the place of its record.
 */
static bool append_records(BootPath *path, const Oat *oat, const OatDex *own, const Dex *copy, Error *error) {
    if (boot_path_count(path) + oat->header.n_dex_files > MAX_BOOT_ELEMENTS)
        return error_refuse(error, "with its boot classpath it has more than %d DEX files",
                            MAX_BOOT_ELEMENTS);
    for (const OatDex *each = oat->dex_files; each < oat->dex_files + oat->header.n_dex_files; each++)
        if (!boot_path_append(path, each->location, each == own ? copy : &each->dex, (Bytes){0}, error))
            return false;
    return true;
}

static bool infer_record(Restored *restored, const Oat *oat, size_t position, Shelf *shelf, Error *error) {
    CLEANUP(boot_path_free) BootPath *path = boot_path_new();
    CLEANUP(restored_dex_free) RestoredDex inferred = {0};
    const OatDex *record = &oat->dex_files[position];
    Profile profile = art_profile(oat->format);
    bool is_checked = true;

    if (!path)
        return error_no_memory(error);
    if (!oat_is_boot_file(oat) && !shelf_find_image(shelf, oat, path, &is_checked, error)) {
        restored->caveat = *error;
        error_prefix(&restored->caveat,
                     "offsets and slots of Android %s can be restored only with the boot classes",
                     oat->format->release);
        return error->kind == ERROR_INPUT;
    }
    if (!copy_dex(&inferred, &record->dex, error) || !append_records(path, oat, record, &inferred.dex, error))
        return false;

    DeodexRequest request = {
        {&profile, path, boot_path_count(path), true}, oat->format->opcodes, record->source_checksum};
    if (!deodex(inferred.bytes, &request, &inferred.restoration, error))
        return false;
    if (!is_checked && !inferred.restoration.is_exact)
        error_set(&restored->caveat, ERROR_INPUT,
                  "the boot classes came from jars, which cannot be checked: the result holds only if they "
                  "are those of its boot.oat");
    exchange(&inferred, &restored->dex_files[position]);
    return true;
}

static bool restore_record(Restored *restored, const Oat *oat, size_t position, Shelf *shelf, Error *error) {
    RestoredDex *copy = &restored->dex_files[position];
    const OatDex *record = &oat->dex_files[position];

    if (!copy_dex(copy, &record->dex, error) ||
        !oat_unquicken(copy->bytes, oat, record, &copy->restoration, error))
        return false;
    return oat->format->has_tables || !copy->restoration.n_unrestored ||
           infer_record(restored, oat, position, shelf, error);
}

bool restore_oat(Restored *restored, const Oat *oat, Shelf *shelf, Error *error) {
    restored->release = oat->format->release;
    restored->dos_time = FIXED_DOS_TIME;
    if (!oat->header.n_dex_files)
        return error_refuse(error, "it holds no DEX");
    if (!make_room(restored, oat->header.n_dex_files, error))
        return false;
    for (size_t i = 0; i < restored->count; i++)
        if (!restore_record(restored, oat, i, shelf, error))
            return error_prefix(error, "%s", oat->dex_files[i].location);
    return true;
}

Fidelity restoration_fidelity(const Restoration *restoration) {
    if (restoration->n_unrestored)
        return FIDELITY_INCOMPLETE;
    return restoration->is_exact ? FIDELITY_EXACT : FIDELITY_EQUIVALENT;
}

Fidelity restored_fidelity(const Restored *restored) {
    Fidelity worst = FIDELITY_EXACT;

    for (size_t i = 0; i < restored->count; i++)
        worst = MAX(worst, restoration_fidelity(&restored->dex_files[i].restoration));
    return worst;
}

const char *fidelity_name(Fidelity fidelity) {
    static const char *const names[] = {"exact", "equivalent", "incomplete"};

    return names[fidelity];
}
