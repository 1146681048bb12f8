#include "daemon/stamps.h"

#include <time.h>

/* Two writes within one tick of the file system's clock leave the same time. Some count in whole seconds. */
enum { FINE_TICK_MILLISECONDS = 50, COARSE_TICK_MILLISECONDS = 2050 };

static int64_t in_milliseconds(struct timespec time) {
    return (int64_t)time.tv_sec * 1000 + time.tv_nsec / 1000000;
}

StampKey stamp_key(int source_fd, SourceKind kind) {
    struct timespec now;
    struct stat status;

    if (clock_gettime(CLOCK_REALTIME, &now) < 0 || fstat(source_fd, &status) < 0)
        return (StampKey){0};
    int64_t tick = status.st_ctim.tv_nsec ? FINE_TICK_MILLISECONDS : COARSE_TICK_MILLISECONDS;
    if (in_milliseconds(now) - tick < in_milliseconds(status.st_ctim))
        return (StampKey){0};
    return (StampKey){file_identity(&status), kind};
}

static struct StampSlot *slot_of(Stamps *stamps, StampKey key) {
    return &stamps->slots[key.file.inode % STAMP_SLOTS];
}

void stamps_remember(Stamps *stamps, StampKey key, SourceStamp stamp) {
    if (!key.file.changed_ns)
        return;
    pthread_mutex_lock(&stamps->lock);
    *slot_of(stamps, key) = (struct StampSlot){key, stamp};
    pthread_mutex_unlock(&stamps->lock);
}

bool stamps_recall(Stamps *stamps, StampKey key, SourceStamp *stamp) {
    pthread_mutex_lock(&stamps->lock);
    struct StampSlot known = *slot_of(stamps, key);
    pthread_mutex_unlock(&stamps->lock);
    *stamp = known.stamp;
    return key.file.changed_ns && file_identity_equal(known.key.file, key.file) && known.key.kind == key.kind;
}
