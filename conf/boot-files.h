/* What a system's build.prop and init scripts say. Each parser takes plain text and cuts it in place. */
#pragma once

#include "base/buffer.h"
#include "base/root.h"

#define BUILD_PROP "/system/build.prop"

/* Appends a file as plain text with a NUL after it. An absent one leaves `text` empty and is no error. */
bool boot_file_read(const Root *root, const char *path, Buffer *text, Error *error);

/* NULL where a property is not set. */
typedef struct Properties {
    const char *sdk, *release, *abi, *dexopt_flags, *mediatek_platform;
} Properties;

Properties properties_parse(char *text);

/* The value of the last `export BOOTCLASSPATH`, or NULL. */
const char *init_script_boot_classpath(char *text);
