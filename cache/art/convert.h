/* From archives and DEX files to one OAT file, on descriptors alone. Messages do not name the file. */
#pragma once

#include "cache/art/boot.h"
#include "cache/convert.h"

/* Starts zeroed. */
typedef struct ArtDraft {
    Buffer inputs, parts; /* an OatInput and an OatPart for each DEX */
    SourceStamp stamp;    /* of the source added last */
    Arena locations;
    OatFrame frame;
} ArtDraft;

/* Inflates and checks each DEX of the source, which the device knows as `location`. */
bool art_draft_add(ArtDraft *draft, const Source *source, const char *location, unsigned n_threads,
                   Error *error);

/* A label for this image, without `command_line` and `file_name`. */
OatLabel art_label(const ArtBoot *boot);

typedef struct ArtRecipe {
    const ArtBoot *boot;
    CompilerFilter filter;
    unsigned n_threads;
} ArtRecipe;

bool art_draft_compile(ArtDraft *draft, ArtRecipe recipe, const OatLabel *label, Converted *converted,
                       Error *error);

/* Writes the file from the descriptor's position on. */
bool art_draft_write(const ArtDraft *draft, int fd, Error *error);
void art_draft_free(ArtDraft *draft);

/* ART stores no time, so `time` stands for the checksums of classes2.dex and later. */
SourceStamp art_stamp_of_source(const Source *source);
SourceStamp art_stamp_of_oat(const Oat *oat);

typedef struct ArtConversion {
    int source_fd;
    SourceKind kind;
    const char *location, *file_name; /* of the source on the device, and of the output */
    int output_fd;                    /* -1 to write nothing */
    const SourceStamp *present;       /* of a file that is fresh if its source is unchanged, or NULL */
    ArtRecipe recipe;
} ArtConversion;

/* As convert(), and likewise fit for a worker. */
bool art_convert(const ArtConversion *conversion, Converted *converted, Error *error);

/* Whether art_convert made the file, and with which filter. */
bool art_was_converted(const Oat *oat, CompilerFilter *filter);

/* Whether a file says that it was made with verify-none. */
bool art_skipped_verification(const Oat *oat);
