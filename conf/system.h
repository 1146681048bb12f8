/* The Android system that is served: its root, its VM, and how each fact about it became known. */
#pragma once

#include "base/root.h"
#include "conf/settings.h"
#include "optimizer/target.h"

/* What the command line said; NULL where it said nothing. */
typedef struct SystemOptions {
    const char *root, *release, *arch, *flags, *bootclasspath;
    const char *fallback_arch; /* in place of "arm", if nothing tells the architecture */
} SystemOptions;

typedef enum Fact {
    FACT_ROOT,
    FACT_RELEASE,
    FACT_ARCH,
    FACT_VM_BUILD,
    FACT_INLINE_TABLE,
    FACT_FLAGS,      /* v=, o= and m= */
    FACT_PROCESSORS, /* u= */
    FACT_BOOT_CLASSPATH,
    N_FACTS,
} Fact;

typedef enum OriginKind {
    FROM_DEFAULT,
    FROM_ROOT,
    FROM_CONFIGURATION,
    FROM_ENVIRONMENT,
    FROM_OPTION
} OriginKind;

typedef struct Origin {
    OriginKind kind;
    const char *detail; /* the option, the variable or the file; NULL for a default */
} Origin;

/* Borrows nothing from the settings or the options, and may be moved by assignment. */
typedef struct System {
    Root root;
    const char *release; /* "4.4.2" */
    uint32_t sdk;
    const char *isa; /* "arm", "x86", "mips"; with ART also "arm64", "x86_64", "mips64" */
    bool is_art;     /* Android 5 or later; `target` then holds the newest Dalvik profile */
    Target target;
    TextList boot_classpath; /* device paths, none empty; no items if nothing tells it */
    CompilerFilter filters[N_REASONS];
    Origin origins[N_FACTS];
    Arena arena;
} System;

#define SYSTEM_NONE ((System){.root = ROOT_NONE})

/*
 * Takes each fact from the option, else the environment (DEXOPTD_ROOT, BOOTCLASSPATH), else the settings,
 * else the root, else the default. A release that has no profile is refused. Failure leaves SYSTEM_NONE.
 */
bool system_open(System *system, const SystemOptions *options, const Settings *settings, Error *error);
void system_free(System *system);

/* For work that writes or judges ODEX files: refuses an ART system. */
bool system_require_dalvik(const System *system, Error *error);

/* For work that writes ODEX or OAT files: refuses each ART release but 5.1. */
bool system_require_writable(const System *system, Error *error);

/* An error of this kind, which says what to give in its place, if the root has no folder /system. */
bool system_require_android(const System *system, ErrorKind kind, Error *error);

/* An ERROR_USAGE that says how to give the boot classpath, if it is not known. ART's is in its image. */
bool system_require_boot_classpath(const System *system, Error *error);
