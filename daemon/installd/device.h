/* Where a device keeps its apps and their data. */
#pragma once

#include "base/root.h"
#include "daemon/installd/folder.h"
#include "ipc/installd-request.h"

#define OWNER_SYSTEM ((Owner){1000, 1000})
#define OWNER_INSTALL ((Owner){1012, 1012})
#define OWNER_MEDIA ((Owner){1023, 1023})

enum { DEVICE_BASE_SIZE = 128, DEVICE_PATH_SIZE = 512 };

/* What a release's installd does, apart from its argument lists. */
typedef struct Habits {
    bool has_users;       /* /data/user */
    bool media_by_user;   /* /data/media/N. Before, /data/media is itself the shared storage. */
    bool lib_is_link;     /* into /data/app-lib. Before, the package manager fills a real folder. */
    bool sizes_asec;      /* getsize gives a fourth figure */
    bool appends_odex;    /* dexopt looks for a.apk.odex, not for a.odex */
    bool runs_art;        /* a folder for each app, and in the cache for each instruction set */
    bool chooses_runtime; /* by the property persist.sys.dalvik.vm.lib */
} Habits;

/* Constant once it is open, so any thread may read it. The folders are device paths with no final slash. */
typedef struct Device {
    Root root;
    InstalldDialect dialect;
    Habits habits;
    char data[DEVICE_BASE_SIZE], system[DEVICE_BASE_SIZE], asec[DEVICE_BASE_SIZE];
} Device;

/* Takes the folders from Android's environment variables. Borrows nothing. Free it after failure too. */
bool device_open(Device *device, const Root *root, InstalldDialect dialect, Error *error);
void device_free(Device *device);

/*
 * Opens a folder by its path below /data. Links are followed within the root, so this is only for folders
 * that no app can replace. On failure `error`, unless NULL, names the folder.
 */
int device_open_folder(const Device *device, const char *path, Error *error);

/* Opens the folder that holds a user's package folders. */
int device_open_user(const Device *device, uint32_t user, Error *error);

/* Creates and upgrades /data/user and /data/media. */
bool device_lay_out(const Device *device, Error *error);

/* Whether `path` is BASE/FOLDER/NAME, where FOLDER may be "" and NAME is not hidden. */
bool path_is_directly_in(const char *path, const char *base, const char *folder);

/* What follows "BASE/" in `path`, or NULL. */
const char *path_below(const char *path, const char *base);
