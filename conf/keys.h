/* Every key of the configuration file: its name, its type and its default. */
#pragma once

#include "conf/settings.h"

Settings keys_defaults(void);

/* Names match in any letter case, with "-" or a space for "_". `value` may be changed in place. */
bool keys_assign(Settings *settings, const char *section, const char *name, char *value, Error *error);
