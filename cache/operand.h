#pragma once

#include "base/root.h"

/* A file named on a command line. */
typedef struct NamedFile {
    int fd;
    char *device_path; /* NULL if it lies outside the root */
} NamedFile;

#define NAMED_FILE_NONE ((NamedFile){.fd = -1})

/* `path` is a host path, or failing that a device path. Opens only a regular file. */
bool operand_open(NamedFile *operand, const Root *root, const char *path, Error *error);
void operand_free(NamedFile *operand);
