#include "cache/art/examine.h"

#include <fcntl.h>

#include "base/io.h"
#include "base/pages.h"
#include "base/text.h"
#include "cache/art/convert.h"
#include "cache/art/system.h"
#include "conf/release.h"
#include "optimizer/oat/oat-class.h"

/* It gets no source, so nothing removes or rebuilds it. */
static void examine_image(const Examiner *examiner, Verdict *verdict) {
    ImageHeader header;
    Error error;

    if (text_ends_with(verdict->file.path, ".art") &&
        !art_image_read(&examiner->system->root, verdict->file.path, &header, &error))
        verdict_set(verdict, error.kind == ERROR_INPUT ? VERDICT_BOOT : VERDICT_UNREADABLE, "%s",
                    error.message);
}

/* The profiles of Android 5, and the zygote's mark of a boot that has not finished. */
static bool is_bookkeeping(const char *path) {
    return text_starts_with(path, CACHE_FOLDER "/profiles/") ||
           (art_isa_of_path(path) && text_ends_with(path, "/.booting"));
}

bool art_examine_other(const Examiner *examiner, Verdict *verdict) {
    const char *path = verdict->file.path;
    char beside[PATH_MAX];

    if (is_bookkeeping(path))
        return true;
    if (!art_isa_of_path(path) ||
        (verdict->role == ROLE_SIBLING && !art_path_beside_source(examiner->system, path, beside)))
        verdict_set(verdict, VERDICT_FOREIGN, "not in the folder where Android %s looks for OAT files",
                    examiner->system->release);
    else if (text_ends_with(path, ".art") || text_ends_with(path, ".oat"))
        examine_image(examiner, verdict);
    else
        return false;
    return true;
}

bool art_examine_is_stale(const Examiner *examiner, Verdict *verdict, const Oat *oat, Freshness *freshness) {
    const char *isa = art_isa_of_path(verdict->file.path);
    Error why;
    ArtQuestion question = {examiner->system, isa, verdict->source, NULL};

    if (!art_fresh_fits_source(freshness, oat, &question, verdict->role == ROLE_ENTRY))
        return true;
    question.image = art_system_image(examiner->boot->art, isa, &why);
    if (!question.image)
        return verdict_set(verdict, VERDICT_BOOT, "it cannot be compared with the boot image: %s",
                           why.message);
    if (art_fresh_check(freshness, oat, &question))
        return verdict_set(verdict, VERDICT_NEEDS_RELOCATION, "%s", freshness->cause);
    return freshness->state != ODEX_FRESH;
}

static bool equals_part(const Oat *oat, const OatDex *record, const OatPart *part) {
    OatClass class;

    if (!bytes_equal(record->dex.bytes, part->dex))
        return false;
    for (uint32_t i = 0; i < part->n_classes; i++)
        if (!oat_class_open(&class, oat, record, i, &(Error){0}) || class.status != part->statuses[i] ||
            class.type != OAT_CLASS_NONE)
            return false;
    return true;
}

static void compare_parts(Verdict *verdict, const Oat *oat, const ArtDraft *draft) {
    if (oat->header.n_dex_files != BUFFER_COUNT(&draft->parts, OatPart) ||
        !stamp_equal(art_stamp_of_oat(oat), draft->stamp)) {
        verdict_set(verdict, VERDICT_STALE, "out of date: classes2.dex or a later one of the source changed");
        return;
    }
    for (uint32_t i = 0; i < oat->header.n_dex_files && verdict->kind == VERDICT_HEALTHY; i++)
        if (!equals_part(oat, &oat->dex_files[i], &BUFFER_ITEMS(&draft->parts, OatPart)[i]))
            verdict_set(verdict, VERDICT_TAMPERED,
                        "the code or the class statuses of %s are not those that its source gives",
                        oat->dex_files[i].location);
}

void art_examine_deeply(const Examiner *examiner, Verdict *verdict, const Oat *oat, const Source *source) {
    CLEANUP(art_draft_free) ArtDraft draft = {0};
    Converted converted = {0};
    Error error;
    ArtRecipe recipe = {art_system_boot(examiner->boot->art, art_isa_of_path(verdict->file.path), &error),
                        .n_threads = 1};

    if (!recipe.boot || !art_was_converted(oat, &recipe.filter)) {
        verdict_set(verdict, VERDICT_UNCHECKED, "another compiler made it, so it cannot be derived again");
        return;
    }
    OatLabel label = art_label(recipe.boot);
    label.command_line = label.file_name = "";
    if (art_draft_add(&draft, source, verdict->source, 1, &error) &&
        art_draft_compile(&draft, recipe, &label, &converted, &error))
        compare_parts(verdict, oat, &draft);
    else
        verdict_set(verdict, VERDICT_UNCHECKED, "it cannot be derived again: %s", error.message);
    report_free(&converted.report);
}

bool art_examine_has_oat(const Examiner *examiner, const char *source) {
    const Root *root = &examiner->system->root;
    char path[PATH_MAX];
    struct stat status;

    for (size_t i = 0; i < ART_N_ISAS; i++)
        if ((art_entry_path(source, art_isas[i], path, &(Error){0}) &&
             root_stat(root, path, O_NOFOLLOW, &status)) ||
            (art_sibling_path(examiner->system, source, art_isas[i], path) &&
             root_stat(root, path, O_NOFOLLOW, &status)))
            return true;
    return art_system_boots_from(examiner->boot->art, source);
}

/* Not the structural check, which knows no DEX version of Android 7. */
bool art_source_is_whole(const Source *source) {
    Source part = *source;

    for (unsigned number = 2; number <= MAX_BOOT_ELEMENTS; number++) {
        CLEANUP(pages_free) MutableBytes bytes = {0};
        Error ignored;
        Dex dex;

        if (!source_extract(&part, &bytes, &ignored) || !dex_open(&dex, bytes_view(bytes), &ignored) ||
            dex_compute_checksum(dex.bytes) != load_u32(bytes.data + DEX_CHECKSUM_AT))
            return false;
        if (source->kind != SOURCE_ARCHIVE || !archive_find_dex(&source->archive, number, &part.entry))
            return true;
    }
    return false;
}
