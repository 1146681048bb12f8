/* The stamps that workers have read from sources, so that an unchanged source needs no worker again. */
#pragma once

#include <pthread.h>

#include "cache/boot.h"

enum { STAMP_SLOTS = 4096 };

typedef struct StampKey {
    FileIdentity file; /* all zero if it would not show the file's next change */
    SourceKind kind;
} StampKey;

/* Starts zeroed. For any thread. Of two sources that want one slot, the later gets it. */
typedef struct Stamps {
    pthread_mutex_t lock;
    struct StampSlot {
        StampKey key;
        SourceStamp stamp;
    } slots[STAMP_SLOTS];
} Stamps;

/* Take it before the source is read. */
StampKey stamp_key(int source_fd, SourceKind kind);

void stamps_remember(Stamps *stamps, StampKey key, SourceStamp stamp);

/* False if the source's stamp is not known. */
bool stamps_recall(Stamps *stamps, StampKey key, SourceStamp *stamp);
