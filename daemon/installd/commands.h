/* The file work behind installd's commands. It may block, and touches nothing of the daemon but its log. */
#pragma once

#include <limits.h>

#include "daemon/installd/device.h"
#include "daemon/job.h"

typedef enum Figure { FIGURE_CODE, FIGURE_DATA, FIGURE_CACHE, FIGURE_ASEC, N_FIGURES } Figure;

/* One request and its outcome. All but the first two fields start zeroed. */
typedef struct Call {
    const Device *device;
    InstalldRequest request;

    Error error;
    int reply_errno; /* a failure replies with this, negated, or else with -1 */
    uint64_t figures[N_FIGURES];
    size_t n_figures;
    JobRequest job; /* if it has a path, the call goes on in the queue */
} Call;

static inline const char *call_argument(const Call *call, InstalldArgument argument) {
    return call->request.arguments[argument];
}

/* Fails a call with the errno of its error as the reply. */
static inline bool call_reply_errno(Call *call) {
    call->reply_errno = call->error.errnum;
    return false;
}

/* Opens the folder of the call's package and user, which is not a link. */
int call_open_package(Call *call);

/* The name of a source's cache entry, by installd's rules, which are stricter than the VM's. */
bool installd_entry_name(const char *source, char name[NAME_MAX + 1], Error *error);

/* The cache, or on ART its folder for the call's instruction set. */
bool call_cache_folder(Call *call, char path[DEVICE_BASE_SIZE]);

/* packages.c */
bool command_install(Call *call);
bool command_mkuserdata(Call *call);
bool command_cloneuserdata(Call *call);
bool command_remove(Call *call);
bool command_rmuserdata(Call *call);
bool command_rmcache(Call *call);
bool command_rmcodecache(Call *call);
bool command_rmuser(Call *call);
bool command_rename(Call *call);
bool command_fixuid(Call *call);
bool command_linklib(Call *call);
bool command_unlinklib(Call *call);

/* code.c */
bool command_dexopt(Call *call);
bool command_movedex(Call *call);
bool command_rmdex(Call *call);
bool command_protect(Call *call);
bool command_markbootcomplete(Call *call);

/* Each in the file of its name */
bool command_getsize(Call *call);
bool command_freecache(Call *call);
bool command_movefiles(Call *call);
