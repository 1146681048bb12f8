#include "conf/keys.h"

#include <ctype.h>
#include <inttypes.h>

#include "base/buffer.h"
#include "base/text.h"
#include "conf/plain-text.h"
#include "conf/release.h"
#include "conf/values.h"

#define SECONDS(count) ((count)*USEC_PER_SECOND)
#define LONGEST_TIME SECONDS(10 * 365 * 86400)

typedef enum KeyType {
    KEY_TEXT, /* const char *; empty gives the default */
    KEY_SWITCH,
    KEY_U32,
    KEY_U64,
    KEY_PATHS,      /* TextList */
    KEY_MORE_PATHS, /* TextList; each line adds to it, and an empty one clears it */
    KEY_INLINES,
    KEY_FILTER,
} KeyType;

typedef struct Key {
    const char *section, *name;
    size_t offset;
    KeyType type;
    bool (*check)(const char *text, Error *error);
    const Quantity *quantity;
    uint64_t least, most;
} Key;

static bool check_release(const char *text, Error *error) {
    return release_from_name(text, &(Release){0}, error);
}

static bool check_arch(const char *text, Error *error) {
    return isa_from_name(text, error);
}

static bool check_flags(const char *text, Error *error) {
    return parse_flags(text, &(Flags){0}, &(bool){false}, error);
}

