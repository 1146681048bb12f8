#include "daemon/background/conditions.h"

#include <fcntl.h>
#include <inttypes.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/io.h"
#include "cache/names.h"
#include "daemon/background/sysfs.h"

static bool has_power(Sensors *sensors) {
    return !sensors->settings.require_power ||
           sysfs_on_external_power(sensors->settings.sysfs, &sensors->why);
}

static bool has_charge(Sensors *sensors) {
    const BackgroundSettings *settings = &sensors->settings;
    return !settings->min_battery ||
           sysfs_battery_suffices(settings->sysfs, settings->min_battery, &sensors->why);
}

static bool is_cool(Sensors *sensors) {
    const BackgroundSettings *settings = &sensors->settings;
    return !settings->require_cool ||
           sysfs_is_cool(settings->sysfs, settings->max_temperature, &sensors->why);
}

static bool has_space(Sensors *sensors) {
    AUTO_CLOSE int fd = root_open(&sensors->root, CACHE_FOLDER, O_RDONLY | O_DIRECTORY, 0);
    uint64_t wanted = sensors->settings.min_free_space;
    struct statvfs status;

    if (fd < 0)
        fd = root_open(&sensors->root, "/data", O_RDONLY | O_DIRECTORY, 0);
    if (fd < 0 || fstatvfs(fd, &status) < 0)
        return true;
    uint64_t available = (uint64_t)status.f_bavail * status.f_frsize;
    return available >= wanted ||
           error_system(&sensors->why, "short of space: %" PRIu64 " bytes are free, of %" PRIu64 " wanted",
                        available, wanted);
}

static bool is_unattended(Sensors *sensors) {
    return !sensors->settings.require_idle || !logind_in_use(&sensors->logind) ||
           error_system(&sensors->why, "not idle: logind reports a login in use");
}

static bool is_unloaded(Sensors *sensors) {
    const BackgroundSettings *settings = &sensors->settings;
    Pressure before = sensors->pressure, *now = &sensors->pressure;

    if (!settings->require_idle || !settings->max_load || !pressure_read(now, settings->pressure))
        return true;
    if (sensors->load_test == LOAD_AT_REST && !pressure_was_low(now, settings->max_load, &sensors->why))
        return false;
    if (sensors->load_test != LOAD_SINCE_LAST) {
        before = *now;
        usleep(CHECK_INTERVAL_USEC);
        pressure_read(now, settings->pressure);
    }
    return pressure_low_since(&before, now, settings->max_load, &sensors->why);
}

/* Those that can take long come last. */
static const struct {
    const char *name;
    bool (*is_met)(Sensors *sensors);
} conditions[] = {
    [CONDITION_NONE] = {"", NULL},
    [CONDITION_POWER] = {"power", has_power},
    [CONDITION_BATTERY] = {"battery", has_charge},
    [CONDITION_THERMAL] = {"thermal", is_cool},
    [CONDITION_STORAGE] = {"storage", has_space},
    [CONDITION_IDLE] = {"idle", is_unattended},
    [CONDITION_LOAD] = {"load", is_unloaded},
};

void conditions_check(Sensors *sensors) {
    sensors->unmet = CONDITION_NONE;
    for (Condition condition = CONDITION_POWER; !sensors->unmet && condition < ARRAY_SIZE(conditions);
         condition++)
        if (!conditions[condition].is_met(sensors))
            sensors->unmet = condition;
}

const char *condition_name(Condition condition) {
    return conditions[condition].name;
}
