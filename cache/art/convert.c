#include "cache/art/convert.h"

#include <errno.h>
#include <stdio.h>

#include "base/io.h"
#include "base/pages.h"
#include "base/text.h"
#include "optimizer/link/boot-path.h"

#define FILTER_OPTION "--compiler-filter="

/* An archive can name the same compressed bytes many times over. */
#define MAX_APP_SIZE (2 * MAX_DEX_SIZE - 16 * MIB)

static size_t count_inputs(const ArtDraft *draft) {
    return BUFFER_COUNT(&draft->inputs, OatInput);
}

static bool has_room_for(const ArtDraft *draft, uint64_t size, Error *error) {
    for (size_t i = 0; i < count_inputs(draft); i++)
        size += BUFFER_ITEMS(&draft->inputs, OatInput)[i].bytes.size;
    if (count_inputs(draft) == MAX_BOOT_ELEMENTS)
        return error_refuse(error, "there are more than %d DEX files", MAX_BOOT_ELEMENTS);
    return size <= MAX_APP_SIZE ||
           error_refuse(error, "the DEX files are too large: the limit for all together is %zu MiB",
                        MAX_APP_SIZE / MIB);
}

static bool add_dex(ArtDraft *draft, const Source *source, const char *location, unsigned n_threads,
                    Error *error) {
    if (!has_room_for(draft, source->kind == SOURCE_DEX ? source->file.size : source->entry.size, error))
        return false;
    OatInput *input = buffer_extend(&draft->inputs, sizeof *input);
    if (!input)
        return error_no_memory(error);
    *input = (OatInput){.location = arena_strdup(&draft->locations, location)};
    if (!source_extract(source, &input->bytes, error))
        return false;
    if (!oat_input_check(input, n_threads, error))
        return source->kind == SOURCE_ARCHIVE && error_prefix(error, "%s", source->entry.name);
    BUFFER_PUSH(&draft->parts, OatPart, input->location, source->stamp.checksum, input->dex.bytes,
                input->statuses, input->dex.counts[DEX_CLASSES]);
    return (input->location && !draft->parts.failed) || error_no_memory(error);
}

bool art_draft_add(ArtDraft *draft, const Source *source, const char *location, unsigned n_threads,
                   Error *error) {
    Source further = *source;
    char name[OAT_MAX_LOCATION];

    if (!*location || strlen(location) + sizeof further.entry.name >= sizeof name)
        return error_usage(error, "its location is empty or too long");
    draft->stamp = art_stamp_of_source(source);
    if (!add_dex(draft, source, location, n_threads, error))
        return false;
    for (unsigned number = 2;
         source->kind == SOURCE_ARCHIVE && archive_find_dex(&source->archive, number, &further.entry);
         number++) {
        further.stamp = further.entry.stamp;
        snprintf(name, sizeof name, "%s:%s", location, further.entry.name);
        if (!add_dex(draft, &further, name, n_threads, error))
            return false;
    }
    return true;
}

OatLabel art_label(const ArtBoot *boot) {
    return (OatLabel){.machine = boot->machine,
                      .features = boot->oat.header.features,
                      .image = &boot->image.header,
                      .image_location = boot->image.path};
}

bool art_draft_compile(ArtDraft *draft, ArtRecipe recipe, const OatLabel *label, Converted *converted,
                       Error *error) {
    OatRequest request = {&recipe.boot->oat, recipe.boot->lookups, recipe.filter == FILTER_INTERPRET_ONLY,
                          recipe.n_threads};

    if (!oat_compile(BUFFER_ITEMS(&draft->inputs, OatInput), count_inputs(draft), &request,
                     &converted->report, error) ||
        !oat_frame_build(&draft->frame, label, BUFFER_ITEMS(&draft->parts, OatPart), count_inputs(draft),
                         error))
        return false;
    converted->is_oat = true;
    converted->n_dex_files = (unsigned)count_inputs(draft);
    converted->odex_size = draft->frame.file_size;
    return true;
}

bool art_draft_write(const ArtDraft *draft, int fd, Error *error) {
    static const uint8_t padding[4];
    bool written = write_all(fd, buffer_bytes(&draft->frame.head));

    for (size_t i = 0; written && i < count_inputs(draft); i++) {
        Bytes dex = BUFFER_ITEMS(&draft->parts, OatPart)[i].dex;
        written = write_all(fd, dex) && write_all(fd, (Bytes){padding, align_up(dex.size, 4) - dex.size});
    }
    return (written && write_all(fd, buffer_bytes(&draft->frame.tail))) ||
           error_from_errno(error, errno, "write the OAT file");
}

void art_draft_free(ArtDraft *draft) {
    for (size_t i = 0; i < count_inputs(draft); i++) {
        OatInput *input = &BUFFER_ITEMS(&draft->inputs, OatInput)[i];
        oat_input_free(input);
        pages_free(&input->bytes);
    }
    buffer_free(&draft->inputs);
    buffer_free(&draft->parts);
    arena_free(&draft->locations);
    oat_frame_free(&draft->frame);
}

static uint32_t fold(uint32_t sum, uint32_t checksum) {
    return sum * 31 + checksum + 1;
}

SourceStamp art_stamp_of_source(const Source *source) {
    SourceStamp stamp = {0, source->stamp.checksum};
    ArchiveEntry entry;

    for (unsigned number = 2; source->kind == SOURCE_ARCHIVE && number <= MAX_BOOT_ELEMENTS &&
                              archive_find_dex(&source->archive, number, &entry);
         number++)
        stamp.time = fold(stamp.time, entry.stamp.checksum);
    return stamp;
}

SourceStamp art_stamp_of_oat(const Oat *oat) {
    SourceStamp stamp = {0, oat->dex_files[0].source_checksum};

    for (uint32_t i = 1; i < oat->header.n_dex_files; i++)
        stamp.time = fold(stamp.time, oat->dex_files[i].source_checksum);
    return stamp;
}

bool art_convert(const ArtConversion *conversion, Converted *converted, Error *error) {
    CLEANUP(source_close) Source source = {0};
    CLEANUP(art_draft_free) ArtDraft draft = {0};
    OatLabel label = art_label(conversion->recipe.boot);
    char command_line[64];

    if (!source_open(&source, conversion->source_fd, conversion->kind, profile_newest(), error))
        return false;
    converted->stamp = art_stamp_of_source(&source);
    converted->lacks_code = !source.has_code;
    converted->fresh =
        source.has_code && conversion->present && stamp_equal(converted->stamp, *conversion->present);
    if (converted->fresh)
        return true;

    snprintf(command_line, sizeof command_line, FILTER_OPTION "%s", filter_name(conversion->recipe.filter));
    label.command_line = command_line;
    label.file_name = conversion->file_name;
    if (!art_draft_add(&draft, &source, conversion->location, conversion->recipe.n_threads, error))
        return false;
    source_close(&source);
    return art_draft_compile(&draft, conversion->recipe, &label, converted, error) &&
           (conversion->output_fd < 0 || art_draft_write(&draft, conversion->output_fd, error));
}

bool art_was_converted(const Oat *oat, CompilerFilter *filter) {
    const char *command_line = oat_store_value(oat, "dex2oat-cmdline");

    return command_line && text_starts_with(command_line, FILTER_OPTION) &&
           filter_from_name(command_line + strlen(FILTER_OPTION), filter);
}

bool art_skipped_verification(const Oat *oat) {
    const char *command_line = oat_store_value(oat, "dex2oat-cmdline");

    return command_line && strstr(command_line, FILTER_OPTION "verify-none");
}
