/* Bounds on hostile input, far above what a compiler makes. docs/limits.md lists them for users. */
#pragma once

#include "base/macros.h"

#define MAX_DEX_SIZE (256 * MIB)
#define MAX_NAME_SIZE 65535u                /* of a descriptor or member name, as in a class file */
#define MAX_VALUE_NESTING 256u              /* arrays and annotations inside each other */
#define MAX_LISTED_TYPES (1u << 24)         /* parameters of all prototypes, or interfaces of all classes */
#define MAX_LOOKUP_PROBES (1u << 27)        /* collisions while the class lookup table is built */
#define MAX_CLASSES (1u << 22)              /* in the input and the boot classpath together */
#define MAX_HIERARCHY_DEPTH 8192u           /* through superclasses and interfaces */
#define MAX_LINKED_BYTES (64 * MIB)         /* of LinearAlloc; four times what any VM has */
#define MAX_MEMBER_PROBES 1024u             /* collisions of one name among the members of a class */
#define MAX_LINK_WORK (1u << 27)            /* supertypes visited by long searches, in one file */
#define MAX_METHOD_UNITS (1u << 21)         /* the length of one method */
#define MAX_METHOD_CELLS (1u << 26)         /* registers × branch targets and GC points, in one method */
#define MAX_VERIFY_WORK ((uint64_t)1 << 32) /* registers copied and merged, and the like, in one file */
