/* From the name of a cache entry back to its source. */
#pragma once

#include "base/root.h"
#include "cache/names.h"

typedef enum OriginState {
    ORIGIN_PRESENT,
    ORIGIN_DELETED,
    ORIGIN_UNREACHABLE, /* on a volume that is not mounted, behind a dangling link, or not to be looked at */
    ORIGIN_FOREIGN,     /* Dalvik makes no such name */
} OriginState;

typedef struct Origin {
    OriginState state;
    SourceKind kind;
    char path[NAME_MAX + 2]; /* an "@" may stand for itself or for "/"; unless present, "/" is assumed */
} Origin;

void origin_find(Origin *origin, const Root *root, const char *entry_name);
