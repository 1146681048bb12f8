#include "optimizer/oat/write.h"

#include <elf.h>
#include <libdeflate.h>

#include "base/text.h"
#include "optimizer/oat/oat.h"
#include "optimizer/oat/write-elf.h"

enum { HEADER_SIZE = 84, CLASS_RECORD_SIZE = 4, TRAMPOLINES_SIZE = 4 * OAT_MAX_TRAMPOLINES };

#define MAX_DATA_SIZE (1024 * MIB)

/* Counted from `oatdata`. */
typedef struct Offsets {
    uint64_t first_dex, class_records, end, padded_end;
} Offsets;

const OatMachine *oat_machine(const char *name, Error *error) {
    static const OatMachine machines[] = {
        {"arm", "Arm", OAT_ISA_THUMB2, EM_ARM, EF_ARM_EABI_VER5},
        {"arm64", "Arm64", OAT_ISA_ARM64, EM_AARCH64, 0},
        {"x86", "X86", OAT_ISA_X86, EM_386, 0},
        {"x86_64", "X86_64", OAT_ISA_X86_64, EM_X86_64, 0},
    };

    for (size_t i = 0; i < ARRAY_SIZE(machines); i++)
        if (text_equal(name, machines[i].name))
            return &machines[i];
    error_set(error, ERROR_USAGE, "OAT files are written for arm, arm64, x86 and x86_64, not for '%s'", name);
    return NULL;
}

static void build_store(Buffer *store, const OatLabel *label) {
    const char *const texts[] = {
        "dex2oat-cmdline", label->command_line,   "dex2oat-host", label->machine->host,
        "image-location",  label->image_location, "pic",          label->is_pic ? "true" : "false"};

    for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
        buffer_append(store, texts[i], strlen(texts[i]) + 1);
}

static Offsets lay_out(size_t store_size, const OatPart *parts, size_t n_parts) {
    uint64_t records_end = HEADER_SIZE + store_size, dex_size = 0, n_classes = 0;

    for (const OatPart *part = parts; part < parts + n_parts; part++) {
        records_end += strlen(part->location) + 4 * (3 + (uint64_t)part->n_classes);
        dex_size += align_up(part->dex.size, 4);
        n_classes += part->n_classes;
    }
    Offsets offsets = {.first_dex = (records_end + 3) / 4 * 4};
    offsets.class_records = offsets.first_dex + dex_size;
    offsets.end = offsets.class_records + CLASS_RECORD_SIZE * n_classes;
    offsets.padded_end = (offsets.end + OAT_PAGE_SIZE - 1) / OAT_PAGE_SIZE * OAT_PAGE_SIZE;
    return offsets;
}

static void build_records(Buffer *records, Buffer *classes, Offsets offsets, const OatPart *parts,
                          size_t n_parts) {
    uint64_t dex_offset = offsets.first_dex;

    for (const OatPart *part = parts; part < parts + n_parts; part++) {
        buffer_u32(records, (uint32_t)strlen(part->location));
        buffer_text(records, part->location);
        buffer_u32(records, part->source_checksum);
        buffer_u32(records, (uint32_t)dex_offset);
        dex_offset += align_up(part->dex.size, 4);
        for (uint32_t i = 0; i < part->n_classes; i++) {
            buffer_u32(records, (uint32_t)(offsets.class_records + classes->size));
            buffer_u16(classes, part->statuses[i]);
            buffer_u16(classes, OAT_CLASS_NONE);
        }
    }
    buffer_zeros(classes, (size_t)(offsets.padded_end - offsets.end));
}

static uint32_t sum_word(uint32_t sum, uint32_t word) {
    word = htole32(word);
    return libdeflate_adler32(sum, &word, sizeof word);
}

/* The pieces are in the order in which Android's compiler comes to know them. */
static uint32_t compute_checksum(const OatHeader *header, Bytes store, Bytes records) {
    const uint32_t words[] = {header->isa,           header->features,
                              header->n_dex_files,   header->image_checksum,
                              header->image_address, (uint32_t)store.size};
    uint32_t sum = 1;

    for (size_t i = 0; i < ARRAY_SIZE(words); i++)
        sum = sum_word(sum, words[i]);
    sum = libdeflate_adler32(libdeflate_adler32(sum, store.data, store.size), records.data, records.size);
    return libdeflate_adler32(sum_word(sum, header->executable_offset), header->trampolines,
                              TRAMPOLINES_SIZE);
}

static void append_header(Buffer *out, const OatHeader *header, Bytes store, Bytes records) {
    buffer_append(out, OAT_MAGIC OAT_WRITTEN_VERSION, sizeof OAT_MAGIC OAT_WRITTEN_VERSION);
    buffer_u32(out, compute_checksum(header, store, records));
    buffer_u32(out, header->isa);
    buffer_u32(out, header->features);
    buffer_u32(out, header->n_dex_files);
    buffer_u32(out, header->executable_offset);
    buffer_zeros(out, TRAMPOLINES_SIZE);
    buffer_u32(out, (uint32_t)header->image_patch_delta);
    buffer_u32(out, header->image_checksum);
    buffer_u32(out, header->image_address);
    buffer_u32(out, (uint32_t)store.size);
    buffer_append(out, store.data, store.size);
    buffer_append(out, records.data, records.size);
    buffer_align(out, 4);
}

bool oat_frame_build(OatFrame *frame, const OatLabel *label, const OatPart *parts, size_t n_parts,
                     Error *error) {
    CLEANUP(buffer_free) Buffer store = {0};
    CLEANUP(buffer_free) Buffer records = {0};

    build_store(&store, label);
    Offsets offsets = lay_out(store.size, parts, n_parts);
    if (offsets.padded_end > MAX_DATA_SIZE)
        return error_refuse(error, "the OAT file would pass the limit of %zu MiB", MAX_DATA_SIZE / MIB);
    build_records(&records, &frame->tail, offsets, parts, n_parts);
    if (store.failed || records.failed)
        return error_no_memory(error);

    OatHeader header = {.isa = label->machine->isa,
                        .features = label->features,
                        .n_dex_files = (uint32_t)n_parts,
                        .executable_offset = (uint32_t)offsets.padded_end,
                        .image_patch_delta = label->image->patch_delta,
                        .image_checksum = label->image->oat_checksum,
                        .image_address = label->image->oat_data_address};
    oat_wrap_in_elf(label, header.executable_offset, &frame->head, &frame->tail);
    append_header(&frame->head, &header, buffer_bytes(&store), buffer_bytes(&records));
    frame->file_size = frame->head.size + (offsets.class_records - offsets.first_dex) + frame->tail.size;
    return (!frame->head.failed && !frame->tail.failed) || error_no_memory(error);
}

void oat_frame_free(OatFrame *frame) {
    buffer_free(&frame->head);
    buffer_free(&frame->tail);
}
