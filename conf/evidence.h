/* What the jars and ODEX files of a root tell about its VM. Each question reads as little as it can. */
#pragma once

#include "base/buffer.h"
#include "conf/odex-walk.h"

#define FRAMEWORK "/system/framework/"

/* The core library's ODEX, or failing that any. All zero if the root has none. */
typedef struct Sample {
    char path[PATH_MAX];
    uint32_t vm_build;
    bool is_core;
    bool out_of_memory; /* sticky: an answer may be wrong */
} Sample;

void evidence_find_sample(Sample *sample, const Root *root, const char *core_jar);

typedef enum Answer { ANSWER_UNKNOWN, ANSWER_NO, ANSWER_YES } Answer;

Answer evidence_of_register_maps(Sample *sample, const Root *root);
Answer evidence_of_uniprocessor(Sample *sample, const Root *root);

/* Whether the core library calls the last method of MediaTek's inline table by that number. */
bool evidence_of_mediatek(Sample *sample, const Root *root);

/* The release that the framework's jars suggest, and in `jar` the one that does; NULL if they are too few. */
const char *evidence_of_release(const Root *root, const char **jar);

typedef struct ImageSample {
    char path[64];
    const char *release, *isa;
} ImageSample;

/* The first boot image of ART that the system ships, a 64-bit one before the others. */
bool evidence_of_image(const Root *root, ImageSample *image);

/* The list, joined by colons, on which most dependency tables agree, and the path of an ODEX that has it. */
bool evidence_of_boot_classpath(const Root *root, Buffer *classpath, char witness[PATH_MAX]);
