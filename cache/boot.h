/* The boot classpath as the VM opens it: each element through its sibling, else through its cache entry. */
#pragma once

#include "cache/fresh.h"
#include "cache/result.h"
#include "conf/system.h"

/* Changes whenever a file is replaced or written. All zero for an absent file. */
typedef struct FileIdentity {
    uint64_t device, inode, size, changed_ns;
} FileIdentity;

FileIdentity file_identity(const struct stat *status);
bool file_identity_equal(FileIdentity a, FileIdentity b);

typedef struct BootElement {
    const char *jar;
    char *odex; /* the path that it was opened through */
    bool was_tried, is_sibling;
    bool has_other_code; /* the sibling, which the VM uses all the same, was not made from this jar */
    uint8_t signature[DEX_SIGNATURE_SIZE];

    FileIdentity jar_identity, sibling_identity, odex_identity;
    Bytes mapping;
    Draft draft; /* in place of `mapping`, for an element that was taken from its jar */
} BootElement;

struct Boot {
    const System *system;     /* borrowed */
    const char *cache_folder; /* CACHE_FOLDER, unless changed before the first element is opened */
    BootPath *path;
    BootElement *elements; /* all of them; the first `n_open` are in `path` */
    size_t n_elements, n_open;
    struct ArtSystem *art; /* on an ART system, which has boot images and no elements */
};

/* Opens no element yet. A zeroed Boot may be freed. */
bool boot_init(Boot *boot, const System *system, Error *error);
void boot_free(Boot *boot);

/* The elements that `source` depends on: those before it if it is one itself, else `n_elements`. */
size_t boot_position(const Boot *boot, const char *source);

/* The same for a sibling, which is one file under every path that leads to its folder. */
size_t boot_position_for_sibling(const Boot *boot, const char *source);

/* What optimize() needs for a source at `position`, once the elements before it are open. */
OptimizeRequest boot_request(const Boot *boot, size_t position, unsigned n_threads);

typedef enum BootStep {
    BOOT_OPENED,
    BOOT_NEEDS_ENTRY, /* elements[n_open] has no ODEX that is known to be fresh; `why` says more */
    BOOT_FAILED,      /* its jar is missing or unusable; see `error` */
} BootStep;

/*
 * Opens elements[n_open] and parses no archive, for a privileged process. With a NULL `stamp` only a sibling
 * can be accepted. On BOOT_NEEDS_ENTRY, run the usual job for that jar (which may find its entry fresh),
 * and call again with the stamp that the job gave.
 */
BootStep boot_open_next(Boot *boot, const SourceStamp *stamp, Freshness *why, Error *error);

/* Opens up to `count` elements, reading the stamps from the jars. Stops at the first that does not open. */
BootStep boot_open(Boot *boot, size_t count, Freshness *why, Error *error);

/* As Android's dexopt: an element that does not open is left out, and `on_drop`, if any, is told why. */
bool boot_open_dropping(Boot *boot, void (*on_drop)(const char *message), Error *error);

/* Opens up to `count` elements and writes nothing: one without a fresh ODEX is read from its jar. */
bool boot_open_in_memory(Boot *boot, size_t count, unsigned n_threads, Error *error);

/* Opens elements[n_open] from its jar, under the name `odex`, or if that is NULL of its cache entry. */
bool boot_read_next(Boot *boot, const char *odex, unsigned n_threads, Error *error);

/* Makes `dex` that of elements[n_open], which is then open. `odex` is the path of its ODEX. */
bool boot_add(Boot *boot, const char *odex, const Dex *dex, Bytes lookup, Error *error);

/* The same with the element's checked `draft`, whose ODEX need not exist yet. */
bool boot_add_draft(Boot *boot, const char *odex, Error *error);

/* Tells the observer, if it listens, of each open element that `has_other_code`, and if the open elements are
 * more than the VM can depend on. */
void boot_warn(const Boot *boot, const Observer *observer);

/* An element's path within the root. Android's host builds give relative ones. NULL if it is too long. */
const char *boot_absolute(const char *path, char out[PATH_MAX]);

/*
 * The first path among the jars and ODEX files of the open elements, and the jar tried last, that is no
 * longer the file it was; NULL if there is none. Then start over with a new Boot. Reads no file.
 */
const char *boot_find_change(const Boot *boot);
