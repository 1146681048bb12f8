/* Where things are in the records of a zip archive. */
#pragma once

#include "base/bytes.h"

#define LOCAL_MAGIC "PK\3\4"
#define RECORD_MAGIC "PK\1\2"
#define END_MAGIC "PK\5\6"

/* The end record, a record of the central directory, and a local header. */
enum {
    END_DISKS_AT = 4,
    END_DISK_ENTRIES_AT = 8,
    END_ENTRIES_AT = 10,
    END_DIRECTORY_SIZE_AT = 12,
    END_DIRECTORY_AT = 16,
    END_COMMENT_SIZE_AT = 20,
    END_SIZE = 22,
};
enum {
    RECORD_FLAGS_AT = 8,
    RECORD_METHOD_AT = 10,
    RECORD_TIME_AT = 12,
    RECORD_CRC_AT = 16,
    RECORD_PACKED_SIZE_AT = 20,
    RECORD_PLAIN_SIZE_AT = 24,
    RECORD_NAME_SIZE_AT = 28,
    RECORD_EXTRA_SIZE_AT = 30,
    RECORD_COMMENT_SIZE_AT = 32,
    RECORD_LOCAL_AT = 42,
    RECORD_SIZE = 46,
};
enum {
    LOCAL_FLAGS_AT = 6,
    LOCAL_TIME_AT = 10,
    LOCAL_NAME_SIZE_AT = 26,
    LOCAL_EXTRA_SIZE_AT = 28,
    LOCAL_SIZE = 30
};

static inline Bytes record_name(const uint8_t *record) {
    return (Bytes){record + RECORD_SIZE, load_u16(record + RECORD_NAME_SIZE_AT)};
}

static inline size_t record_size(const uint8_t *record) {
    return RECORD_SIZE + record_name(record).size + load_u16(record + RECORD_EXTRA_SIZE_AT) +
           load_u16(record + RECORD_COMMENT_SIZE_AT);
}