#define KEY(group, key, field, ...) \
    { #group, #key, offsetof(Settings, group.field), __VA_ARGS__ }
#define PLAIN(group, key, ...) KEY(group, key, key, .type = __VA_ARGS__)
#define AMOUNT(kind, low, high) .quantity = &kind##_quantity, .least = (low), .most = (high)
#define NUMBER(group, key, kind, low, high) PLAIN(group, key, KEY_U32, AMOUNT(kind, low, high))
#define SIZE(group, key) PLAIN(group, key, KEY_U64, AMOUNT(size, 0, INT64_MAX))
#define TIME(group, key, low) KEY(group, key, key##_usec, KEY_U64, AMOUNT(duration, low, LONGEST_TIME))
#define FILTER(key, reason) \
    { "filters", #key, offsetof(Settings, filters[reason]), .type = KEY_FILTER }

static const Key keys[] = {
    PLAIN(system, root, KEY_TEXT),
    PLAIN(system, release, KEY_TEXT, check_release),
    PLAIN(system, arch, KEY_TEXT, check_arch),
    PLAIN(system, flags, KEY_TEXT, check_flags),
    PLAIN(system, bootclasspath, KEY_PATHS),
    NUMBER(system, vm_build, count, 0, INT32_MAX),
    PLAIN(system, inline_table, KEY_INLINES),

    PLAIN(daemon, socket, KEY_TEXT),
    TIME(daemon, idle_exit, 0),
    NUMBER(daemon, workers, count, 0, 64),
    NUMBER(daemon, max_queue, count, 1, 1000000),
    NUMBER(daemon, max_clients, count, 1, 65536),
    NUMBER(daemon, request_rate, count, 0, 1000000),
    PLAIN(daemon, worker_user, KEY_TEXT),
    SIZE(daemon, worker_memory),
    TIME(daemon, worker_time, 0),

    PLAIN(watch, folders, KEY_MORE_PATHS),

    PLAIN(background, enabled, KEY_SWITCH),
    TIME(background, interval, 1),
    PLAIN(background, sysfs, KEY_TEXT),
    PLAIN(background, pressure, KEY_TEXT),
    PLAIN(background, require_power, KEY_SWITCH),
    PLAIN(background, require_cool, KEY_SWITCH),
    PLAIN(background, require_idle, KEY_SWITCH),
    NUMBER(background, min_battery, percent, 0, 100),
    NUMBER(background, max_temperature, degrees, 0, 200),
    NUMBER(background, max_load, percent, 0, 100),
    SIZE(background, min_free_space),
    TIME(background, retry, 1),
    TIME(background, backoff, 0),
    PLAIN(background, prune, KEY_SWITCH),

    FILTER(boot, REASON_BOOT),
    FILTER(install, REASON_INSTALL),
    FILTER(manual, REASON_MANUAL),
    FILTER(background, REASON_BACKGROUND),
};

static const Settings defaults = {
    .daemon = {.socket = RUNSTATEDIR "/dexoptd/control",
               .idle_exit_usec = SECONDS(60),
               .max_queue = 4096,
               .max_clients = 128,
               .request_rate = 10000,
               .worker_user = "dexoptd",
               .worker_memory = 1024 * MIB,
               .worker_time_usec = SECONDS(300)},
    .background = {.interval_usec = SECONDS(86400),
                   .sysfs = "/sys",
                   .pressure = "/proc/pressure",
                   .require_power = true,
                   .require_cool = true,
                   .require_idle = true,
                   .min_battery = 15,
                   .max_load = 20,
                   .min_free_space = 64 * MIB,
                   .retry_usec = SECONDS(2),
                   .backoff_usec = SECONDS(3600),
                   .prune = true},
    .filters = {FILTER_INTERPRET_ONLY, FILTER_INTERPRET_ONLY, FILTER_INTERPRET_ONLY, FILTER_INTERPRET_ONLY},
};

Settings keys_defaults(void) {
    return defaults;
}

/* Letter case and what stands between words do not count. */
static bool name_matches(const char *typed, const char *name) {
    for (;; typed++, name++) {
        typed += strspn(typed, "_- \t\"'");
        name += strspn(name, "_");
        if (tolower((unsigned char)*typed) != *name)
            return false;
        if (!*name)
            return true;
    }
}

static bool refuse_key(const char *section, const char *name, Error *error) {
    CLEANUP(buffer_free) Buffer known = {0};

    for (const Key *key = keys; key < keys + ARRAY_SIZE(keys); key++) {
        if (name_matches(name, key->name))
            return error_usage(error, "the key '%s' belongs in the section [%s]", name, key->section);
        if (name_matches(section, key->section))
            buffer_printf(&known, "%s%s", known.size ? ", " : "", key->name);
    }
    if (known.size)
        return error_usage(error, "unknown key '%s' in [%s], which has %s", name, section,
                           buffer_string(&known));
    return error_usage(
        error,
        "unknown key '%s' outside the sections [system], [daemon], [watch], [background] and [filters]",
        name);
}

static bool assign_text(const Key *key, const char *value, const char **field, Arena *arena, Error *error) {
    if (!*value) {
        memcpy(field, (const char *)&defaults + key->offset, sizeof *field);
        return true;
    }
    if (key->check && !key->check(value, error))
        return false;
    *field = arena_strdup(arena, value);
    return *field || error_no_memory(error);
}

static bool assign_amount(const Key *key, const char *value, void *field, Error *error) {
    uint64_t amount;

    if (!parse_quantity(value, key->quantity, &amount, error))
        return false;
    if (amount < key->least)
        return error_usage(error, "'%s' is too low: it must be above 0", value);
    if (amount > key->most && key->type == KEY_U32)
        return error_usage(error, "'%s' is too high: the most is %" PRIu64, value, key->most);
    if (amount > key->most)
        return error_usage(error, "'%s' is too high", value);
    if (key->type == KEY_U32)
        *(uint32_t *)field = (uint32_t)amount;
    else
        *(uint64_t *)field = amount;
    return true;
}

static bool assign_paths(const Key *key, const char *value, TextList *list, Arena *arena, Error *error) {
    if (key->type == KEY_PATHS || !value[strspn(value, "\"' ")])
        *list = (TextList){0};
    return parse_paths(value, list, arena, error);
}

static bool assign(Settings *settings, const Key *key, char *value, Error *error) {
    void *field = (char *)settings + key->offset;

    if (key->type != KEY_PATHS && key->type != KEY_MORE_PATHS)
        value = plain_text_unquote(value);
    switch (key->type) {
    case KEY_TEXT:
        return assign_text(key, value, field, &settings->arena, error);
    case KEY_SWITCH:
        return parse_switch(value, field, error);
    case KEY_U32:
    case KEY_U64:
        return assign_amount(key, value, field, error);
    case KEY_PATHS:
    case KEY_MORE_PATHS:
        return assign_paths(key, value, field, &settings->arena, error);
    case KEY_INLINES:
        return parse_inline_table(value, field, &settings->arena, error);
    case KEY_FILTER:
        break;
    }
    return filter_from_name(value, field) ||
           error_usage(
               error,
               "'%s' is not a filter that works without machine code: use verify-none or interpret-only",
               value);
}

bool keys_assign(Settings *settings, const char *section, const char *name, char *value, Error *error) {
    for (const Key *key = keys; key < keys + ARRAY_SIZE(keys); key++)
        if (name_matches(section, key->section) && name_matches(name, key->name))
            return assign(settings, key, value, error) || error_prefix(error, "%s", key->name);
    return refuse_key(section, name, error);
}
