#include "daemon/background/sysfs.h"

#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <unistd.h>

#include "base/io.h"
#include "base/text.h"

enum {
    MILLI = 1000,
    DEFAULT_MAX_CELSIUS = 70,
    BATTERY_MAX_CELSIUS = 50,
    CRITICAL_MARGIN_CELSIUS = 10, /* at a critical trip point the machine turns itself off */
    MILLIDEGREES_PER_BATTERY_UNIT = 100,
};

#define SUPPLIES "class/power_supply/*"
#define AUTO_GLOB CLEANUP(globfree)

static glob_t find(const char *folder, const char *pattern) {
    CLEANUP(buffer_free) Buffer whole = {0};
    glob_t found = {0};

    for (; *folder; folder++)
        buffer_printf(&whole, "%s%c", strchr("*?[\\", *folder) ? "\\" : "", *folder);
    buffer_printf(&whole, "/%s", pattern);
    glob(buffer_string(&whole), 0, NULL, &found);
    return found;
}

bool attribute_read(const char *folder, const char *name, char text[ATTRIBUTE_SIZE]) {
    char path[PATH_MAX];
    bool fits = snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path;
    AUTO_CLOSE int fd = fits ? open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY) : -1;
    ssize_t length = fd >= 0 ? read(fd, text, ATTRIBUTE_SIZE - 1) : 0;

    if (length <= 0)
        return false;
    text[length - (text[length - 1] == '\n')] = '\0';
    return true;
}

static bool attribute_is(const char *folder, const char *name, const char *value) {
    char text[ATTRIBUTE_SIZE];
    return attribute_read(folder, name, text) && text_equal(text, value);
}

static bool attribute_number(const char *folder, const char *name, long *value) {
    char text[ATTRIBUTE_SIZE], *end;

    if (!attribute_read(folder, name, text))
        return false;
    *value = strtol(text, &end, 10);
    return end != text;
}

/* Not that of a mouse, and not an empty bay. */
static bool is_system_battery(const char *supply) {
    return attribute_is(supply, "type", "Battery") && !attribute_is(supply, "scope", "Device") &&
           !attribute_is(supply, "present", "0");
}

/* Whether the USB-C ports that a supply stands for only give power. Without ports of its own, all count. */
static bool feeds_another_device(const char *sysfs, const char *supply) {
    AUTO_GLOB glob_t ports = find(supply, "device/typec/*");
    char role[ATTRIBUTE_SIZE];
    bool gives = false;

    if (!ports.gl_pathc && attribute_is(supply, "type", "USB")) {
        globfree(&ports);
        ports = find(sysfs, "class/typec/*");
    }
    for (size_t i = 0; i < ports.gl_pathc; i++) {
        if (!attribute_read(ports.gl_pathv[i], "power_role", role))
            continue;
        if (strstr(role, "[sink]"))
            return false;
        gives |= strstr(role, "[source]") != NULL;
    }
    return gives;
}

static bool is_external_power(const char *sysfs, const char *supply) {
    long online;
    return !attribute_is(supply, "type", "Battery") && !attribute_is(supply, "scope", "Device") &&
           attribute_number(supply, "online", &online) && online > 0 && !feeds_another_device(sysfs, supply);
}

/* A plugged-in battery that is full or at its charge limit does not say "Charging". */
bool sysfs_on_external_power(const char *sysfs, Error *why) {
    AUTO_GLOB glob_t supplies = find(sysfs, SUPPLIES);
    char status[ATTRIBUTE_SIZE];

    for (size_t i = 0; i < supplies.gl_pathc; i++)
        if (is_external_power(sysfs, supplies.gl_pathv[i]))
            return true;
    for (size_t i = 0; i < supplies.gl_pathc; i++) {
        const char *supply = supplies.gl_pathv[i];
        if (is_system_battery(supply) &&
            (!attribute_read(supply, "status", status) || text_equal(status, "Discharging")))
            return error_system(why, "not on external power: running on the battery %s", basename(supply));
    }
    return true;
}

