#include "cache/convert.h"

#include <errno.h>
#include <unistd.h>

#include "base/io.h"
#include "base/pages.h"
#include "base/parallel.h"

/* Inflating less than this takes no longer than starting a thread for other work. */
#define SMALLEST_OVERLAPPED_DEX (512 * KIB)

static bool draft_extract(Draft *draft, Source *source, Error *error) {
    bool extracted = source_extract(source, &draft->dex, error);

    draft->stamp = source->stamp;
    draft->n_dex_files = source->kind == SOURCE_ARCHIVE ? archive_count_dex(&source->archive) : 1;
    source_close(source);
    return extracted;
}

static bool draft_check(Draft *draft, SourceKind kind, const Target *target, unsigned n_threads,
                        Error *error) {
    return input_check(&draft->input, draft->dex, target, n_threads, error) ||
           (kind == SOURCE_ARCHIVE && error_prefix(error, "classes.dex"));
}

bool draft_read(Draft *draft, Source *source, const Target *target, unsigned n_threads, Error *error) {
    return draft_extract(draft, source, error) && draft_check(draft, source->kind, target, n_threads, error);
}

typedef struct Overlap {
    Draft *draft;
    Source *source;
    const OptimizeRequest *request;
    Error *error;
    bool extracted;
    atomic_bool is_over;
} Overlap;

static void extract_or_prepare(void *context, size_t index, unsigned thread UNUSED) {
    Overlap *overlap = context;

    if (index == 0) {
        overlap->extracted = draft_extract(overlap->draft, overlap->source, overlap->error);
        overlap->is_over = true;
    } else {
        boot_path_prepare(overlap->request->boot, overlap->request->n_boot, &overlap->is_over);
    }
}

/* As draft_read. Only one thread can inflate, so a second one starts on the boot classpath meanwhile. */
static bool draft_read_for(Draft *draft, Source *source, const OptimizeRequest *request, Error *error) {
    Overlap overlap = {.draft = draft, .source = source, .request = request, .error = error};
    bool is_large = source->kind == SOURCE_ARCHIVE && source->entry.size >= SMALLEST_OVERLAPPED_DEX;

    parallel_for(is_large ? 2 : 1, request->n_threads, extract_or_prepare, &overlap);
    return overlap.extracted && draft_check(draft, source->kind, request->target, request->n_threads, error);
}

bool draft_optimize(Draft *draft, OptimizeRequest request, Converted *converted, Error *error) {
    converted->stamp = request.source = draft->stamp;
    converted->n_dex_files = draft->n_dex_files;
    request.has_more_dex_files = draft->n_dex_files > 1;
    if (!optimize(&draft->input, &request, &draft->output, &converted->report, error))
        return false;
    converted->odex_size = (uint64_t)ODEX_HEADER_SIZE + draft->output.dex.size + draft->output.tail.size;
    return true;
}

void draft_free(Draft *draft) {
    output_free(&draft->output);
    input_free(&draft->input);
    pages_free(&draft->dex);
    *draft = (Draft){0};
}

bool output_write(int fd, const Output *output, Error *error) {
    return (write_all(fd, (Bytes){output->header, ODEX_HEADER_SIZE}) && write_all(fd, output->dex) &&
            write_all(fd, buffer_bytes(&output->tail))) ||
           error_from_errno(error, errno, "write the ODEX");
}

static bool write_at(int fd, size_t offset, Bytes bytes) {
    return lseek(fd, (off_t)offset, SEEK_SET) >= 0 && write_all(fd, bytes);
}

bool output_write_in_place(int fd, const Output *output, const OptimizeRequest *request, Error *error) {
    size_t dex_offset = request->dex_offset ? request->dex_offset : ODEX_HEADER_SIZE;
    size_t tail_offset = request->file_size ? request->file_size : dex_offset + output->dex.size;

    return (write_at(fd, dex_offset, output->dex) && write_at(fd, tail_offset, buffer_bytes(&output->tail)) &&
            fsync(fd) == 0 && write_at(fd, 0, (Bytes){output->header, ODEX_HEADER_SIZE})) ||
           error_from_errno(error, errno, "write the ODEX");
}

bool convert(const Conversion *conversion, Converted *converted, Error *error) {
    const OptimizeRequest *request = &conversion->request;
    CLEANUP(source_close) Source source = {0};
    CLEANUP(draft_free) Draft draft = {0};

    if (!source_open(&source, conversion->source_fd, conversion->kind, &request->target->profile, error))
        return false;
    converted->stamp = source.stamp;
    converted->lacks_code = !source.has_code;
    converted->fresh =
        source.has_code && conversion->present && stamp_equal(source.stamp, *conversion->present);
    if (converted->fresh)
        return true;

    if (!draft_read_for(&draft, &source, request, error) ||
        !draft_optimize(&draft, *request, converted, error))
        return false;
    if (conversion->output_fd < 0)
        return true;
    return conversion->in_place ? output_write_in_place(conversion->output_fd, &draft.output, request, error)
                                : output_write(conversion->output_fd, &draft.output, error);
}
