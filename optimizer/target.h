/* The VM that an ODEX is made for, and what was asked of the optimizer. */
#pragma once

#include "optimizer/profile.h"

typedef enum Arch { ARCH_ARM, ARCH_X86, ARCH_MIPS } Arch;
typedef enum VerifyMode { VERIFY_NONE, VERIFY_APPS, VERIFY_ALL } VerifyMode;
typedef enum QuickenMode { QUICKEN_NONE, QUICKEN_VERIFIED, QUICKEN_ALL } QuickenMode;

typedef struct Flags {
    VerifyMode verify;   /* v=n, v=r, v=a */
    QuickenMode quicken; /* o=n, o=v or o=f, o=a */
    bool register_maps;  /* m=y */
    bool uniprocessor;   /* u=y */
} Flags;

typedef struct Target {
    Profile profile;
    Arch arch;
    Flags flags;
} Target;

enum { FLAGS_TEXT_SIZE = sizeof "v=a,o=v,m=y,u=n" };

/* Searches any text as Android's dexopt does. Absent options give v=a, o=v, no maps and `uniprocessor`. */
Flags flags_search(const char *text, bool uniprocessor);

/* Returns `out`. */
const char *flags_format(Flags flags, char out[FLAGS_TEXT_SIZE]);

const char *arch_name(Arch arch);
bool arch_from_name(const char *name, Arch *arch);