/* The coarse level is unreliable, so it counts only where there is no percentage. */
static bool battery_is_low(const char *battery, uint32_t min_percent) {
    long percent;

    if (attribute_number(battery, "capacity", &percent))
        return percent < (long)min_percent;
    return attribute_is(battery, "capacity_level", "Critical") ||
           attribute_is(battery, "capacity_level", "Low");
}

bool sysfs_battery_suffices(const char *sysfs, uint32_t min_percent, Error *why) {
    AUTO_GLOB glob_t supplies = find(sysfs, SUPPLIES);
    const char *low = NULL;

    for (size_t i = 0; i < supplies.gl_pathc; i++) {
        if (!is_system_battery(supplies.gl_pathv[i]))
            continue;
        if (!battery_is_low(supplies.gl_pathv[i], min_percent))
            return true;
        low = supplies.gl_pathv[i];
    }
    return !low || error_system(why, "the battery %s is low: under %u%%", basename(low), min_percent);
}

/* In thousandths of a degree; LONG_MAX if the zone has no trip point at which it would be slowed. */
static long lowest_trip_point(const char *zone) {
    char name[48], type[ATTRIBUTE_SIZE];
    long lowest = LONG_MAX, temperature;

    for (unsigned n = 0;; n++) {
        snprintf(name, sizeof name, "trip_point_%u_type", n);
        if (!attribute_read(zone, name, type))
            return lowest;
        snprintf(name, sizeof name, "trip_point_%u_temp", n);
        /* An active one only starts a fan, and an unused one reads 0 or less. */
        if (!text_equal(type, "active") && attribute_number(zone, name, &temperature) && temperature > 0)
            lowest = MIN(lowest,
                         temperature - (text_equal(type, "critical") ? CRITICAL_MARGIN_CELSIUS * MILLI : 0));
    }
}

static bool is_below(const char *sensor, int64_t millidegrees, int64_t limit, Error *why) {
    return millidegrees < limit ||
           error_system(why, "too hot: the temperature of %s is %.1f C, and the limit is %.1f C",
                        basename(sensor), (double)millidegrees / MILLI, (double)limit / MILLI);
}

static bool zone_is_cool(const char *zone, uint32_t max_celsius, Error *why) {
    long temperature;

    if (!attribute_number(zone, "temp", &temperature))
        return true;
    int64_t limit = lowest_trip_point(zone);
    if (max_celsius)
        limit = MIN(limit, (int64_t)max_celsius * MILLI);
    else if (limit == LONG_MAX)
        limit = DEFAULT_MAX_CELSIUS * MILLI;
    return is_below(zone, temperature, limit, why);
}

static bool battery_is_cool(const char *supply, uint32_t max_celsius, Error *why) {
    int64_t limit = max_celsius ? MIN(max_celsius, BATTERY_MAX_CELSIUS) : BATTERY_MAX_CELSIUS;
    long tenths;

    return !is_system_battery(supply) || !attribute_number(supply, "temp", &tenths) ||
           is_below(supply, MIN(MAX(tenths, 0), INT32_MAX) * (int64_t)MILLIDEGREES_PER_BATTERY_UNIT,
                    limit * MILLI, why);
}

bool sysfs_is_cool(const char *sysfs, uint32_t max_celsius, Error *why) {
    AUTO_GLOB glob_t zones = find(sysfs, "class/thermal/thermal_zone*"), supplies = find(sysfs, SUPPLIES);

    for (size_t i = 0; i < zones.gl_pathc; i++)
        if (!zone_is_cool(zones.gl_pathv[i], max_celsius, why))
            return false;
    for (size_t i = 0; i < supplies.gl_pathc; i++)
        if (!battery_is_cool(supplies.gl_pathv[i], max_celsius, why))
            return false;
    return true;
}
