/* ART's boot image, and the boot classes in the OAT file beside it. */
#pragma once

#include "cache/art/names.h"
#include "optimizer/oat/compile.h"
#include "optimizer/oat/write.h"

typedef struct ImageChoice {
    const char *location; /* without the folder of the instruction set */
    const char *isa;
    bool shipped_only; /* -Xnorelocate */
} ImageChoice;

typedef struct ArtImage {
    ImageHeader header;
    uint32_t checksum; /* as apps record it: from Android 7, of all the images together */
    char path[PATH_MAX];
} ArtImage;

bool art_image_read(const Root *root, const char *path, ImageHeader *header, Error *error);

/* The image that the VM uses: the copy in the cache, else the shipped one. */
bool art_image_find(ArtImage *image, const Root *root, ImageChoice choice, Error *error);

/* Starts zeroed, and is to be freed after failure too. Any number of threads may compile against it. */
typedef struct ArtBoot {
    ArtImage image;
    const OatMachine *machine;
    Bytes mapping;
    Oat oat;
    Buffer *lookups;
} ArtBoot;

/* For writing, so it refuses an image of another release than 5.1. */
bool art_boot_open(ArtBoot *boot, const Root *root, ImageChoice choice, Error *error);
void art_boot_free(ArtBoot *boot);
