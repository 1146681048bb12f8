/*
 * The boot classpath: DEX files in order, and their classes, linked on first use and kept for every input
 * that follows. Any number of threads may optimize against one BootPath at once.
 */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "optimizer/dex/dex.h"
#include "optimizer/target.h"

enum { MAX_BOOT_ELEMENTS = 256 };

typedef struct BootPath BootPath;

/* NULL if out of memory. One BootPath serves one profile. */
BootPath *boot_path_new(void);
void boot_path_free(BootPath **path);

/*
 * Adds an element. `name`, which is copied, goes into dependency tables as it is. `lookup` is the payload
 * of the CLKP chunk; if it is empty, a table is built. The bytes of both must outlive the path, and need
 * not have been checked. One thread may append while others use the elements added before.
 */
bool boot_path_append(BootPath *path, const char *name, const Dex *dex, Bytes lookup, Error *error);

/*
 * The elements that follow are the DEX files of one app, as ART's class loader has them, and each input is
 * one of them again. No package spans both them and the elements before.
 */
void boot_path_begin_app(BootPath *path);

size_t boot_path_count(const BootPath *path);
const char *boot_path_name(const BootPath *path, size_t element);
const Dex *boot_path_dex(const BootPath *path, size_t element);

/* Held by the one thread, of all that use this path, that has the memory for a huge method. */
pthread_mutex_t *boot_path_large_memory(BootPath *path);

/* For a thread with nothing else to do until `stop` is set: makes linking to the first `count` elements
 * faster. */
void boot_path_prepare(const BootPath *path, size_t count, const atomic_bool *stop);

/* Links every class now, for a process that will fork workers. */
bool boot_path_link_all(BootPath *path, const Profile *profile, Error *error);
