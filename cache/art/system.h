/* The boot images of an ART system: one for each instruction set that it runs. */
#pragma once

#include "cache/art/boot.h"

typedef struct ArtSystem ArtSystem;

/* Opens what there is. NULL only if out of memory: a fault is told to whoever asks for that image. */
ArtSystem *art_system_open(const System *system);
void art_system_free(ArtSystem **art);

/* A NULL `isa` is the system's own. Each gives NULL after an error. The second is for writing, so for 5.1. */
const ArtImage *art_system_image(const ArtSystem *art, const char *isa, Error *error);
const ArtBoot *art_system_boot(const ArtSystem *art, const char *isa, Error *error);

/* Whether the code of this jar is in the boot image, so that it needs no OAT file of its own. */
bool art_system_boots_from(const ArtSystem *art, const char *source);

/* Calls `visit` with each path whose file, present or not, art_system_open depends on. */
void art_system_visit_files(void (*visit)(void *context, const char *path), void *context);
