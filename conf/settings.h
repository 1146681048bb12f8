/* The configuration file. dexoptd.conf(5) describes each key; fields are named after their keys. */
#pragma once

#include "base/arena.h"
#include "base/bytes.h"
#include "conf/reason.h"
#include "optimizer/profile.h"

#define USEC_PER_SECOND UINT64_C(1000000)

typedef struct TextList {
    const char **items;
    size_t count;
} TextList;

typedef enum InlineBase { INLINES_UNSET, INLINES_EMPTY, INLINES_STANDARD, INLINES_MEDIATEK } InlineBase;

/* A named table, and the methods that follow its own. */
typedef struct InlineSetting {
    InlineBase base;
    InlineTable more;
} InlineSetting;

/* NULL or 0 leaves a fact to the root. Read these through conf/system.h. */
typedef struct SystemSettings {
    const char *root, *release, *arch, *flags;
    TextList bootclasspath;
    uint32_t vm_build;
    InlineSetting inline_table;
} SystemSettings;

typedef struct DaemonSettings {
    const char *socket;      /* RUNSTATEDIR/dexoptd/control unless set */
    uint64_t idle_exit_usec; /* 0: never */
    uint32_t workers;        /* 0: one for each processor */
    uint32_t max_queue, max_clients;
    uint32_t request_rate; /* for each client and second; 0: no limit */
    const char *worker_user;
    uint64_t worker_memory;    /* bytes; 0: no limit */
    uint64_t worker_time_usec; /* 0: no limit */
} DaemonSettings;

typedef struct WatchSettings {
    TextList folders; /* device paths */
} WatchSettings;

typedef struct BackgroundSettings {
    bool enabled; /* passes start by themselves */
    uint64_t interval_usec;
    const char *sysfs, *pressure; /* host paths: "/sys", "/proc/pressure" */
    bool require_power, require_cool;
    bool require_idle;        /* false drops both the logind and the load test */
    uint32_t min_battery;     /* percent; 0: no test */
    uint32_t max_temperature; /* degrees Celsius; 0: the trip points alone decide */
    uint32_t max_load;        /* percent of time stalled; 0: no test */
    uint64_t min_free_space;  /* bytes; 0: no test */
    uint64_t retry_usec;      /* the first wait of a pass that is held back */
    uint64_t backoff_usec;    /* the first wait of a file that failed */
    bool prune;
} BackgroundSettings;

/* May be moved by assignment, as after a reload. */
typedef struct Settings {
    const char *path; /* of the file that was read; NULL if there was none */
    SystemSettings system;
    DaemonSettings daemon;
    WatchSettings watch;
    BackgroundSettings background;
    CompilerFilter filters[N_REASONS];
    Arena arena;
} Settings;

/*
 * Reads `path` (--config); if that is NULL, $DEXOPTD_CONFIG; else SYSCONFDIR/dexoptd.conf, which alone may
 * be absent. A fault is an ERROR_USAGE that names file, line and cause, and leaves nothing to free.
 */
bool settings_load(Settings *settings, const char *path, Error *error);

/* The same for a file's content. Empty `text` gives the defaults. */
bool settings_parse(Settings *settings, const char *path, Bytes text, Error *error);

/* Also takes a zeroed Settings. */
void settings_free(Settings *settings);
