/* The inside of a BootPath, for the linker. */
#pragma once

#include "base/arena.h"
#include "optimizer/link/boot-path.h"
#include "optimizer/link/class.h"

struct BootPath {
    const ClassSource *elements[MAX_BOOT_ELEMENTS];
    atomic_size_t count;
    bool in_app;
    Arena arena;
    pthread_mutex_t large_memory;
};

/* Describes a DEX that follows the first `position` elements. */
bool class_source_init(ClassSource *source, const BootPath *path, size_t position, const Dex *dex,
                       Arena *arena, Error *error);
