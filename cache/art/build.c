#include "cache/art/build.h"

#include <pthread.h>

#include "base/io.h"
#include "base/parallel.h"
#include "cache/art/convert.h"
#include "cache/art/fresh.h"
#include "cache/staged.h"

typedef struct Build {
    const Boot *boot;
    const ArtFile *files;
    size_t n_files, n_done;
    unsigned threads_a_file;
    const Observer *observer;
    pthread_mutex_t lock;
} Build;

typedef struct Piece {
    BatchFile file;
    const char *isa;
    int source_fd;
    Source source;
    Place place;
    Staged staged;
    Freshness freshness;
    Converted converted;
    Error error;
} Piece;

static void piece_free(Piece *piece) {
    report_free(&piece->converted.report);
    staged_discard(&piece->staged);
    place_free(&piece->place);
    source_close(&piece->source);
    fd_close(&piece->source_fd);
}

static bool find_place(Piece *piece, const System *system) {
    const BatchFile *file = &piece->file;

    if (file->rival && source_has_code(system, file->rival))
        return error_refuse(&piece->error, "its sibling belongs to %s", file->rival);
    return file->to_sibling
               ? art_place_sibling(&piece->place, system, file->source, piece->isa, &piece->error)
               : art_place_entry(&piece->place, &system->root, file->source, piece->isa, &piece->error);
}

static bool is_fresh(Piece *piece, const System *system, ArtRecipe recipe) {
    ArtQuestion question = {system, piece->isa, piece->file.source, &recipe.boot->image};
    AUTO_CLOSE int fd = place_open(&piece->place);

    art_fresh_check_file(&piece->freshness, fd, &question, recipe.filter);
    art_fresh_check_stamp(&piece->freshness, art_stamp_of_source(&piece->source));
    if (piece->file.force)
        freshness_set(&piece->freshness, ODEX_STALE, "asked for");
    return piece->freshness.state == ODEX_FRESH;
}

static bool write_piece(Piece *piece, ArtRecipe recipe) {
    Ownership ownership = piece->file.to_sibling ? place_sibling_ownership(piece->source_fd)
                                                 : place_entry_ownership(&piece->place, piece->source_fd);

    if (!staged_create(&piece->staged, &piece->place, &piece->error))
        return false;
    ArtConversion conversion = {piece->source_fd,  piece->source.kind, piece->file.source,
                                piece->place.name, piece->staged.fd,   .recipe = recipe};
    return art_convert(&conversion, &piece->converted, &piece->error) &&
           staged_commit(&piece->staged, ownership, LOCK_WAIT, &piece->error);
}

static ResultKind build_piece(const Build *build, Piece *piece) {
    const System *system = build->boot->system;
    ArtRecipe recipe = {art_system_boot(build->boot->art, piece->isa, &piece->error),
                        system->filters[REASON_MANUAL], build->threads_a_file};

    if (!recipe.boot ||
        !source_open_path(&piece->source, system, piece->file.source, &piece->source_fd, &piece->error))
        return RESULT_FAILED;
    if (!piece->source.has_code)
        return RESULT_NO_CODE;
    if (!find_place(piece, system))
        return RESULT_FAILED;
    if (is_fresh(piece, system, recipe))
        return RESULT_FRESH;
    return write_piece(piece, recipe) ? RESULT_WRITTEN : RESULT_FAILED;
}

static Piece piece_for(const Build *build, const ArtFile *file) {
    return (Piece){file->file, file->isa ? file->isa : build->boot->system->isa, .source_fd = -1,
                   .place = PLACE_NONE, .staged = STAGED_NONE};
}

static void report(Build *build, const Piece *piece, ResultKind kind) {
    pthread_mutex_lock(&build->lock);
    FileResult result = {.kind = kind,
                         .source = piece->file.source,
                         .odex = piece->place.path,
                         .cause = piece->freshness.cause,
                         .converted = kind == RESULT_WRITTEN ? &piece->converted : NULL,
                         .error = kind == RESULT_FAILED ? &piece->error : NULL,
                         .n_done = ++build->n_done,
                         .n_files = build->n_files};
    if (build->observer->on_result)
        build->observer->on_result(build->observer->context, &result);
    pthread_mutex_unlock(&build->lock);
}

static void build_at(void *context, size_t index, unsigned thread UNUSED) {
    Build *build = context;
    CLEANUP(piece_free) Piece piece = piece_for(build, &build->files[index]);
    ResultKind kind = build_piece(build, &piece);

    if (kind == RESULT_FAILED)
        error_prefix(&piece.error, "%s", piece.file.source);
    report(build, &piece, kind);
}

void art_build_all(const Boot *boot, const ArtFile *files, size_t count, unsigned n_threads,
                   const Observer *observer) {
    Build build = {boot,
                   files,
                   count,
                   0,
                   (unsigned)MAX(n_threads / MAX(count, 1), 1),
                   observer,
                   PTHREAD_MUTEX_INITIALIZER};

    parallel_for(count, n_threads, build_at, &build);
}

bool art_build_one(const Boot *boot, const BatchFile *file, unsigned n_threads, const Observer *observer,
                   Error *error) {
    Build build = {boot, NULL, 1, 0, n_threads, observer, PTHREAD_MUTEX_INITIALIZER};
    CLEANUP(piece_free) Piece piece = piece_for(&build, &(ArtFile){*file, NULL});

    if (art_system_boots_from(boot->art, file->source))
        return error_refuse(error, "%s: its code is in the boot image, which is not made here", file->source);
    ResultKind kind = build_piece(&build, &piece);
    if (kind == RESULT_NO_CODE)
        return error_refuse(
            error,
            "%s: classes.dex is missing: it holds only resources, or was stripped and its code is in an OAT file",
            file->source);
    if (kind == RESULT_FAILED) {
        *error = piece.error;
        return error_prefix(error, "%s", file->source);
    }
    report(&build, &piece, kind);
    return true;
}
