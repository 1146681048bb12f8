/* Power and heat, as sysfs reports them. Any folder or attribute may be absent or unreadable. */
#pragma once

#include "base/error.h"

/* Each returns false with the reason in `why`. */
bool sysfs_on_external_power(const char *sysfs, Error *why);
bool sysfs_battery_suffices(const char *sysfs, uint32_t min_percent, Error *why);

/* With a `max_celsius` of 0, the trip points decide, and a default for a zone that has none. */
bool sysfs_is_cool(const char *sysfs, uint32_t max_celsius, Error *why);

enum { ATTRIBUTE_SIZE = 256 };

/* The start of a small file of the kernel's, less its final newline. */
bool attribute_read(const char *folder, const char *name, char text[ATTRIBUTE_SIZE]);
