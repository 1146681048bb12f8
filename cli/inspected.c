#include "cli/inspected.h"

#include <errno.h>
#include <unistd.h>

#include "base/io.h"
#include "base/pages.h"
#include "base/text.h"
#include "cache/operand.h"
#include "optimizer/oat/image.h"
#include "optimizer/oat/oat-class.h"

static bool is_odex(Bytes bytes) {
    /* dexopt leaves a header of 0xff bytes until its work is done. */
    return bytes_start_with(bytes, ODEX_MAGIC, 4) || bytes_start_with(bytes, "\xff\xff\xff\xff", 4);
}

static bool tell_kind(Inspected *file, Error *error) {
    if (bytes_start_with(file->file, "dex\n", 4))
        file->kind = FILE_DEX;
    else if (is_odex(file->file))
        file->kind = FILE_ODEX;
    else if (is_elf(file->file))
        file->kind = FILE_OAT;
    else if (bytes_start_with(file->file, IMAGE_MAGIC, 4))
        file->kind = FILE_IMAGE;
    else if (bytes_start_with(file->file, "PK", 2))
        file->kind = FILE_ARCHIVE;
    else
        return error_refuse(error, file->file.size ? "not a DEX, archive, ODEX, OAT or image file"
                                                   : "the file is empty");
    return true;
}

bool inspected_open(Inspected *file, Command *command, const char *name, Error *error) {
    CLEANUP(operand_free) NamedFile operand = NAMED_FILE_NONE;
    const System *system = command_system(command, error);

    file->name = name;
    if (!system || !operand_open(&operand, &system->root, name, error))
        return false;
    file->device_path = TAKE_PTR(operand.device_path);
    if (fstat(operand.fd, &file->status) < 0 || !file_map(operand.fd, &file->file))
        return error_from_errno(error, errno, "read %s", name);
    return tell_kind(file, error) || error_prefix(error, "%s", name);
}

void inspected_free(Inspected *file) {
    oat_free(&file->oat);
    input_free(&file->input);
    pages_free(&file->copy);
    file_unmap(&file->file);
    free(file->device_path);
}

static bool check_sum(const Inspected *file, const char *part, uint32_t stored, uint32_t computed,
                      bool ignore, Error *error) {
    if (stored == computed)
        return true;
    error_set(error, ERROR_INPUT, "bad %s checksum: the header says %08x, but the bytes give %08x", part,
              stored, computed);
    if (ignore)
        print_message("%s: %s", file->name, error->message);
    return ignore;
}

static bool load_odex(Inspected *file, Bytes bytes, bool ignore_checksums, Error *error) {
    const Odex *odex = &file->odex;

    file->kind = FILE_ODEX;
    return odex_open(&file->odex, bytes, error) &&
           check_sum(file, "DEX", load_u32(odex->dex.bytes.data + DEX_CHECKSUM_AT),
                     dex_compute_checksum(odex->dex.bytes), ignore_checksums, error) &&
           check_sum(file, "ODEX", odex->header.checksum, odex_compute_checksum(odex), ignore_checksums,
                     error);
}

/* Version 037, which an OAT file of Android 7 gives, has the layout of 035. */
static bool check_copy(Inspected *file, const Command *command, Error *error) {
    enum { LAST_DIGIT_AT = 6 };
    bool is_037 = !file->refuses_037 && bytes_start_with(bytes_view(file->copy), "dex\n037", 8);

    file->kind = FILE_DEX;
    if (is_037)
        file->copy.data[LAST_DIGIT_AT] = '5';
    bool passed =
        input_check(&file->input, file->copy, &(Target){.profile = *profile_newest()}, command->jobs, error);
    if (is_037)
        file->copy.data[LAST_DIGIT_AT] = '7';
    return passed;
}

static bool copy_dex(Inspected *file, Error *error) {
    if (file->file.size > MAX_DEX_SIZE)
        return error_refuse(error, "a DEX of %zu bytes is above the limit of %zu", file->file.size,
                            MAX_DEX_SIZE);
    file->copy = pages_new(file->file.size);
    if (!file->copy.data)
        return error_no_memory(error);
    memcpy(file->copy.data, file->file.data, file->file.size);
    return true;
}

static bool extract_dex(Inspected *file, Error *error) {
    size_t length = strlen(file->name);
    Archive archive;
    ArchiveEntry entry;

    if (length >= 3 && strcasecmp(file->name + length - 3, "dex") == 0)
        return error_refuse(error, "its name says DEX or ODEX, but it is an archive");
    if (!archive_open(&archive, file->file, profile_newest(), error))
        return false;
    file->lacks_code = !archive_find_dex(&archive, 1, &entry);
    if (file->lacks_code)
        return error_refuse(error, "the archive has no classes.dex");
    return archive_extract(&archive, &entry, &file->copy, error);
}

static bool load(Inspected *file, const Command *command, bool ignore_checksums, Error *error) {
    switch (file->kind) {
    case FILE_DEX:
        return copy_dex(file, error) && check_copy(file, command, error);
    case FILE_ARCHIVE:
        if (!extract_dex(file, error))
            return false;
        if (is_odex(bytes_view(file->copy)))
            return load_odex(file, bytes_view(file->copy), ignore_checksums, error);
        return check_copy(file, command, error);
    case FILE_ODEX:
        return load_odex(file, file->file, ignore_checksums, error);
    case FILE_OAT:
        return oat_open(&file->oat, file->file, error) && oat_check_classes(&file->oat, error);
    default:
        return error_refuse(error, "a boot image holds no DEX: 'dexoptctl info' shows its header");
    }
}

bool inspected_load(Inspected *file, const Command *command, bool ignore_checksums, Error *error) {
    return load(file, command, ignore_checksums, error) || error_prefix(error, "%s", file->name);
}

size_t inspected_dex_count(const Inspected *file) {
    return file->kind == FILE_OAT ? file->oat.header.n_dex_files : 1;
}

const Dex *inspected_dex(const Inspected *file, size_t position) {
    if (file->kind == FILE_OAT)
        return &file->oat.dex_files[position].dex;
    return file->kind == FILE_ODEX ? &file->odex.dex : &file->input.dex;
}

const char *inspected_dex_name(const Inspected *file, size_t position) {
    return file->kind == FILE_OAT ? file->oat.dex_files[position].location : file->name;
}

static bool write_standard_output(void *context UNUSED, Bytes text) {
    return write_all(STDOUT_FILENO, text);
}

Printer standard_printer(void) {
    return (Printer){write_standard_output, .escapes_controls = isatty(STDOUT_FILENO)};
}

bool acts_as_classic_tool(const Command *command) {
    return text_equal(command->program, command->verb->program);
}
