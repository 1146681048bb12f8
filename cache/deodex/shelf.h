/*
 * Finds the boot classes that a file was quickened against, wherever a tree keeps them: in ODEX files, in
 * boot.oat or in jars. Each file is opened once, and any thread may ask.
 */
#pragma once

#include "cache/boot.h"
#include "optimizer/oat/oat.h"

enum { SHELF_MAX_ROOTS = 3 };

/* Set `system` and leave the rest zero. */
typedef struct Shelf {
    const System *system;
    Root roots[SHELF_MAX_ROOTS];
    size_t n_roots;
    bool takes_host_paths; /* an element of the boot classpath may also name a file outside the roots */
    pthread_mutex_t lock;
    struct ShelvedFile *files;
    Arena arena;
} Shelf;

/* Adds a place to look in: a root, a /system or a plain folder. The system's own root is not implied. */
bool shelf_add_folder(Shelf *shelf, const char *host_path, Error *error);

/* Adds the system's root. */
bool shelf_add_root(Shelf *shelf, Error *error);
void shelf_free(Shelf *shelf);

/* Appends the elements of a dependency table, each checked by its signature. Refuses if one is not found. */
bool shelf_find_dependencies(Shelf *shelf, Dependencies dependencies, BootPath *path, Error *error);

/* Whether the first place holds the code of an open boot element, in another file than the element's own. */
bool shelf_has_copy(Shelf *shelf, const BootElement *element);

/*
 * Appends the DEX files of the boot image that `oat` names, else those of the boot jars, which nothing can be
 * checked against: then `is_checked` is false. An ERROR_INPUT says what is needed.
 */
bool shelf_find_image(Shelf *shelf, const Oat *oat, BootPath *path, bool *is_checked, Error *error);

/* Whether the shelf has read this file. */
bool shelf_has_read(const Shelf *shelf, const struct stat *status);
