/* What dexopt and dexopt-wrapper share: Android's way of choosing flags and boot jars, on open files. */
#pragma once

#include "cache/boot.h"
#include "cache/operand.h"

typedef struct DropIn {
    Settings settings;
    System system;
    Boot boot;
    char cache_folder[PATH_MAX];
} DropIn;

#define DROP_IN_NONE ((DropIn){.system = SYSTEM_NONE})

/* A NULL `bootclasspath` leaves it to the environment, the configuration and the root. */
bool drop_in_open(DropIn *drop_in, const char *bootclasspath, Error *error);
void drop_in_free(DropIn *drop_in);

/* Replaces the flags by those in Android's option string. */
void drop_in_set_flags(DropIn *drop_in, const char *options);

/* Opens the boot classpath, leaving out what does not open, and starts `request`. */
bool drop_in_prepare(DropIn *drop_in, bool is_boot_element, OptimizeRequest *request, Error *error);

/* `dexopt --zip`. If `name` occurs in the boot classpath, that ends there. */
bool drop_in_convert(DropIn *drop_in, int zip_fd, int output_fd, const char *name, Error *error);

/* An output file that did not exist. It is removed again unless it is kept. */
typedef struct NewFile {
    Place place;
    int fd;
    bool keep;
} NewFile;

#define NEW_FILE_NONE ((NewFile){.place = PLACE_NONE, .fd = -1})

/* `path` is a device path if the root has its folder, and else a host path. */
bool new_file_create(NewFile *file, const Root *root, const char *path, mode_t mode, Error *error);
void new_file_close(NewFile *file);

/* The name under which the boot classpath would list a file that was opened as `path`. */
const char *drop_in_name(const NamedFile *operand, const char *path);

/* To standard error and, on a device, to Android's log. */
void drop_in_log(const char *message);
